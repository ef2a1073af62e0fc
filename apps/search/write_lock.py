"""Limits a search's wait for SQLite's write lock. On PostgreSQL, nobody else locks the rows that indexing writes."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection


@contextmanager
def waiting_at_most(seconds: float) -> Iterator[None]:
    """Within the block, a write that has waited so long for the lock raises OperationalError."""
    if connection.vendor != "sqlite":
        yield
        return
    usual = _pragma("busy_timeout")
    _pragma(f"busy_timeout = {int(seconds * 1000)}")
    try:
        yield
    finally:
        _pragma(f"busy_timeout = {usual}")


def commit_mark() -> int:
    """Returns a number that changes whenever another connection commits to SQLite. On PostgreSQL it never changes."""
    return _pragma("data_version") if connection.vendor == "sqlite" else 0


def _pragma(text: str) -> int:
    connection.ensure_connection()
    [(value,)] = connection.connection.execute(f"PRAGMA {text}").fetchall()
    return int(value)
