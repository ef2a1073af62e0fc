"""Puts deposited bytes into Django's storage, durably, under keys that owe nothing to user input."""

import logging
import os
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from django.conf import settings
from django.core.files.storage import FileSystemStorage, default_storage

from apps.core.arrivals import expect, stop_expecting
from apps.core.errors import Unavailable
from apps.core.transfers import slot_released
from apps.files.media_types import HEAD_BYTES, detect_type
from apps.files.staging import StagedFile, reporting_full_disk

if TYPE_CHECKING:
    from apps.files.s3.backend import BucketStorage

logger = logging.getLogger(__name__)

PIECE_BYTES = 2**16  # each slow download holds one
LONG_PUT_BYTES = 2**23


class DurableDiskStorage(FileSystemStorage):
    """When `save` returns, the file and the folders that lead to it would survive a power cut."""

    def _save(self, name: str, content: Any) -> str:
        saved = self.save_unsynced(name, content)
        self.sync([saved])
        return saved

    def save_unsynced(self, name: str, content: Any) -> str:
        """Saves a file that is not durable until `sync` has been called for it."""
        return str(super()._save(name, content))  # type: ignore[misc]

    def sync(self, names: Sequence[str]) -> None:
        """Forces the files to disk, and then each folder that leads to them, once."""
        folders = {folder for name in names for folder in Path(name).parents}
        for name in (*map(Path, names), *folders):
            descriptor = os.open(Path(self.location, name), os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)


@dataclass(frozen=True, kw_only=True)
class StoredBytes:
    """Bytes that are in the storage, and that no row refers to yet."""

    key: str
    size: int
    md5: str
    sha256: str
    content_type: str
    url: str = ""

    @property
    def columns(self) -> dict[str, Any]:
        """The values by which a row refers to these bytes."""
        return {
            "storage_key": self.key,
            "url": self.url,
            "size": self.size,
            "md5": self.md5,
            "sha256": self.sha256,
            "content_type": self.content_type,
        }

    @classmethod
    def link(cls, url: str, content_type: str) -> "StoredBytes":
        """No bytes at all: only where they can be found."""
        return cls(key="", size=0, md5="", sha256="", content_type=content_type, url=url)


def bucket() -> "BucketStorage | None":
    """The storage, where it is S3."""
    return cast("BucketStorage", default_storage) if settings.S3_BUCKET else None


def new_key() -> str:
    name = uuid.uuid4().hex
    return f"{name[:2]}/{name}"


def store(staged: StagedFile, label: str) -> StoredBytes:
    return _store(staged, label, default_storage.save)


def store_all(files: Iterable[StagedFile]) -> list[StoredBytes]:
    """Stores and closes the files: all of them, or none. On disk they are synced together, at the end."""
    disk = default_storage if isinstance(default_storage, DurableDiskStorage) else None
    stored: list[StoredBytes] = []
    with discarded_on_error(one.key for one in stored), reporting_full_disk():
        for staged in files:
            with staged:
                stored.append(_store(staged, staged.name, disk.save_unsynced if disk else default_storage.save))
        if disk:
            disk.sync([one.key for one in stored])
    return stored


def _store(staged: StagedFile, label: str, save: Callable[[str, StagedFile], str]) -> StoredBytes:
    content_type, key = detect_type(label, staged.read(HEAD_BYTES), staged.declared_type), new_key()
    staged.seek(0)
    with discarded_on_error([key]), reporting_full_disk():
        expect(key)
        with slot_released() if bucket() and staged.size > LONG_PUT_BYTES else nullcontext():
            key = save(key, staged)
    return StoredBytes(key=key, size=staged.size, md5=staged.md5, sha256=staged.sha256, content_type=content_type)


def read_pieces(key: str, start: int, length: int) -> Iterator[bytes]:
    """Opens the file only when first asked. Raises, rather than end early, if it is shorter than it should be."""
    with default_storage.open(key) as stored:
        stored.seek(start)
        while length:
            piece = stored.read(min(length, PIECE_BYTES))
            if not piece:
                raise OSError(f"The stored file {key} is shorter than its record says.")
            length -= len(piece)
            yield piece


def require_whole(key: str, size: int, name: str) -> None:
    """Asked before an answer begins, while it can still be an error."""
    try:
        whole = default_storage.size(key) == size
    except FileNotFoundError:
        whole = False
    if not whole:
        logger.error("The stored file %s is missing, or is not %d bytes long.", key, size)
        raise Unavailable(f"The file {name} is missing from storage, or damaged. Please tell the site's administrator.")


def require_all_whole(files: Iterable[tuple[str, int, str]]) -> None:
    _for_each(lambda file: require_whole(*file), files)


@contextmanager
def discarded_on_error(keys: Iterable[str]) -> Iterator[None]:
    """Use it inside the transaction: a COMMIT that fails may have happened all the same, and then needs the bytes."""
    try:
        yield
    except BaseException:
        discard(keys)
        raise


def discard(keys: Iterable[str]) -> None:
    """Remove bytes that never had a row. A failure only wastes space, so it must not fail the caller."""

    def remove(key: str) -> None:
        try:
            default_storage.delete(key)
            stop_expecting([key])
        except Unavailable:
            raise  # each of the others would wait for the same answer
        except Exception:
            logger.exception("The unused file %s could not be removed from storage.", key)

    unused = list(keys)
    try:
        _for_each(remove, unused)
    except Unavailable:
        logger.error("These unused files may remain in storage: %s", " ".join(unused))


def storage_identifier(key: str) -> str:
    if not key:
        return "link://"
    name = key.rpartition("/")[2]
    return f"s3://{settings.S3_BUCKET}:{name}" if settings.S3_BUCKET else f"file://{name}"


def _for_each(action: Callable[[Any], None], items: Iterable[Any]) -> None:
    if store := bucket():
        store.each(action, items)
    else:
        for item in items:
            action(item)
