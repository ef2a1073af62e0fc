"""Exact summary statistics of more numbers than fit in memory."""

import math
import os
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO

import numpy as np
from numpy.typing import NDArray

from exporters.records import StatisticsRecord

Numbers = NDArray[np.float64]

RUN_VALUES = 2**19  # how many are sorted at once
VALUE_BYTES = 8


class NumberStore:
    """Holds the numeric columns on disk, batch after batch, and gives back one column at a time."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._batches: list[tuple[int, int]] = []  # where each starts, and its cases

    def add(self, columns: list[Numbers]) -> None:
        if columns:
            self._batches.append((self._file.tell(), len(columns[0])))
            self._file.write(np.concatenate(columns).data)
            self._file.flush()

    def column(self, index: int) -> Iterator[Numbers]:
        """Its finite values."""
        for start, cases in self._batches:
            values = _read(self._file, start + index * cases * VALUE_BYTES, cases)
            yield values[np.isfinite(values)]


@np.errstate(all="ignore")  # sums near the largest float overflow, and are then left out
def summarize(pieces: Iterable[Numbers], count: int) -> StatisticsRecord:
    """The pieces hold `count` values, and at least one."""
    middle_ranks, middle = [(count - 1) // 2, count // 2], []
    seen, mean, squares = 0, 0.0, 0.0
    minimum, maximum = math.inf, -math.inf
    mode, mode_count = None, 1.0
    for values, counts in _frequencies(pieces):
        size = int(counts.sum())
        ranks = seen + np.cumsum(counts)
        middle += [float(values[ranks.searchsorted(r, "right")]) for r in middle_ranks if seen <= r < seen + size]
        if counts.max() > mode_count:
            mode, mode_count = float(values[counts.argmax()]), counts.max()
        minimum, maximum = min(minimum, float(values[0])), float(values[-1])
        # Chan's update, which stays accurate when the mean is far larger than the spread.
        own_mean = (values * counts).sum() / size
        shift, share = own_mean - mean, size / (seen + size)
        squares += (np.square(values - own_mean) * counts).sum() + shift * seen * share * shift
        mean += shift * share
        seen += size
    return StatisticsRecord(
        mean=_finite(mean),
        median=middle[0] / 2 + middle[1] / 2,
        minimum=minimum,
        maximum=maximum,
        stdev=_finite(math.sqrt(squares / (count - 1))) if count > 1 else None,
        mode=mode,
    )


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _read(file: IO[bytes], start: int, values: int) -> Numbers:
    return np.frombuffer(os.pread(file.fileno(), values * VALUE_BYTES, start))


def _sorted_runs(pieces: Iterable[Numbers]) -> Iterator[Numbers]:
    """Each run has a row for each distinct value: the value, and its count."""
    held: list[Numbers] = []
    size = 0
    for piece in chain(pieces, [None]):
        if piece is not None:
            held.append(piece)
            size += len(piece)
        if size and (piece is None or size >= RUN_VALUES):
            yield np.column_stack(np.unique(np.concatenate(held), return_counts=True))
            held, size = [], 0


def _frequencies(pieces: Iterable[Numbers]) -> Iterator[tuple[Numbers, Numbers]]:
    """Distinct values in ascending order with their counts, by a merge of sorted runs on disk."""
    with tempfile.TemporaryFile() as file:
        unread = [(file.tell(), file.write(run.data) // (2 * VALUE_BYTES)) for run in _sorted_runs(pieces)]
        file.flush()
        step = max(1, RUN_VALUES // len(unread))
        while unread:
            heads = [_read(file, start, 2 * min(step, rows)).reshape(-1, 2) for start, rows in unread]
            # No run has an unread value up to the least of these ends.
            end = min(head[-1, 0] for head in heads)
            heads = [head[: head[:, 0].searchsorted(end, "right")] for head in heads]
            unread = [
                (start + head.nbytes, rows - len(head))
                for (start, rows), head in zip(unread, heads, strict=True)
                if rows > len(head)
            ]
            merged = np.concatenate(heads)
            values, positions = np.unique(merged[:, 0], return_inverse=True)
            yield values, np.bincount(positions, weights=merged[:, 1]).astype(np.float64)
