"""Loads hits from the database, and drops any that the index should no longer have given."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

from django.db.models import Model, QuerySet

from apps.core.prepared import prepared
from apps.datasets.models import Dataset, DatasetLock, DatasetVersion, LockType
from apps.datasets.repositories import datasets_by_id
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import dataverses_by_id
from apps.files.models import FileEntry
from apps.files.repositories import FileHistory, downloadable_ids, find_files
from apps.roles.viewer import Viewer
from apps.search.documents import statuses, unpublished_versions
from apps.search.numbering import is_public, node_of


@dataclass(frozen=True)
class DataverseHit:
    score: float
    dataverse: Dataverse
    parent: Dataverse | None  # None where the caller may not see it


@dataclass(frozen=True)
class DatasetHit:
    score: float
    dataset: Dataset
    version: DatasetVersion
    statuses: list[str]
    parent: Dataverse | None


@dataclass(frozen=True)
class FileHit:
    score: float
    entry: FileEntry
    dataset: Dataset
    version: DatasetVersion
    published_at: datetime | None
    downloadable: bool


M = TypeVar("M", bound=Model)
Hit = DataverseHit | DatasetHit | FileHit


def load_hits(viewer: Viewer, found: Sequence[tuple[int, float]]) -> list[Hit]:
    """The number of queries does not grow with the number of hits."""
    return list(_Loader(viewer, found).hits()) if found else []


def _by_id(load: Callable[[set[int]], list[M]], ids: Collection[int | None]) -> dict[int | None, M]:
    """Most pages lack some kind of hit, and make no query for it."""
    wanted = set(filter(None, ids))
    return {row.pk: row for row in load(wanted)} if wanted else {}


@prepared
def _release_times(version_ids: set[int]) -> QuerySet[DatasetVersion]:
    return DatasetVersion.objects.only("released_at").filter(pk__in=version_ids)


class _Loader:
    def __init__(self, viewer: Viewer, found: Sequence[tuple[int, float]]) -> None:
        self.viewer, self.found = viewer, found
        node_ids = {node_of(number) for number, _ in found}
        self.datasets = _by_id(datasets_by_id, node_ids)
        self.files = find_files(node_ids - set(self.datasets))
        self.datasets |= _by_id(datasets_by_id, {one.dataset.pk for one in self.files.values()} - set(self.datasets))
        others = node_ids - set(self.datasets) - set(self.files)
        self.dataverses = _by_id(dataverses_by_id, others | {one.parent_id for one in self.datasets.values()})
        above = {self.dataverses[pk].parent_id for pk in others if pk in self.dataverses}
        self.dataverses |= _by_id(dataverses_by_id, above - {None, *self.dataverses})
        private = {node_of(number) for number, _ in found if not is_public(number)}
        self.permitted = viewer.sees_unpublished(
            [
                *(dataverse for dataverse in self.dataverses.values() if not dataverse.is_published),
                *(dataset for pk, dataset in self.datasets.items() if pk in private),
                *(history.dataset for pk, history in self.files.items() if pk in private),
            ]
        )
        locks = DatasetLock.objects.filter(dataset_id__in=private, type=LockType.IN_REVIEW) if private else ()
        self.in_review = {lock.dataset_id for lock in locks}
        first_ids = {history.file.first_version_id for history in self.files.values()}
        self.first_versions = _by_id(_release_times, first_ids)
        self.downloadable = downloadable_ids(viewer, self.files.values())
        self.unpublished = unpublished_versions([one for pk, one in self.datasets.items() if pk in self.permitted])

    def hits(self) -> Iterator[Hit]:
        for number, score in self.found:
            node_id, public = node_of(number), is_public(number)
            hit: Hit | None = None
            if history := self.files.get(node_id):
                hit = self._file(history, public, score)
            elif dataset := self.datasets.get(node_id):
                hit = self._dataset(dataset, public, score)
            elif (
                (dataverse := self._visible(node_id)) and dataverse.is_published == public and not dataverse.deleted_at
            ):
                hit = DataverseHit(score, dataverse, self._visible(dataverse.parent_id))
            if hit:
                yield hit

    def _dataset(self, dataset: Dataset, public: bool, score: float) -> DatasetHit | None:
        version = self._version(dataset, public)
        if version is None:
            return None
        status = statuses(dataset, version, in_review=dataset.pk in self.in_review)
        return DatasetHit(score, dataset, version, status, self._visible(dataset.parent_id))

    def _file(self, history: FileHistory, public: bool, score: float) -> FileHit | None:
        dataset = self.datasets.get(history.dataset.pk)
        version = dataset and self._version(dataset, public)
        entry = version and history.entry_in(version.pk)
        if not (dataset and version and entry):
            return None
        first = self.first_versions.get(history.file.first_version_id)
        published_at = first.released_at if first else None
        return FileHit(score, entry, dataset, version, published_at, history.file.pk in self.downloadable)

    def _version(self, dataset: Dataset, public: bool) -> DatasetVersion | None:
        return dataset.released if public else self.unpublished.get(dataset.pk)

    def _visible(self, dataverse_id: int | None) -> Dataverse | None:
        dataverse = self.dataverses.get(dataverse_id)
        return dataverse if dataverse and (dataverse.is_published or dataverse.pk in self.permitted) else None
