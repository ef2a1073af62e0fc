"""Notes which stored objects await their row, so that what a crash leaves can be told from a deposit that lost its row.

A note is an empty file in `arriving/PROCESS/` in the home folder. It is no row, because it must outlive a rollback and
cost no commit. A process holds a lock in its folder for as long as it lives.
"""

import fcntl
import os
import threading
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import quote, unquote

from django.conf import settings
from django.db import transaction

LOCK, ENDED = ".lock", ".ended"
_creating = threading.Lock()


def expect(key: str) -> None:
    """Call it before the bytes are stored."""
    (_own_folder() / quote(key, safe="")).touch()


def arrive_on_commit(keys: Iterable[str]) -> None:
    """Call it in the transaction that writes their rows."""
    if arrived := [key for key in keys if key]:
        transaction.on_commit(lambda: stop_expecting(arrived))


def stop_expecting(keys: Iterable[str]) -> None:
    with suppress(OSError):  # the worker removes a note that stays
        Notes(_own_folder()).remove(keys)


@dataclass(frozen=True)
class Notes:
    """One process's."""

    folder: Path

    def keys(self) -> Iterator[str]:
        with suppress(FileNotFoundError), os.scandir(self.folder) as entries:
            yield from (unquote(entry.name) for entry in entries if entry.name not in (LOCK, ENDED))

    def remove(self, keys: Iterable[str]) -> None:
        for key in keys:
            (self.folder / quote(key, safe="")).unlink(missing_ok=True)

    def seconds_since_end(self) -> float | None:
        """Since the process was first seen to be gone, or None while it lives."""
        try:
            with (self.folder / LOCK).open() as lock:
                fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
            (self.folder / ENDED).open("a").close()
            return time.time() - (self.folder / ENDED).stat().st_mtime
        except (BlockingIOError, FileNotFoundError):
            return None


def all_notes() -> list[Notes]:
    return [Notes(folder) for folder in (settings.HOME / "arriving").glob("*")]


def is_expected(key: str) -> bool:
    return any((notes.folder / quote(key, safe="")).exists() for notes in all_notes())


def _own_folder() -> Path:
    with _creating:
        if not _folder_of(settings.HOME, os.getpid()).is_dir():  # an operator has tidied up
            _folder_of.cache_clear()
        return _folder_of(settings.HOME, os.getpid())


@cache
def _folder_of(home: Path, process: int) -> Path:
    folder = home / "arriving" / f"{process}-{uuid.uuid4().hex}"
    folder.mkdir(parents=True)
    # Locked before it has its name, so that nobody finds it free. It is never closed.
    fcntl.flock(os.open(folder / ENDED, os.O_CREAT | os.O_WRONLY, 0o600), fcntl.LOCK_EX)
    (folder / ENDED).rename(folder / LOCK)
    return folder
