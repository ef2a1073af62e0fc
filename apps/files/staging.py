"""Holds incoming bytes in a temporary file, with their checksums, until they are stored or dropped."""

import hashlib
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from django.conf import settings
from django.core.files import File

from apps.core.disk import FULL_DISK_ERRORS, has_room
from apps.core.errors import StorageFull, TooLarge
from apps.core.site_settings import MAX_UPLOAD_BYTES

NO_ROOM = "The server has no room for this file. Nothing was added."
SMALL_BODY_BYTES = 64 * 1024


def require_room_for_body(length: int) -> None:
    """Refuse an upload by its Content-Length. A small body passes: it may be a form that asks for a deletion."""
    if length > SMALL_BODY_BYTES and not has_room(length):
        raise StorageFull(NO_ROOM)


@contextmanager
def reporting_full_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in FULL_DISK_ERRORS:
            raise StorageFull(NO_ROOM) from error
        raise


class StagedFile(File):  # type: ignore[type-arg]
    """Append to it, then `finish` it. Closing it removes whatever the storage has not taken."""

    name: str

    def __init__(self, name: str, declared_type: str = "") -> None:
        with reporting_full_disk():
            descriptor, self._path = tempfile.mkstemp(dir=settings.FILE_UPLOAD_TEMP_DIR, suffix=".upload")
        super().__init__(os.fdopen(descriptor, "w+b"), name)
        self.declared_type = declared_type
        self.size = 0
        self._most = MAX_UPLOAD_BYTES()
        self._md5, self._sha256 = hashlib.md5(usedforsecurity=False), hashlib.sha256()

    @classmethod
    def of(cls, name: str, pieces: Iterable[bytes]) -> Self:
        staged = cls(name)
        try:
            for piece in pieces:
                staged.append(piece)
            staged.finish()
        except BaseException:
            staged.close()
            raise
        return staged

    def append(self, piece: bytes) -> None:
        self.size += len(piece)
        if self.size > self._most:
            raise TooLarge(f"A file may be at most {self._most:,} bytes ({MAX_UPLOAD_BYTES.name}).")
        if not has_room(len(piece)):
            raise StorageFull(NO_ROOM)
        self._md5.update(piece)
        self._sha256.update(piece)
        with reporting_full_disk():
            self.write(piece)

    def finish(self) -> None:
        with reporting_full_disk():
            self.flush()
        self.seek(0)

    @property
    def md5(self) -> str:
        return self._md5.hexdigest()

    @property
    def sha256(self) -> str:
        return self._sha256.hexdigest()

    def temporary_file_path(self) -> str:
        """Lets Django's disk storage move the file into place instead of copying it."""
        return self._path

    def close(self) -> None:
        with suppress(OSError):  # on a full disk, closing fails to flush what is being thrown away
            super().close()
        Path(self._path).unlink(missing_ok=True)
