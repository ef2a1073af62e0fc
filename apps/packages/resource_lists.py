"""Reads the resources of packages' versions in order, in little memory however many there are."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from django.db.models import Expression, F, Q, QuerySet

from apps.core.packed import PackedList
from apps.core.paging import read_in_batches
from apps.core.prepared import prepared, prepared_lookup
from apps.datasets.models import DatasetVersion
from apps.files.addresses import with_files
from apps.files.entries import entries_of, require_not_erased
from apps.files.models import FileEntry
from apps.packages.repositories import RESOURCE_ORDER
from apps.packages.resources import RECORD_COLUMNS, ResourceRecord

AT_ONCE = 2000  # resources that one query may load

Row = tuple[Any, ...]


class ResourceReader:
    """Gives the resources of any of these versions, and reads none until they are asked for.

    Short lists share a query. A long list of a release is read in batches as it is sent, since a release never
    changes. A draft changes in place, so its list is read in one query and held compressed, at about 130 bytes each.
    `downloads` is the expression that counts an entry's downloads, for a caller that shows them.
    """

    def __init__(self, versions: Iterable[DatasetVersion], downloads: Expression | None = None) -> None:
        self._annotations = {"downloads": downloads} if downloads else {}
        self._columns = (*RECORD_COLUMNS, *self._annotations)
        self._unread = {version.pk: group for group in _groups(versions) for version in group}
        self._last_group: dict[int, list[Row]] = {}
        self._drafts: dict[int, PackedList[Row]] = {}

    def count(self, version: DatasetVersion) -> int:
        """How many resources `read` gives. For a draft, this fixes which they are."""
        return len(self._packed_draft(version)) if version.is_draft else version.file_count

    def read(self, version: DatasetVersion) -> Iterator[ResourceRecord]:
        """Raises Unavailable if the package is erased midway, so that part of the list never passes for all of it."""
        if version.is_draft:
            yield from (ResourceRecord(*row) for row in self._packed_draft(version))
            return
        missing = version.file_count
        for row in self._rows(version):
            missing -= 1
            yield ResourceRecord(*row)
        if missing > 0:
            require_not_erased(version)

    def _packed_draft(self, draft: DatasetVersion) -> PackedList[Row]:
        if draft.pk not in self._drafts:
            self._drafts[draft.pk] = rows = PackedList(self._rows(draft))
            if len(rows) < draft.file_count:
                require_not_erased(draft)
        return self._drafts[draft.pk]

    def _rows(self, version: DatasetVersion) -> Iterable[Row]:
        if not version.file_count:
            return ()
        if version.file_count > AT_ONCE:
            entries = self._annotated(entries_of(version)).order_by(*RESOURCE_ORDER)
            if version.is_draft:
                return entries.values_list(*self._columns).iterator(AT_ONCE)
            return read_in_batches(entries, *self._columns, source=self._annotated(FileEntry.objects.all()))
        if version.pk not in self._last_group:
            self._last_group = self._read_group(self._unread.get(version.pk, [version]))
        return self._last_group[version.pk]

    def _read_group(self, versions: Sequence[DatasetVersion]) -> dict[int, list[Row]]:
        found: dict[int, list[Row]] = {version.pk: [] for version in versions}
        for pk in found:  # a caller that comes back to one of them must not load them all again
            self._unread.pop(pk, None)
        if len(versions) == 1 and not self._annotations:
            return {versions[0].pk: _rows_of_version(versions[0].dataset_id, versions[0].pk)}
        rows: Iterable[Row]
        if self._annotations:
            rows = self._annotated(_entries_of_versions(found)).values_list("version_id", *self._columns)
        else:
            rows = _rows_of_versions(list(found))
        for row in rows:
            found[row[0]].append(row[1:])
        return found

    def _annotated(self, entries: QuerySet[FileEntry]) -> QuerySet[FileEntry]:
        return with_files(entries).annotate(**self._annotations)


def _groups(versions: Iterable[DatasetVersion]) -> Iterator[list[DatasetVersion]]:
    """Splits the versions that have short lists into runs that one query can read."""
    group, size = list[DatasetVersion](), 0
    for version in versions:
        if 0 < version.file_count <= AT_ONCE:
            if size + version.file_count > AT_ONCE:
                yield group
                group, size = [], 0
            group.append(version)
            size += version.file_count
    yield group


def _entries_of_versions(ids: Collection[int]) -> QuerySet[Any]:
    """Each entry once for each of these versions that holds it, whose id is its `version_id`."""
    joined = FileEntry.objects.annotate(version_id=F("dataset__versions"))
    still_there = Q(removed_in=None) | Q(removed_in_id__gt=F("version_id"))
    return joined.filter(still_there, version_id__in=ids, added_in_id__lte=F("version_id")).order_by(*RESOURCE_ORDER)


@prepared
def _rows_of_versions(ids: list[int]) -> QuerySet[FileEntry, Row]:
    return with_files(_entries_of_versions(ids)).values_list("version_id", *RECORD_COLUMNS)


@prepared_lookup
def _rows_of_version(dataset_id: int, version_id: int) -> QuerySet[FileEntry, Row]:
    entries = entries_of(DatasetVersion(pk=version_id, dataset_id=dataset_id))
    return with_files(entries).order_by(*RESOURCE_ORDER).values_list(*RECORD_COLUMNS)
