"""Keeps the counts and facets of recent queries, which every page and order of one search shares."""

import hashlib
import threading
from collections import OrderedDict

import orjson

from apps.search.engines.interface import Found, Request

MOST_BYTES = 4_000_000
ENTRY_BYTES = 200  # what an entry takes beside its content


class CountCache:
    """Serves one commit, which never changes. The key holds every filter, and so also the caller's permissions."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._entries: OrderedDict[bytes, bytes] = OrderedDict()  # as JSON, which is small and of a known size
        self._bytes = 0

    @staticmethod
    def key_of(request: Request) -> bytes:
        counted = (request.query, request.filters, request.facets, request.facet_size)
        return hashlib.blake2b(repr(counted).encode(), digest_size=20).digest()

    def get(self, key: bytes) -> Found | None:
        """Returns the total and the facets, with no hits."""
        with self._lock:
            if (entry := self._entries.get(key)) is None:
                return None
            self._entries.move_to_end(key)
        total, facets = orjson.loads(entry)
        return Found(total, [], {name: list(zip(*columns, strict=True)) for name, columns in facets.items()})

    def put(self, key: bytes, found: Found) -> None:
        facets = {name: list(zip(*pairs, strict=True)) for name, pairs in found.facets.items()}
        entry = bytes(memoryview(orjson.dumps([found.total, facets])))  # a copy, without orjson's spare room
        with self._lock:
            if len(entry) > MOST_BYTES // 20 or key in self._entries:
                return
            self._entries[key] = entry
            self._bytes += len(entry) + ENTRY_BYTES
            while self._bytes > MOST_BYTES:
                self._bytes -= len(self._entries.popitem(last=False)[1]) + ENTRY_BYTES
