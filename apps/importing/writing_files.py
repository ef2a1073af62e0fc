"""Writes a planned dataset's files in batches, where no door shows them, and notes the updates that would show them.

A file has an entry for each range of versions in which it is described alike. A new entry begins and ends in the
dataset's oldest version, so no version holds it yet, and a file with only such entries does not exist for any door.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from datetime import UTC, date, datetime, time
from functools import partial
from typing import Any
from uuid import uuid5

from django.db.models import Exists, F, Model, OuterRef, QuerySet
from django.utils import timezone

from apps.core.filters import among
from apps.core.paging import read_in_batches
from apps.datasets.drafts import lock_dataset
from apps.datasets.models import HIDDEN, Dataset
from apps.files.entries import erase_files
from apps.files.models import DataFile, FileEntry
from apps.importing.context import Run
from apps.importing.fetching import fetched_files
from apps.importing.listing import Entry, History
from apps.importing.models import FetchedFile
from apps.importing.planning import Plan, plausible_time
from apps.tabular.services import queue_descriptions
from apps.tree.bulk import insert_nodes, insert_rows
from apps.tree.models import Kind

DESCRIBING = ("resource_id", "position", *(one.name for one in fields(Entry)))
FILES_ERASED_AT_ONCE = 100


class FileChanges:
    """The ids of the rows to update, by their new values. Versions are named by their positions in the plan."""

    def __init__(self) -> None:
        ids: Callable[[], array[int]] = partial(array, "q")  # eight bytes for each
        self.unlisted_files, self.outdated_entries = ids(), ids()
        self.ranges: dict[tuple[int, int], array[int]] = defaultdict(ids)
        self.first_versions: dict[int, array[int]] = defaultdict(ids)
        self.embargoes: dict[tuple[date | None, str], array[int]] = defaultdict(ids)
        self.predecessors: dict[tuple[int | None, int | None], array[int]] = defaultdict(ids)

    def updates(self, version_ids: Sequence[int], most: int) -> Iterator[Callable[[], object]]:
        """Yields the statements, for at most so many rows each. They must run in this order."""

        def update(model: type[Model], ids: Sequence[int], **values: object) -> Iterator[Callable[[], object]]:
            for start in range(0, len(ids), most):
                yield partial(
                    model._base_manager.filter(pk__in=among(list(ids[start : start + most]))).update, **values
                )

        oldest, ends = version_ids[0], [*version_ids, None]
        yield from update(FileEntry, self.outdated_entries, added_in_id=oldest, removed_in_id=oldest)
        yield from update(DataFile, self.unlisted_files, first_version_id=oldest, embargo_until=None)
        for (start, end), ids in self.ranges.items():
            yield from update(FileEntry, ids, added_in_id=version_ids[start], removed_in_id=ends[end])
        for position, ids in self.first_versions.items():
            yield from update(DataFile, ids, first_version_id=version_ids[position])
        for (until, reason), ids in self.embargoes.items():
            yield from update(DataFile, ids, embargo_until=until, embargo_reason=reason)
        for (previous, root), ids in self.predecessors.items():
            yield from update(DataFile, ids, previous_file_id=previous, root_file_id=root)


def prepare_files(run: Run, dataset: Dataset, plan: Plan, kept_ids: Sequence[int]) -> FileChanges:
    """Writes what the dataset lacks. `kept_ids` are those of the plan's first versions, as far as they have rows."""
    _delete_unshown_entries(run, dataset)
    writer = _FileWriter(run, dataset, plan, kept_ids)
    for histories in run.job.split(plan.listing.kept()):
        with run.job.batch():
            if dataset.standing != HIDDEN:
                lock_dataset(dataset)
            writer.write(histories)
    imported = fetched_files(run, plan.source_id).filter(file__isnull=False).order_by("pk")
    for rows in run.job.split(read_in_batches(imported, "source_id", "file_id")):
        if unlisted := [file_id for source_id, file_id in rows if not plan.listing.keeps(source_id)]:
            writer.changes.unlisted_files.extend(unlisted)
            writer.changes.outdated_entries.extend(_shown_entries(file_id__in=unlisted).values_list("pk", flat=True))
    return writer.changes


def erase_unshown(run: Run, source_id: int, dataset: Dataset) -> None:
    """Erases the entries and imported files that no version holds, after an update or after a run that was cut off."""
    _delete_unshown_entries(run, dataset)
    files = fetched_files(run, source_id).filter(~Exists(_shown_entries(file=OuterRef("file"))), file__isnull=False)
    for rows in run.job.split(read_in_batches(files.order_by("pk"), "file_id")):
        for start in range(0, len(rows), FILES_ERASED_AT_ONCE):
            with run.job.batch():
                lock_dataset(dataset)
                erase_files(
                    DataFile.objects.filter(pk__in=[pk for (pk,) in rows[start : start + FILES_ERASED_AT_ONCE]])
                )


def _shown_entries(**conditions: object) -> QuerySet[FileEntry]:
    return FileEntry.objects.filter(**conditions).exclude(removed_in=F("added_in"))


def _delete_unshown_entries(run: Run, dataset: Dataset) -> None:
    unshown = FileEntry.objects.filter(dataset=dataset, removed_in=F("added_in")).order_by("pk")
    for rows in run.job.split(read_in_batches(unshown, "pk")):
        with run.job.batch():
            FileEntry.objects.filter(pk__in=[pk for (pk,) in rows]).delete()


class _FileWriter:
    def __init__(self, run: Run, dataset: Dataset, plan: Plan, kept_ids: Sequence[int]) -> None:
        self.changes = FileChanges()
        self._run, self._dataset, self._plan = run, dataset, plan
        self._oldest_id: int = dataset.versions.earliest("pk").pk
        # By position. No row has the id 0, and None stands for the end of the newest version.
        self._version_ids = [*kept_ids, *[0] * (len(plan.versions) - len(kept_ids)), None]

    def write(self, histories: list[History]) -> None:
        files = self._find_or_insert_files(histories)
        shown: dict[int, list[tuple[Any, ...]]] = defaultdict(list)
        stored = _shown_entries(file_id__in=among([files[history.file.id].pk for history in histories])).order_by("pk")
        for file_id, *row in stored.values_list("file_id", "pk", "added_in_id", "removed_in_id", *DESCRIBING):
            shown[file_id].append(tuple(row))
        entries, spans = [], []
        for history in histories:
            file = files[history.file.id]
            olds, root = shown[file.pk], self._follow(history, files, is_shown=bool(shown[file.pk]))
            line = {"resource_id": uuid5(self._dataset.uuid, history.line), "position": root or file.pk}
            described = [line | vars(span.entry) for span in history.spans]
            wanted = [
                (self._version_ids[span.start], self._version_ids[span.end], *(values[name] for name in DESCRIBING))
                for span, values in zip(history.spans, described, strict=True)
            ]
            if [old[1:] for old in olds] != wanted:
                self.changes.outdated_entries.extend(old[0] for old in olds)
                spans += history.spans
                entries += [
                    FileEntry(
                        dataset_id=self._dataset.pk,
                        file_id=file.pk,
                        added_in_id=self._oldest_id,
                        removed_in_id=self._oldest_id,
                        updated_at=plausible_time(self._plan.versions[span.start].updated_at),
                        **values,
                    )
                    for span, values in zip(history.spans, described, strict=True)
                ]
        insert_rows(entries)
        for span, entry in zip(spans, entries, strict=True):
            self.changes.ranges[span.start, span.end].append(entry.pk)

    def _find_or_insert_files(self, histories: list[History]) -> dict[int | None, DataFile]:
        """Returns these files and those that they replaced, by their ids at the source."""
        named = {one for h in histories for one in (h.file.id, h.file.previous_id, h.file.root_id) if one}
        fetched = fetched_files(self._run, self._plan.source_id).filter(source_id__in=named).select_related("file")
        rows = {row.source_id: row for row in fetched}
        new = {h.file.id: self._new_file(h, rows[h.file.id]) for h in histories if not rows[h.file.id].file_id}
        insert_nodes(list(new.values()))
        FetchedFile.objects.filter(pk__in=[rows[source_id].pk for source_id in new]).delete()
        for source_id, file in new.items():
            rows[source_id].file, rows[source_id].storage_key = file, ""
        insert_rows([rows[source_id] for source_id in new])  # far cheaper than an update with a value for each
        queue_descriptions(new.values())
        return {source_id: row.file for source_id, row in rows.items() if row.file}

    def _new_file(self, history: History, row: FetchedFile) -> DataFile:
        given, first = history.file, self._plan.versions[history.spans[0].start]
        created_at = datetime.combine(given.created_on, time(), UTC) if given.created_on else first.created_at
        file = DataFile(
            kind=Kind.FILE.value,
            creator_id=self._run.principal.user_id,
            created_at=min(created_at, timezone.now()),
            owner_id=self._dataset.pk,
            first_version_id=self._oldest_id,
            **{name: getattr(row, name) for name in ("storage_key", "url", "size", "md5", "sha256", "content_type")},
        )
        file.place_under(self._dataset)
        return file

    def _follow(self, history: History, files: dict[int | None, DataFile], *, is_shown: bool) -> int | None:
        """Notes where the file's own row differs from the source's. Returns the id of the first file of its line."""
        given, file, start = history.file, files[history.file.id], history.spans[0].start
        previous, root = (files[one].pk if one in files else None for one in (given.previous_id, given.root_id))
        root = root or previous
        if file.first_version_id != self._version_ids[start]:
            self.changes.first_versions[start].append(file.pk)
        if (file.embargo_until, file.embargo_reason) != (given.embargo_until, given.embargo_reason):
            self.changes.embargoes[given.embargo_until, given.embargo_reason].append(file.pk)
        if (file.previous_file_id, file.root_file_id) != (previous, root):
            if is_shown:
                self.changes.predecessors[previous, root].append(file.pk)
            else:  # these differ from file to file, so each takes a statement, and the last commit is spared them
                DataFile.objects.filter(pk=file.pk).update(previous_file_id=previous, root_file_id=root)
        return root
