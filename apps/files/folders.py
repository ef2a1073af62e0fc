"""A version's files as a tree of folders. A page of it costs the same however many files the version has.

A folder has no row of its own. In the index `entry_tree` all that lies in one is a single run, so the folders are
found by jumping from the start of one run to the start of the next.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from django.db import connection
from django.db.models import QuerySet

from apps.core.prepared import prepared_lookup
from apps.core.principal import Principal
from apps.datasets.models import Dataset, DatasetVersion
from apps.files.entries import entries_of
from apps.files.models import FileEntry, FolderKey
from apps.files.repositories import FileGate, FileHistory, existing_entries, find_files

# The name of the first folder from a key on, and "" for the root's own files. `0` is the character after the slash.
NEXT_FOLDER = """(
    SELECT substr(rest, 1, {find}(rest, '/') - 1) FROM (
        SELECT substr({key}, %(depth)s) AS rest FROM files_fileentry
        WHERE dataset_id = %(dataset)s AND {key} >= {start} AND {key} < %(end)s AND added_in_id <= %(version)s
            AND (removed_in_id IS NULL OR removed_in_id > %(version)s)
        ORDER BY {key} LIMIT 1
    ) AS entry
)"""
FOLDERS = """
    WITH RECURSIVE folder(name, place) AS (
        SELECT {first}, 1 UNION ALL
        SELECT {next}, place + 1 FROM folder WHERE name IS NOT NULL AND place <= %(most)s
    )
    SELECT name FROM folder WHERE name <> '' ORDER BY place
"""
LAST_CHARACTER = "\U0010ffff"


@dataclass(frozen=True)
class ListedFile:
    entry: FileEntry
    restricted: bool
    downloadable: bool


@dataclass(frozen=True)
class FolderPage:
    folders: list[str]
    files: list[ListedFile]
    next_after: str  # "" on the last page

    @property
    def shows_bytes(self) -> bool:
        """Whether any of its files is more than a link."""
        return any(not listed.entry.file.is_link for listed in self.files)

    def key(self) -> Hashable:
        """Tells apart what two readers may get of one page of one revision of the dataset."""
        return tuple((listed.entry.pk, listed.restricted, listed.downloadable) for listed in self.files)


def list_folder(
    principal: Principal, dataset: Dataset, version: DatasetVersion, folder: str, *, after: str, size: int
) -> FolderPage:
    """Folders first, then files, each by name. The caller has checked that the version may be seen.

    `after` is the last name of the page before. A folder's ends with a slash, which no file's name holds.
    """
    if not folder and not after and version.file_count <= size:
        return _list_small_version(principal, dataset, version)
    among_folders = not after or after.endswith("/")
    folders = _folders(version, folder, after, size + 1) if among_folders else []
    if len(folders) > size:
        return FolderPage(folders[:size], [], f"{folders[size - 1]}/")
    room = size - len(folders)
    inside = entries_of(version).alias(key=FolderKey("directory")).filter(key=f"{folder}/")
    following = inside.filter(label__gt="" if among_folders else after).order_by("label")
    entries = list(following.select_related("file")[: room + 1])
    shown = entries[:room]
    last = "" if len(entries) <= room else shown[-1].label if shown else f"{folders[-1]}/"
    histories = find_files([entry.file_id for entry in shown])
    return FolderPage(folders, _judge(FileGate(principal, dataset), version, shown, histories), last)


def _list_small_version(principal: Principal, dataset: Dataset, version: DatasetVersion) -> FolderPage:
    """The top folder of a version whose files would all fit on one page, as most do, in one query."""
    entries = _histories_in(version.dataset_id, version.pk) if version.file_count else []
    histories: dict[int, FileHistory] = {}
    for entry in sorted(entries, key=lambda entry: -entry.pk):
        histories.setdefault(entry.file_id, FileHistory(entry.file, dataset, [])).entries.append(entry)
    held = [entry for entry in entries if entry.is_in(version.pk)]
    folders = {entry.directory.partition("/")[0] for entry in held if entry.directory}
    files = _judge(FileGate(principal, dataset), version, [entry for entry in held if not entry.directory], histories)
    return FolderPage(sorted(folders, key=lambda name: f"{name}/"), files, "")


@prepared_lookup
def _histories_in(dataset_id: int, version_id: int) -> QuerySet[FileEntry]:
    """All the entries, in any version, of this version's files."""
    held = entries_of(DatasetVersion(pk=version_id, dataset_id=dataset_id))
    return existing_entries().filter(file_id__in=held.values("file_id")).select_related("file").order_by("label")


def _judge(
    gate: FileGate, version: DatasetVersion, shown: Sequence[FileEntry], histories: dict[int, FileHistory]
) -> list[ListedFile]:
    return [
        ListedFile(entry, entry.restricted if version.is_draft else gate.is_restricted(one), gate.may_download(one))
        for entry in shown
        if (one := histories.get(entry.file_id))
    ]


def _folders(version: DatasetVersion, parent: str, after: str, most: int) -> list[str]:
    prefix, on_postgresql = f"{parent}/" if parent else "", connection.vendor == "postgresql"
    dialect = {
        "key": (FolderKey.POSTGRESQL if on_postgresql else FolderKey.template) % {"expressions": "directory"},
        "find": "strpos" if on_postgresql else "instr",
    }
    sql = FOLDERS.format(
        first=NEXT_FOLDER.format(start="%(start)s", **dialect),
        next=NEXT_FOLDER.format(start="(%(prefix)s || name || '0')", **dialect),
    )
    values = {
        "dataset": version.dataset_id,
        "version": version.pk,
        "prefix": prefix,
        "depth": len(prefix) + 1,
        "start": f"{prefix}{after[:-1]}0" if after else f"{prefix}\x01",
        "end": f"{parent}0" if parent else LAST_CHARACTER,
        "most": most,
    }
    with connection.cursor() as cursor:
        cursor.execute(sql, values)
        return [name for (name,) in cursor.fetchall()]
