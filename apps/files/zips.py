"""Streams a zip whose length is known beforehand, so that one which is cut off cannot look complete."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from zipstream import ZipStream

from apps.core.packed import PackedList
from apps.files.storage import read_pieces


class Zip:
    """Add all members first. Until its turn comes, a member takes some 40 bytes of memory."""

    def __init__(self) -> None:
        self._stored = PackedList[tuple[str, str, int]]()  # path, key in the storage, size; a folder has no key
        self._made: list[tuple[str, Iterable[bytes], int]] = []  # path, pieces, size

    def add_folder(self, path: str) -> None:
        self._stored.append((path, "", 0))

    def add_stored(self, path: str, key: str, size: int) -> None:
        self._stored.append((path, key, size))

    def add_made(self, path: str, pieces: Iterable[bytes]) -> None:
        """A member that goes after the stored ones. Its pieces are read twice."""
        self._made.append((path, pieces, sum(map(len, pieces))))

    @cached_property
    def length(self) -> int:
        stream = ZipStream(sized=True)
        for path, pieces, size in self._members():
            _add(stream, path, pieces and (), size)
        return len(stream)

    def __iter__(self) -> Iterator[bytes]:
        stream = ZipStream(sized=True)
        for member in self._members():
            _add(stream, *member)
            yield from stream.all_files()
        yield from stream.footer()

    def _members(self) -> Iterator[tuple[str, Iterable[bytes] | None, int]]:
        for path, key, size in self._stored:
            yield path, read_pieces(key, 0, size) if key else None, size
        yield from self._made


def _add(stream: ZipStream, path: str, pieces: Iterable[bytes] | None, size: int) -> None:
    if pieces is None:
        stream.mkdir(path)
    else:
        stream.add(iter(pieces), path, size=size)
