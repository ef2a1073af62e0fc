"""Output that comes in pieces, so that a long list is never held whole."""

from collections import deque
from collections.abc import Iterator
from itertools import islice
from typing import Any

import orjson

SMALL_BYTES = 2**20
BATCH = 200
GAP = b"\0"  # JSON escapes this byte, so it can mark where a lazy list goes


def whole_if_small(pieces: Iterator[bytes]) -> bytes | Iterator[bytes]:
    """All of the output if it is under a megabyte, and otherwise an iterator that goes on where this stopped."""
    start, size = deque[bytes](), 0
    for piece in pieces:
        start.append(piece)
        size += len(piece)
        if size > SMALL_BYTES:
            return _resumed(start, pieces)
    return b"".join(start)


def _resumed(start: deque[bytes], rest: Iterator[bytes]) -> Iterator[bytes]:
    """Lets go of each piece once it is sent."""
    while start:
        yield start.popleft()
    yield from rest


def json_pieces(value: Any) -> Iterator[bytes]:
    """Write JSON in which any iterator is a list. Times must be in UTC, and are written to the second."""
    lazy: list[Iterator[Any]] = []

    def defer(item: Any) -> orjson.Fragment:
        if not isinstance(item, Iterator):
            raise TypeError(f"{type(item).__name__} has no JSON form")
        lazy.append(item)
        return orjson.Fragment(GAP)

    first, *rest = orjson.dumps(value, defer, orjson.OPT_UTC_Z | orjson.OPT_OMIT_MICROSECONDS).split(GAP)
    yield first
    for items, following in zip(lazy, rest, strict=True):
        yield from _list_pieces(items)
        yield following


def _list_pieces(items: Iterator[Any]) -> Iterator[bytes]:
    opening = b"["
    while batch := list(islice(items, BATCH)):
        pieces = json_pieces(batch)
        held = opening + next(pieces)[1:]  # without the batch's own brackets
        for piece in pieces:
            yield held
            held = piece
        yield held[:-1]
        opening = b","
    yield b"[]" if opening == b"[" else b"]"
