"""Ways to go through any number of objects in bounded memory."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Self, TypeVar

from apps.core.batches import in_batches

T = TypeVar("T")
R = TypeVar("R")

BATCH, THREADS = 500, 8


def in_parallel(action: Callable[[T], R], items: Iterable[T]) -> Iterator[tuple[T, R]]:
    """Each item with its result, in order. The action runs in other threads, and so must make no queries."""
    with ThreadPoolExecutor(THREADS) as pool:
        for batch in in_batches(items, BATCH):
            yield from zip(batch, pool.map(action, batch), strict=True)


class KeySet:
    """A set of texts in a temporary file."""

    def __enter__(self) -> Self:
        self._database = sqlite3.connect("")
        self._database.execute("CREATE TABLE keys (key BLOB PRIMARY KEY) WITHOUT ROWID")
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def add(self, keys: Iterable[str]) -> None:
        self._database.executemany("INSERT OR IGNORE INTO keys VALUES (?)", ([_bytes(key)] for key in keys))

    def __contains__(self, key: str) -> bool:
        return self._database.execute("SELECT 1 FROM keys WHERE key = ?", [_bytes(key)]).fetchone() is not None

    def __iter__(self) -> Iterator[str]:
        return (key.decode(errors="surrogateescape") for (key,) in self._database.execute("SELECT key FROM keys"))


def _bytes(key: str) -> bytes:
    return key.encode(errors="surrogateescape")  # a stray file's name need not be UTF-8
