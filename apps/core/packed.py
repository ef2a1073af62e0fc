"""A list that takes little memory, for what a slow reader keeps waiting for hours."""

import pickle
import zlib
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

T = TypeVar("T")


class PackedList(Generic[T]):
    """Keeps its items compressed, a batch at a time. It can be appended to, and read through any number of times."""

    def __init__(self, items: Iterable[T] = (), *, batch_size: int = 100) -> None:
        self._packed: list[bytes] = []
        self._last: list[T] = []
        self._batch_size = batch_size
        for item in items:
            self.append(item)

    def append(self, item: T) -> None:
        self._last.append(item)
        if len(self._last) == self._batch_size:
            self._packed.append(zlib.compress(pickle.dumps(self._last), 1))
            self._last = []

    def batches(self) -> Iterator[list[T]]:
        yield from (pickle.loads(zlib.decompress(packed)) for packed in self._packed)
        if self._last:
            yield self._last

    def __iter__(self) -> Iterator[T]:
        return (item for batch in self.batches() for item in batch)

    def __len__(self) -> int:
        return len(self._packed) * self._batch_size + len(self._last)
