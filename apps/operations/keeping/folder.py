"""A backup folder and its snapshots, as docs/backups.md describes them. What format 1 means must never change."""

import fcntl
import gzip
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO

import orjson
from django.utils import timezone

from apps.core.errors import Refused, quoted
from apps.operations.keeping.objects import StoredObject, keys_below, measure

FORMAT = 1
MARK, SUMS = "dataverse-py-backup", "SHA256SUMS"
MANIFEST, FILE_LIST, SECRET_KEY, LOGOS = "manifest.json", "files.jsonl.gz", "secret_key", "logos"
SNAPSHOT_NAME = re.compile(r"[0-9]{8}T[0-9]{6}\.[0-9]{6}Z")
PLAIN_PATH = re.compile(r"(?:\w[\w.-]*/)*\w[\w.-]*")


@dataclass(frozen=True)
class Table:
    columns: list[str]
    rows: int
    last_id: int


@dataclass(frozen=True, kw_only=True)
class Manifest:
    format: int = FORMAT
    release: str
    taken_at: str
    migrations: list[str]
    tables: dict[str, Table]
    files: int
    left_out: list[str]  # the keys of files that were damaged


class Damaged(Refused):
    def __init__(self, *faults: str) -> None:
        super().__init__("The backup is damaged. Nothing was written.", *faults)


@dataclass(frozen=True)
class Snapshot:
    path: Path

    def write_lines(self, name: str, lines: Iterable[bytes]) -> int:
        count = 0
        (self.path / name).parent.mkdir(exist_ok=True)
        with gzip.open(self.path / name, "wb", compresslevel=3) as file:
            for line in lines:
                file.write(line)
                count += 1
        return count

    def lines(self, name: str) -> Iterator[bytes]:
        with gzip.open(self.path / name) as file:
            yield from file

    def objects(self, name: str = FILE_LIST) -> Iterator[StoredObject]:
        return (StoredObject(**orjson.loads(line)) for line in self.lines(name))

    def seal(self, manifest: Manifest) -> "Snapshot":
        """It gets a snapshot's name only when all of it would survive a power cut."""
        (self.path / MANIFEST).write_bytes(orjson.dumps(asdict(manifest), option=orjson.OPT_INDENT_2))
        (self.path / SUMS).write_bytes(b"".join(sorted(self._sums())))
        for path in (*self.path.rglob("*"), self.path):
            flush(path)
        sealed = self.path.rename(self.path.with_suffix(""))
        flush(sealed.parent)
        return Snapshot(sealed)

    def checked_manifest(self) -> Manifest:
        """Raises unless every part of the snapshot is as it was written. The stored files are not its parts."""
        if not (self.path / SUMS).is_file():
            raise Damaged(f"missing: {SUMS}")
        listed = set((self.path / SUMS).read_bytes().splitlines(keepends=True))
        differing = {line[66:].decode(errors="replace").strip() for line in listed ^ set(self._sums())}
        if differing or not (self.path / MANIFEST).is_file():
            raise Damaged(*(f"missing, changed or added: {name}" for name in sorted(differing or [MANIFEST])))
        given = orjson.loads((self.path / MANIFEST).read_bytes())
        if given["format"] != FORMAT:
            raise Refused(f"The backup has format {given['format']}, of a later release. Upgrade dataverse-py.")
        return Manifest(**given | {"tables": {name: Table(**table) for name, table in given["tables"].items()}})

    def _sums(self) -> Iterator[bytes]:
        for name in keys_below(self.path):
            if name != SUMS and PLAIN_PATH.fullmatch(name):  # a file manager's hidden files are no damage
                with (self.path / name).open("rb") as file:
                    yield f"{measure(file).sha256}  {name}\n".encode()


class BackupFolder:
    def __init__(self, path: Path) -> None:
        self.path, self.files, self._snapshots = path, path / "files", path / "snapshots"
        self.scratch = path / "tmp"

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Creates the folder if need be, and clears what a backup that was cut off has left."""
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not (self.path / MARK).exists():
            if any(entry.name != "lost+found" for entry in self.path.iterdir()):
                raise Refused(f"{self.path} is neither empty nor a backup folder. Name a new folder.")
            (self.path / MARK).write_text("A backup folder. `dataverse-py restore` reads it.\n")
        with (self.path / MARK).open("r+") as mark:
            self._lock(mark, fcntl.LOCK_EX)
            self._tidy()
            for inner in (self.files, self._snapshots, self.scratch):
                inner.mkdir(mode=0o700, exist_ok=True)
            try:
                yield
            finally:
                self._tidy()

    @contextmanager
    def reading(self) -> Iterator[None]:
        if not (self.path / MARK).is_file():
            raise Refused(f"{self.path} is not a backup folder. Name the folder that was given to `backup`.")
        with (self.path / MARK).open() as mark:
            self._lock(mark, fcntl.LOCK_SH)
            yield

    def snapshots(self) -> list[Snapshot]:
        """The finished ones, oldest first."""
        return [Snapshot(path) for path in sorted(self._snapshots.glob("*")) if SNAPSHOT_NAME.fullmatch(path.name)]

    def find(self, name: str | None) -> Snapshot:
        """Without a name, the newest."""
        found = {snapshot.path.name: snapshot for snapshot in self.snapshots()}
        if not found:
            raise Refused(f"{self.path} holds no finished backup.")
        if name is not None and name not in found:
            raise Refused(f"There is no snapshot {quoted(name)}. These exist: {', '.join(found)}.")
        return found[name or max(found)]

    def begin(self) -> Snapshot:
        path = self._snapshots / f"{timezone.now():%Y%m%dT%H%M%S.%f}Z.partial"
        path.mkdir()
        return Snapshot(path)

    def drop(self, snapshot: Snapshot) -> None:
        snapshot.path.rename(self.scratch / snapshot.path.name)
        flush(self._snapshots)

    def flush_files(self) -> None:
        """Their names. Each file's bytes are flushed as it is copied."""
        for path in (*self.files.iterdir(), self.files, self.path, self.path.parent):
            flush(path)

    def _tidy(self) -> None:
        for path in (self.scratch, *self._snapshots.glob("*.partial")):
            shutil.rmtree(path, ignore_errors=True)

    def _lock(self, mark: IO[str], kind: int) -> None:
        try:
            fcntl.flock(mark, kind | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Refused(f"Another backup or restore is using {self.path}. Try again when it has ended.") from None


def table_part(name: str) -> str:
    return f"tables/{name}.jsonl.gz"


def object_line(stored: StoredObject) -> bytes:
    return orjson.dumps(stored, option=orjson.OPT_APPEND_NEWLINE)


def copy_plain_files(source: Path, target: Path) -> None:
    for name in filter(PLAIN_PATH.fullmatch, keys_below(source)):
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / name, target / name)


def flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
