"""Long work commits in short batches, and lets other writers and other threads in between them."""

import gc
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from django.db import connection, transaction

from apps.core.running_jobs import announce_job

T = TypeVar("T")

ROWS = 500
# A writer that waits for SQLite's lock is not queued: it tries again every 100 ms, so a shorter gap can be missed.
PAUSE_SECONDS = 0.11
TURN_SECONDS = 0.3
# A request gives up the GIL at every row that it reads, and then waits this long for a busy thread to give it back.
SWITCH_SECONDS = 0.0001
# A full garbage collection keeps the GIL while it walks all that a job holds. Python's own threshold is 10.
FULL_COLLECTION_THRESHOLD = 1000


def in_batches(items: Iterable[T], size: int) -> Iterator[list[T]]:
    """Yields the items in lists of that size, the last maybe shorter. It reads no further than it has yielded."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


class LongJob:
    """Paces one piece of long work. Get it from `long_job`, unless the work is usually next to nothing."""

    def __init__(self) -> None:
        self.rows = ROWS
        self._turn_began = self._last_commit = float("-inf")

    def split(self, items: Iterable[T]) -> Iterator[list[T]]:
        """Yields the items in lists of one batch each."""
        return in_batches(items, self.rows)

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Runs the block in a transaction, after a pause if this job has kept other writers out for a whole turn.

        Inside another transaction it is only a savepoint, and never pauses.
        """
        if not connection.in_atomic_block and connection.vendor == "sqlite":
            self._let_others_write()
        try:
            with transaction.atomic():
                yield
        finally:
            self._last_commit = time.monotonic()

    def follow_write(self) -> None:
        """Makes the first batch pause too, for a job that begins as a transaction of unknown length ends."""
        self._last_commit = time.monotonic()

    def _let_others_write(self) -> None:
        now = time.monotonic()
        owed = PAUSE_SECONDS - (now - self._last_commit)
        if owed > 0:
            if now - self._turn_began < TURN_SECONDS:
                return
            time.sleep(owed)
        self._turn_began = time.monotonic()


class _QuickSwitching:
    """Shortens the switch interval, and puts off full garbage collections, while any thread is in the block."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._jobs = 0
        self._interval, self._thresholds = sys.getswitchinterval(), gc.get_threshold()

    def __enter__(self) -> None:
        with self._lock:
            if not self._jobs:
                self._interval, self._thresholds = sys.getswitchinterval(), gc.get_threshold()
                gc.set_threshold(*self._thresholds[:2], FULL_COLLECTION_THRESHOLD)
                sys.setswitchinterval(SWITCH_SECONDS)
            self._jobs += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._jobs -= 1
            if not self._jobs:
                sys.setswitchinterval(self._interval)
                gc.set_threshold(*self._thresholds)


_quick_switching = _QuickSwitching()


@contextmanager
def long_job() -> Iterator[LongJob]:
    """Wrap all of the work in it, also what only computes, so that the requests of the same process stay quick."""
    with _quick_switching, announce_job():
        yield LongJob()
