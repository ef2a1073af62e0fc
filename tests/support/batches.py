"""Stops long work between two batches, as a kill would."""

from contextlib import contextmanager
from unittest.mock import patch

from apps.core import batches


class Killed(Exception):
    pass


def small_batches(rows=2):
    return patch.object(batches, "ROWS", rows)


@contextmanager
def between_batches(look):
    """Calls `look(n)` before the nth batch, counted from 0. It may raise `Killed`. Its own batches are not counted."""
    begin, state = batches.LongJob.batch, {"count": 0, "looking": False}

    def batch(job):
        if not state["looking"]:
            state["looking"] = True
            try:
                look(state["count"])
            finally:
                state["looking"] = False
            state["count"] += 1
        return begin(job)

    with patch.object(batches.LongJob, "batch", batch):
        yield


def killed_after(count):
    """Lets so many batches commit, and raises `Killed` in place of each later one."""

    def look(done):
        if done >= count:
            raise Killed

    return between_batches(look)
