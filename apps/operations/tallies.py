"""Counts over all datasets that each process keeps in memory, and brings up to date before every use.

The datasets are counted in blocks of ids. A dataset's event has its block counted again, and no other.
"""

from array import array
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from math import inf
from threading import Lock

from apps.core.errors import Unavailable
from apps.core.event_feed import EventFeed
from apps.datasets.models import Dataset

BLOCK_IDS = 4096
WAIT_SECONDS = 5

Key = tuple[int, str]  # the dataverse that holds the dataset, and a group such as a subject
Row = tuple[datetime, Key, int]  # when, and how many


@contextmanager
def counting_in_turn(lock: Lock) -> Iterator[None]:
    """A large site's first count takes a while, and those who wait for it must not fill the server."""
    if not lock.acquire(timeout=WAIT_SECONDS):
        raise Unavailable("The site's contents are being counted. Try again shortly.")
    try:
        yield
    finally:
        lock.release()


class _Block:
    def __init__(self, rows: Iterable[Row]) -> None:
        self.times, self.counts, self.totals = array("d"), array("I"), Counter[Key]()
        self.keys: list[Key] = []
        shared: dict[Key, Key] = {}
        for at, key, count in sorted(rows):
            self.times.append(at.timestamp())
            self.keys.append(shared.setdefault(key, key))
            self.counts.append(count)
            self.totals[key] += count

    def add_to(self, totals: Counter[Key], since: float, before: float) -> None:
        start, end = bisect_left(self.times, since), bisect_left(self.times, before)
        if end - start == len(self.times):
            totals.update(self.totals)
        else:
            for key, count in zip(self.keys[start:end], self.counts[start:end], strict=True):
                totals[key] += count


class Tally:
    """`read_rows` gives what there is to count of the datasets from one id to another, both included."""

    def __init__(self, read_rows: Callable[[int, int], Iterable[Row]]) -> None:
        self._read_rows, self._feed, self._lock = read_rows, EventFeed(), Lock()
        self._blocks: dict[int, _Block] = {}  # by their first ids
        self._totals = Counter[Key]()
        self._is_whole = False

    def count(self, since: datetime | None, before: datetime | None) -> Counter[Key]:
        blocks, totals = self._current()
        if since is None and before is None:
            return totals
        totals = Counter()
        for block in blocks.values():
            block.add_to(totals, since.timestamp() if since else -inf, before.timestamp() if before else inf)
        return totals

    def locate(self, offset: int) -> tuple[int, int] | None:
        """Where the row at this offset lies, by dataset id: an id to start from, and how many rows to skip there."""
        for first_id, block in sorted(self._current()[0].items()):
            if offset < len(block.times):
                return first_id, offset
            offset -= len(block.times)
        return None

    def _current(self) -> tuple[dict[int, _Block], Counter[Key]]:
        """Copies of the blocks and of their totals.

        The events are read before the rows, so a change in between has its block counted once more next time.
        """
        with counting_in_turn(self._lock):
            was_whole, self._is_whole = self._is_whole, False  # if a query fails, the next call starts afresh
            changes = self._feed.read_new()
            if changes is None or not was_whole:
                self._blocks, self._totals, outdated = {}, Counter(), set(_blocks_in_use())
            else:
                outdated = {_first_id(change.subject_id) for change in changes if change.subject_type == "dataset"}
            for first_id in outdated:
                if first_id in self._blocks:
                    self._totals.subtract(self._blocks[first_id].totals)
                self._blocks[first_id] = _Block(self._read_rows(first_id, first_id + BLOCK_IDS - 1))
                self._totals.update(self._blocks[first_id].totals)
            self._is_whole = True
            return dict(self._blocks), +self._totals


def _first_id(dataset_id: int) -> int:
    return dataset_id - dataset_id % BLOCK_IDS


def _blocks_in_use() -> Iterator[int]:
    ids, start = Dataset._base_manager.order_by("pk").values_list("pk", flat=True), 0
    while (found := ids.filter(pk__gte=start).first()) is not None:
        yield _first_id(found)
        start = _first_id(found) + BLOCK_IDS
