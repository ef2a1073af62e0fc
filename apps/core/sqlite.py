"""Lets SQLite be read on a full disk, and while another connection writes."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from django.db import OperationalError, connection

from apps.core.disk import make_room_to_open_database

OPTIONAL_WRITE_MILLISECONDS = 50


class Connection(sqlite3.Connection):
    """The first connection to a database creates its `-shm` file, without which nothing can be read."""

    def __init__(self, database: str, *args: Any, **kwargs: Any) -> None:
        try:
            is_open = Path(f"{database}-shm").stat().st_size >= 32 * 1024
        except OSError:
            is_open = False
        if not is_open:
            make_room_to_open_database()
        super().__init__(database, *args, **kwargs)


def sort_in_memory_if_disk_is_full(
    execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]
) -> Any:
    """Wraps each query. A large sort spills to a temporary file, and a connection that has failed at that stops it."""
    database = context["connection"]
    try:
        return execute(sql, params, many, context)
    except OperationalError as error:
        is_full = getattr(error.__cause__, "sqlite_errorname", "") in ("SQLITE_FULL", "SQLITE_IOERR_WRITE")
        # The error may have rolled a transaction back.
        if not is_full or database.in_atomic_block or not sql.lstrip(" \n(").startswith(("SELECT", "WITH")):
            raise
    database.connection.execute("PRAGMA temp_store=MEMORY")
    return execute(sql, params, many, context)


@contextmanager
def optional_write() -> Iterator[None]:
    """For a note that a read makes in passing. It is dropped if the disk is full, or SQLite is busy with a write."""
    if connection.in_atomic_block:
        yield
        return
    with suppress(OperationalError), _waiting_briefly():
        yield


@contextmanager
def _waiting_briefly() -> Iterator[None]:
    if connection.vendor != "sqlite":
        yield
        return
    connection.ensure_connection()
    driver = connection.connection
    (usual,) = driver.execute("PRAGMA busy_timeout").fetchone()
    driver.execute(f"PRAGMA busy_timeout={OPTIONAL_WRITE_MILLISECONDS}")
    try:
        yield
    finally:
        driver.execute(f"PRAGMA busy_timeout={usual}")
