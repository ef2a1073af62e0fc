"""Locks that outlast a transaction, for work that one process at a time may do. They end with their process."""

import fcntl
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from django.conf import settings
from django.db import Error, connection

from apps.core.poolers import require_own_session

_require_own_session_once = cache(require_own_session)


@contextmanager
def one_at_a_time(name: str, *, wait: bool = True) -> Iterator[bool]:
    """Holds across threads, processes and, on PostgreSQL, hosts. Gives whether the lock was taken."""
    with (_advisory_lock if connection.vendor == "postgresql" else _file_lock)(name, wait) as taken:
        yield taken


@contextmanager
def _file_lock(name: str, wait: bool) -> Iterator[bool]:
    with (settings.HOME / f"{name}.lock").open("w") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            taken = True
        except BlockingIOError:
            taken = False
        yield taken


@contextmanager
def _advisory_lock(name: str, wait: bool) -> Iterator[bool]:
    _require_own_session_once()
    key = zlib.crc32(f"dataverse-py {name}".encode())
    with connection.cursor() as cursor:
        cursor.execute("SELECT true, pg_advisory_lock(%s)" if wait else "SELECT pg_try_advisory_lock(%s)", [key])
        taken = cursor.fetchone()[0]
    try:
        yield taken
    finally:
        if taken:
            with suppress(Error), connection.cursor() as cursor:  # a lost connection has released it already
                cursor.execute("SELECT pg_advisory_unlock(%s)", [key])
