"""Tells the processes of one host whether a long job is running, so that reads can leave optional work undone.

A job holds a shared lock on the home folder, which needs no disk space and ends with its process.
"""

import fcntl
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings

LONG_AFTER_SECONDS = 0.3


@contextmanager
def announce_job() -> Iterator[None]:
    """Counts the block as a long job once it has lasted a while. Most destroys and moves are over before that."""
    with _open_home() as home:
        timer = threading.Timer(LONG_AFTER_SECONDS, fcntl.flock, [home, fcntl.LOCK_SH])
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()


def is_long_job_running() -> bool:
    with _open_home() as home:
        if _lock_alone(home):
            return False
        fcntl.flock(home, fcntl.LOCK_SH)  # waits out another caller of this function, but not a job
        return not _lock_alone(home)


def _lock_alone(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def _open_home() -> Iterator[int]:
    descriptor = os.open(settings.HOME, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
