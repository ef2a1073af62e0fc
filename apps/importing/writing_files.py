"""Writes a planned dataset's files, and an entry for each range of versions in which one is described alike."""

from datetime import UTC, datetime, time
from uuid import uuid5

from django.db.models import Exists, OuterRef
from django.utils import timezone

from apps.datasets.models import Dataset, DatasetVersion
from apps.files.entries import erase_files
from apps.files.models import DataFile, FileEntry
from apps.importing.context import Run
from apps.importing.fetching import fetched_files
from apps.importing.listing import History
from apps.importing.models import FetchedFile
from apps.importing.planning import Plan
from apps.tabular.services import queue_descriptions
from apps.tree.bulk import insert_nodes
from apps.tree.models import Kind

FOLLOWED = ("first_version_id", "embargo_until", "embargo_reason", "previous_file_id", "root_file_id")


def write_files(run: Run, dataset: Dataset, versions: list[DatasetVersion], plan: Plan) -> list[int]:
    """Within the dataset's transaction. Returns the ids of the files that no version holds any more."""
    FileEntry.objects.filter(dataset=dataset).delete()
    for batch in plan.listing.kept():
        named = {one for h in batch for one in (h.file.id, h.file.previous_id, h.file.root_id) if one}
        rows = fetched_files(run, plan.source_id).filter(source_id__in=named).select_related("file")
        _write_batch(run, dataset, versions, batch, {row.source_id: row for row in rows})
    unlisted = dataset.files.filter(~Exists(FileEntry.objects.filter(file=OuterRef("pk"))))
    erased = list(unlisted.values_list("pk", flat=True))
    erase_files(unlisted)
    return erased


def _write_batch(
    run: Run, dataset: Dataset, versions: list[DatasetVersion], batch: list[History], rows: dict[int, FetchedFile]
) -> None:
    new = {h.file.id: _new_file(run, dataset, versions, h, rows[h.file.id]) for h in batch if not rows[h.file.id].file}
    insert_nodes(list(new.values()))
    for source_id, file in new.items():
        rows[source_id].file, rows[source_id].storage_key = file, ""
    FetchedFile.objects.bulk_create(
        [rows[source_id] for source_id in new],
        update_conflicts=True,
        unique_fields=["pk"],
        update_fields=["file", "storage_key"],
    )
    queue_descriptions(new.values())
    files = {source_id: row.file for source_id, row in rows.items() if row.file}
    ids: dict[int | None, int] = {source_id: file.pk for source_id, file in files.items()}
    entries = []
    for history in batch:
        given, file = history.file, files[history.file.id]
        previous, first = ids.get(given.previous_id), versions[history.spans[0].start]
        root = ids.get(given.root_id, previous)
        wanted = dict(zip(FOLLOWED, (first.pk, given.embargo_until, given.embargo_reason, previous, root), strict=True))
        if any(getattr(file, name) != value for name, value in wanted.items()):
            DataFile.objects.filter(pk=file.pk).update(**wanted)
        entries += [
            FileEntry(
                dataset=dataset,
                file=file,
                added_in=versions[span.start],
                removed_in=versions[span.end] if span.end < len(versions) else None,
                resource_id=uuid5(dataset.uuid, history.line),
                position=root or file.pk,
                updated_at=versions[span.start].updated_at,
                **vars(span.entry),
            )
            for span in history.spans
        ]
    FileEntry.objects.bulk_create(entries)


def _new_file(
    run: Run, dataset: Dataset, versions: list[DatasetVersion], history: History, row: FetchedFile
) -> DataFile:
    given, first = history.file, versions[history.spans[0].start]
    created_at = datetime.combine(given.created_on, time(), UTC) if given.created_on else first.created_at
    file = DataFile(
        kind=Kind.FILE,
        creator_id=run.principal.user_id,
        created_at=min(created_at, timezone.now()),
        owner=dataset,
        first_version=first,
        embargo_until=given.embargo_until,
        embargo_reason=given.embargo_reason,
        **{name: getattr(row, name) for name in ("storage_key", "url", "size", "md5", "sha256", "content_type")},
    )
    file.place_under(dataset)
    return file
