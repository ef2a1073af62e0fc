"""Checks Tantivy's files against their checksums. Tantivy trusts them, and a damaged one can abort the process."""

import os
import struct
import zlib
from contextlib import suppress
from pathlib import Path

import orjson

EXTENSIONS = ("term", "idx", "pos", "fast", "fieldnorm", "store")
# A file ends in a JSON footer that holds the CRC-32 of all before it, then the footer's length, then a magic number.
TAIL = struct.Struct("<II")
MAGIC, LONGEST_FOOTER = 1337, 50_000
CHUNK_BYTES = 2**18


class DamagedIndex(Exception):
    """The message names the file and what is wrong with it."""


def segment_files(commit: bytes) -> list[str]:
    """Returns the names of the files that this content of meta.json refers to."""
    names = []
    try:
        for segment in orjson.loads(commit)["segments"]:
            stem = segment["segment_id"].replace("-", "")
            names += [f"{stem}.{extension}" for extension in EXTENSIONS]
            if deletes := segment["deletes"]:
                names.append(f"{stem}.{deletes['opstamp']}.del")
    except (ValueError, LookupError, TypeError, AttributeError):
        raise DamagedIndex("meta.json is not a list of segments.") from None
    return names


class FileVerifier:
    """Reads each file once, and again only after the file system reports a change to it."""

    def __init__(self, folder: Path) -> None:
        self._folder = f"{folder}/"
        self._verdicts: dict[str, tuple[tuple[int, ...], bool]] = {}

    def verify(self, names: list[str]) -> None:
        """Raises DamagedIndex unless all these files are intact."""
        for name in names:
            try:
                status = os.stat(self._folder + name)  # noqa: PTH116 - searches pay for this, and Path doubles its cost
            except FileNotFoundError:
                raise DamagedIndex(f"{name} is missing.") from None
            stamp, known = (status.st_ino, status.st_size, status.st_ctime_ns), self._verdicts.get(name)
            if known is None or known[0] != stamp:
                known = self._verdicts[name] = (stamp, _matches_checksum(Path(self._folder + name), status.st_size))
            if not known[1]:
                raise DamagedIndex(f"{name} does not match its checksum.")
        if len(self._verdicts) > len(names):
            self._verdicts = {name: self._verdicts[name] for name in names}

    def forget(self) -> None:
        """Has the next call read every file again, for damage that the file system knows nothing of."""
        self._verdicts = {}

    def alert_other_processes(self) -> None:
        """Touches the damaged files, which needs no disk space, so that every process reads them again."""
        for name, (_, intact) in self._verdicts.items():
            if not intact:
                with suppress(OSError):
                    os.utime(self._folder + name)


def _matches_checksum(path: Path, size: int) -> bool:
    if size < TAIL.size:
        return False
    with path.open("rb") as file:
        file.seek(size - TAIL.size)
        try:
            length, magic = TAIL.unpack(file.read(TAIL.size))
            left = size - TAIL.size - length
            if magic != MAGIC or length > LONGEST_FOOTER or left < 0:
                return False
            file.seek(left)
            expected = orjson.loads(file.read(length))["crc"]
        except (struct.error, ValueError, LookupError, TypeError):
            return False
        file.seek(0)
        checksum = 0
        while left and (chunk := file.read(min(left, CHUNK_BYTES))):
            checksum, left = zlib.crc32(chunk, checksum), left - len(chunk)
    return not left and checksum == expected
