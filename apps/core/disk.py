"""Keeps room on the disk for the database, so that a site whose disk fills up can still be read and cleared.

Uploads stop short of the last megabytes. Should something else take those, there is a reserve: files that hold nothing
but their space, which are given up one by one to the writes that make room, and taken back by the worker.
"""

import errno
import logging
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from django.conf import settings

FULL_DISK_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
MARGIN_BYTES = 32 * 2**20
PIECE_BYTES = 2**20
RESERVE_PIECES = 32
DELETION_BYTES = 8 * 2**20  # what one transaction of a deletion may write

logger = logging.getLogger(__name__)


def free_bytes(folder: Path) -> int:
    """A file system that does not tell its size counts as endless, and so does a missing folder."""
    with suppress(OSError):
        usage = shutil.disk_usage(folder)
        if usage.total:
            return usage.free
    return sys.maxsize


def has_room(size: int = 0) -> bool:
    """Whether so many bytes fit in the home folder's `tmp`, and leave the margin free."""
    return free_bytes(settings.FILE_UPLOAD_TEMP_DIR) >= size + MARGIN_BYTES


def make_room_to_delete() -> None:
    """Call it in each transaction of a deletion, once that is authorized and before it writes much."""
    _draw_on_reserve(DELETION_BYTES, leave=2)


def make_room_to_sign_in() -> None:
    """Anyone can cause this, so it leaves most of the reserve for deletions."""
    _draw_on_reserve(PIECE_BYTES // 2, leave=RESERVE_PIECES * 3 // 4)


def make_room_to_open_database() -> None:
    _draw_on_reserve(PIECE_BYTES // 8, leave=0)


def refill_reserve() -> None:
    """Takes what is free beyond the needs of a deletion that may be under way."""
    folder = _database_folder()
    with suppress(OSError):  # the next round tries again
        for piece in _pieces():
            if piece.is_file() and piece.stat().st_size == PIECE_BYTES:
                continue
            if free_bytes(folder) < DELETION_BYTES + 2 * PIECE_BYTES:
                return
            piece.parent.mkdir(exist_ok=True)
            piece.write_bytes(os.urandom(PIECE_BYTES))  # zeros take no room where the file system compresses


def _draw_on_reserve(wanted: int, *, leave: int) -> None:
    folder = _database_folder()
    if (lacking := wanted - free_bytes(folder)) <= 0:
        return
    # By the pieces' own sizes: a kill can leave one short, and some file systems are slow to report what was freed.
    freed = 0
    for piece in reversed(_pieces()[leave:]):
        if freed < lacking:
            with suppress(OSError):  # it was given up before
                size = piece.stat().st_size
                piece.unlink()
                freed += size
    if freed:
        logger.warning("The disk is full, so %d bytes of its reserve were given up.", freed)


def _pieces() -> list[Path]:
    folder = _database_folder() / "disk-reserve"
    return [folder / f"{number:02}.reserve" for number in range(RESERVE_PIECES)]


def _database_folder() -> Path:
    """That of the SQLite file, and otherwise the home folder, whose disk a PostgreSQL on this host may share."""
    database = settings.DATABASES["default"]
    path = Path(str(database["NAME"]))
    return path.parent if "sqlite" in database["ENGINE"] and path.is_absolute() else Path(settings.HOME)
