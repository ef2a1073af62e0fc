"""Builds the plain records of a version's files, straight from rows, so that 100,000 of them stay quick."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.conf import settings
from django.db.models import Case, Count, F, Q, QuerySet, Sum, When
from django.utils import timezone

from apps.core.filters import among, applied
from apps.core.pages import file_page
from apps.core.paging import EVERYTHING, SHORT_LIST, Page, read_in_batches
from apps.core.prepared import prepared, prepared_lookup
from apps.datasets.models import Dataset, DatasetVersion
from apps.files.entries import entries_of, require_not_erased
from apps.files.media_types import friendly_type
from apps.files.models import FileEntry
from apps.files.selecting import FileFilter
from apps.files.storage import storage_identifier
from exporters.records import FileGroup, FileRecord

Row = tuple[Any, ...]

# Each attribute of a record that is a column as it stands.
COLUMNS = {
    "id": "file_id",
    "label": "label",
    "directory": "directory",
    "description": "description",
    "categories": "categories",
    "restricted": "restricted",
    "revision": "revision",
    "updated_at": "updated_at",
    "content_type": "file__content_type",
    "size": "file__size",
    "md5": "file__md5",
    "embargo_until": "file__embargo_until",
    "embargo_reason": "file__embargo_reason",
    "previous_id": "file__previous_file_id",
    "root_id": "file__root_file_id",
    "created_at": "file__created_at",
    "published_at": "file__first_version__released_at",
    "table_status": "file__table__status",
    "table_reason": "file__table__reason",
    "table_notes": "file__table__notes",
}


@dataclass(frozen=True)
class VersionFiles:
    """A version's files by name. Each pass reads them anew."""

    dataset: Dataset
    version: DatasetVersion
    page: Page = EVERYTHING

    def __iter__(self) -> Iterator[FileRecord]:
        if self.page == EVERYTHING and self.version.file_count <= SHORT_LIST:
            return _records(self.dataset, _rows_of_version(self.version.dataset_id, self.version.pk))
        entries = entries_of(self.version).order_by("label", "pk")
        return _whole_page(self.dataset, self.version, entries, self.version.file_count, self.page)


@dataclass(frozen=True)
class FileGroups:
    """A version's files by type and access. The first pass is one query, and later ones are free."""

    version: DatasetVersion

    def __iter__(self) -> Iterator[FileGroup]:
        return iter(self._groups if self.version.file_count else ())

    @cached_property
    def _groups(self) -> list[FileGroup]:
        alike, today = ("file__content_type", "restricted", "file__embargo_until", "is_link"), timezone.now().date()
        entries = entries_of(self.version).annotate(is_link=Case(When(file__storage_key="", then=True), default=False))
        rows = entries.values_list(*alike).annotate(Count("pk"), Sum("file__size")).order_by(*alike)
        return [
            FileGroup(
                content_type=content_type,
                restricted=restricted,
                embargo_until=until,
                embargoed=until is not None and today < until,
                is_link=is_link,
                count=count,
                size=int(size),
            )
            for content_type, restricted, until, is_link, count, size in rows
        ]


def selected_files(
    dataset: Dataset, version: DatasetVersion, criteria: dict[str, str], page: Page
) -> tuple[Iterable[FileRecord], int]:
    """A page of the files that meet the criteria of `FileFilter`, and how many meet them in all."""
    if not any(criteria.values()):
        return VersionFiles(dataset, version, page), version.file_count
    entries = applied(FileFilter(criteria, entries_of(version).order_by("label", "pk")))
    total = entries.count()
    return _whole_page(dataset, version, entries, total, page), total


def _whole_page(
    dataset: Dataset, version: DatasetVersion, entries: QuerySet[FileEntry], total: int, page: Page
) -> Iterator[FileRecord]:
    """Of `total` entries. A long list that ends early must not pass for all of it."""
    missing = len(range(page.offset, total)[: page.limit])
    for record in file_records(dataset, page.of(entries)):
        missing -= 1
        yield record
    if missing > 0 and total > SHORT_LIST:
        require_not_erased(version)


def file_records(dataset: Dataset, entries: QuerySet[FileEntry]) -> Iterator[FileRecord]:
    """A long list keeps the entries that it began with, also those that an edit replaces meanwhile."""
    rows = read_in_batches(entries, "file__storage_key", *COLUMNS.values(), source=FileEntry.objects.all())
    return _records(dataset, rows)


def released_files(datasets: Sequence[Dataset]) -> dict[int, list[FileRecord]]:
    """By dataset, the files of its newest release, in one query."""
    found: dict[int, list[FileRecord]] = {dataset.pk: [] for dataset in datasets}
    by_id, today, release = {dataset.pk: dataset for dataset in datasets}, timezone.now().date(), F("dataset__released")
    still_there = Q(removed_in=None) | Q(removed_in_id__gt=release)
    entries = FileEntry.objects.filter(still_there, dataset_id__in=by_id, added_in_id__lte=release)
    for pk, *row in entries.order_by("label", "pk").values_list("dataset_id", "file__storage_key", *COLUMNS.values()):
        found[pk].append(_file_record(by_id[pk], today, *row))
    return found


def records_of(dataset: Dataset, entries: Iterable[FileEntry]) -> Iterator[FileRecord]:
    return _records(dataset, _rows_of_entries([entry.pk for entry in entries]))


def entry_ids_of(version: DatasetVersion) -> list[int]:
    """In the order of `VersionFiles`."""
    return _entry_ids(version.dataset_id, version.pk) if version.file_count else []


def records_by_entry(dataset: Dataset, entry_ids: Sequence[int]) -> dict[int, FileRecord]:
    """The records of those entries that still exist, by the entry's id."""
    if not entry_ids:
        return {}
    rows = FileEntry.objects.filter(pk__in=among(entry_ids)).values_list("pk", "file__storage_key", *COLUMNS.values())
    today = timezone.now().date()
    return {pk: _file_record(dataset, today, *row) for pk, *row in rows}


@prepared
def _entry_ids(dataset_id: int, version_id: int) -> QuerySet[FileEntry, int]:
    entries = entries_of(DatasetVersion(pk=version_id, dataset_id=dataset_id))
    return entries.order_by("label", "pk").values_list("pk", flat=True)


def _rows(entries: QuerySet[FileEntry]) -> QuerySet[FileEntry, Row]:
    return entries.values_list("file__storage_key", *COLUMNS.values())


@prepared_lookup
def _rows_of_version(dataset_id: int, version_id: int) -> QuerySet[FileEntry, Row]:
    return _rows(entries_of(DatasetVersion(pk=version_id, dataset_id=dataset_id)).order_by("label", "pk"))


@prepared_lookup
def _rows_of_entries(ids: list[int]) -> QuerySet[FileEntry, Row]:
    return _rows(FileEntry.objects.filter(pk__in=ids).order_by("pk"))


def _records(dataset: Dataset, rows: Iterable[Row]) -> Iterator[FileRecord]:
    today = timezone.now().date()
    return (_file_record(dataset, today, *row) for row in rows)


def _file_record(dataset: Dataset, today: date, key: str, *values: Any) -> FileRecord:
    columns: dict[str, Any] = dict(zip(COLUMNS, values, strict=True))
    return FileRecord(
        **columns,
        friendly_type=friendly_type(columns["content_type"]),
        download_url=f"{settings.SITE_URL}/api/access/datafile/{columns['id']}",
        storage_identifier=storage_identifier(key),
        accepts_access_requests=bool(dataset.released and dataset.released.file_access_request),
        embargoed=columns["embargo_until"] is not None and today < columns["embargo_until"],
        page_url=file_page(columns["id"]),
        is_link=not key,
    )
