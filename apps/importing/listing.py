"""A dataset's files in all its versions, kept in a temporary database so that memory does not grow with them."""

import pickle
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, groupby

from apps.core.errors import Invalid
from apps.files.naming import mend_directory, mend_label, numbered
from apps.importing.source.client import Client
from apps.importing.source.reading import PAGE, read_files
from apps.importing.source.records import SourceFile, SourceVersion

TABLES = """
    CREATE TABLE listed (id, version, line, directory, label, file, PRIMARY KEY (id, version));
    CREATE INDEX by_path ON listed (version, directory, label, id);
    CREATE INDEX by_line ON listed (version, line, id);
    CREATE TABLE kept (id INTEGER PRIMARY KEY, history);
"""


@dataclass(frozen=True, kw_only=True)
class Entry:
    label: str
    directory: str
    description: str
    categories: list[str]
    restricted: bool


@dataclass
class Span:
    """Versions, by their positions, in which a file is described alike: from `start` up to, but not in, `end`."""

    entry: Entry
    start: int
    end: int


@dataclass(frozen=True)
class History:
    file: SourceFile  # as the newest version that holds it lists it
    spans: list[Span]
    line: str  # what a file shares with those that it replaced, and with no other in the same version


class Listing:
    def __init__(self) -> None:
        self._db = sqlite3.connect("")  # on disk once it outgrows its cache, and gone with the process
        self._db.executescript(TABLES)

    def close(self) -> None:
        self._db.close()

    def read(self, client: Client, dataset_id: int, versions: Sequence[SourceVersion]) -> None:
        for position, version in enumerate(versions):
            for offset in count(0, PAGE):
                files, total = read_files(client, dataset_id, version, offset=offset)
                self._add(position, files)
                if total is None or not files or offset + len(files) >= total:
                    break
            if total not in (None, self._count(position)) or (total is None and len(files) == PAGE):
                # Dataverse pages by name alone, so files of one name can slip between two pages.
                self._db.execute("DELETE FROM listed WHERE version = ?", [position])
                files, total = read_files(client, dataset_id, version, offset=None)
                self._add(position, files)
                if total not in (None, len(files)):
                    raise Invalid(
                        f"The source counts {total} files in version {version.number}, but lists {len(files)}."
                    )
        self._number_namesakes()

    def histories(self) -> Iterator[History]:
        rows = self._db.execute(
            "SELECT id, version, directory, label, file, line, EXISTS (SELECT 1 FROM listed AS other"
            " WHERE other.version = listed.version AND other.line = listed.line AND other.id < listed.id)"
            " FROM listed ORDER BY id, version"
        )
        for file_id, listings in groupby(rows, key=lambda row: row[0]):
            spans: list[Span] = []
            has_rival = False
            for _, position, directory, label, packed, _, rival in listings:
                file: SourceFile = pickle.loads(packed)
                has_rival |= bool(rival)
                entry = Entry(
                    label=label,
                    directory=directory,
                    description=file.description,
                    categories=file.categories,
                    restricted=file.restricted,
                )
                if spans and (spans[-1].end, spans[-1].entry) == (position, entry):
                    spans[-1].end += 1
                else:
                    spans.append(Span(entry, position, position + 1))
            yield History(file, spans, f"{file_id} alone" if has_rival else str(file.root_id or file_id))

    def keep(self, history: History) -> None:
        self._db.execute("INSERT INTO kept VALUES (?, ?)", [history.file.id, pickle.dumps(history)])

    def keeps(self, file_id: int) -> bool:
        return self._db.execute("SELECT 1 FROM kept WHERE id = ?", [file_id]).fetchone() is not None

    def kept(self) -> Iterator[History]:
        """In the order in which the source got them."""
        return (pickle.loads(packed) for (packed,) in self._db.execute("SELECT history FROM kept ORDER BY id"))

    def _add(self, position: int, files: list[SourceFile]) -> None:
        rows = (
            (f.id, position, f.root_id or f.id, mend_directory(f.directory), mend_label(f.label), pickle.dumps(f))
            for f in files
        )
        self._db.executemany("INSERT OR REPLACE INTO listed VALUES (?, ?, ?, ?, ?, ?)", rows)

    def _count(self, position: int) -> int:
        return int(self._db.execute("SELECT count(*) FROM listed WHERE version = ?", [position]).fetchone()[0])

    def _number_namesakes(self) -> None:
        """Dataverse once allowed two files of one path, and giving a table its original's name can make more."""
        self._db.execute(
            "CREATE TABLE namesakes AS SELECT version, directory, label, id FROM listed WHERE EXISTS (SELECT 1"
            " FROM listed AS other WHERE (other.version, other.directory, other.label)"
            " = (listed.version, listed.directory, listed.label) AND other.id < listed.id)"
        )
        rows = self._db.execute("SELECT * FROM namesakes ORDER BY 1, 2, 3, 4")
        for (position, directory, label), namesakes in groupby(rows, key=lambda row: row[:3]):
            labels = numbered(label)
            for *_, file_id in namesakes:
                free = next(other for other in labels if not self._is_taken(position, directory, other))
                self._db.execute("UPDATE listed SET label = ? WHERE id = ? AND version = ?", [free, file_id, position])

    def _is_taken(self, *path: object) -> bool:
        query = "SELECT 1 FROM listed WHERE version = ? AND directory = ? AND label = ?"
        return self._db.execute(query, path).fetchone() is not None
