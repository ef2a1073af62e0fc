"""Puts deposited bytes into Django's storage, durably, under keys that owe nothing to user input."""

import logging
import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.files.storage import FileSystemStorage, default_storage

from apps.files.staging import StagedFile, reporting_full_disk

logger = logging.getLogger(__name__)


class DurableDiskStorage(FileSystemStorage):
    """When `save` returns, the file and the folders that lead to it would survive a power cut."""

    def _save(self, name: str, content: Any) -> str:
        saved: str = super()._save(name, content)  # type: ignore[misc]
        path = Path(self.path(saved))
        for written in (path, *path.parents[: len(Path(saved).parts)]):
            descriptor = os.open(written, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
        return saved


def new_key() -> str:
    name = uuid.uuid4().hex
    return f"{name[:2]}/{name}"


def store(staged: StagedFile) -> str:
    key = new_key()
    with discarded_on_error([key]), reporting_full_disk():
        return default_storage.save(key, staged)


@contextmanager
def discarded_on_error(keys: Iterable[str]) -> Iterator[None]:
    """Use it inside the transaction: a COMMIT that fails may have happened all the same, and then needs the bytes."""
    try:
        yield
    except BaseException:
        discard(keys)
        raise


def discard(keys: Iterable[str]) -> None:
    """Remove bytes that no row refers to. A failure only wastes space, so it must not fail the caller."""
    for key in keys:
        try:
            default_storage.delete(key)
        except Exception:
            logger.exception("The unused file %s could not be removed from storage.", key)


def storage_identifier(key: str) -> str:
    return f"file://{key.rpartition('/')[2]}"
