"""Reads of packages. A public one shows its newest release to everyone, and never a draft that is waiting."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar
from uuid import UUID

from django.db.models import Expression, Q, QuerySet

from apps.core.errors import NotFound
from apps.core.paging import read_in_batches
from apps.core.prepared import only, prepared
from apps.core.principal import Principal
from apps.core.site_settings import EXCLUDE_EMAIL
from apps.core.text import as_uuid
from apps.datasets.drafts import newest_version
from apps.datasets.models import Dataset, DatasetVersion, Standing
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import dataverses_by_id
from apps.files.addresses import with_files
from apps.files.entries import entries_of
from apps.files.models import FileEntry
from apps.packages.fields import EMAIL_FIELDS, PackageFields, package_fields
from apps.roles.permissions import Permission
from apps.roles.rule import ids_holding, require
from apps.roles.viewer import Viewer

T = TypeVar("T")

BATCH = 200


@dataclass(frozen=True)
class Package:
    dataset: Dataset
    version: DatasetVersion
    fields: PackageFields
    entries: list[FileEntry]  # its resources, in order
    organization: Dataverse | None
    creator: UUID | None

    @property
    def private(self) -> bool:
        return is_private(self.dataset, self.version)


def is_private(dataset: Dataset, version: DatasetVersion) -> bool:
    """One in the trash, or not yet finished, has no release either, but remembers what it is to be."""
    if dataset.released_id:
        return False
    return dataset.standing == Standing.ACTIVE or bool(version.extras.get("private", True))


def is_organization(dataverse: Dataverse) -> bool:
    return dataverse.is_published and dataverse.parent_id is not None


def with_versions() -> QuerySet[Dataset]:
    return Dataset.objects.select_related("draft", "released", "creator")


def public_datasets() -> QuerySet[Dataset]:
    return with_versions().filter(released__isnull=False)


def find_package(reference: str) -> Dataset:
    """By id or by name. This serves use cases, which authorize."""
    given = as_uuid(reference)
    if found := _with_uuid(given) if given else _with_name(reference):
        return found[0]
    raise NotFound("Package was not found.")


@prepared
def packages_by_id(ids: Collection[int]) -> QuerySet[Dataset]:
    return with_versions().filter(pk__in=ids)


@prepared
def _with_uuid(uuid: UUID) -> QuerySet[Dataset]:
    return with_versions().filter(uuid=uuid)


@prepared
def _with_name(name: str) -> QuerySet[Dataset]:
    return with_versions().filter(slug=name)


@prepared
def _entries_of_resource(resource_id: UUID) -> QuerySet[FileEntry]:
    return with_files(FileEntry.objects.filter(resource_id=resource_id))


def access_package(principal: Principal, reference: str) -> Dataset:
    return _readable(principal, find_package(reference))


def find_resource(reference: str) -> tuple[Dataset, FileEntry]:
    """In the version that its package shows. This serves use cases, which authorize."""
    entries = _entries_of_resource(as_uuid(reference) or UUID(int=0))
    dataset = only(packages_by_id([entries[0].dataset_id])) if entries else None
    version_id = shown_version(dataset).pk if dataset else 0
    entry = next((entry for entry in entries if entry.is_in(version_id)), None)
    if dataset is None or entry is None:
        raise NotFound("Resource was not found.")
    return dataset, entry


def access_resource(principal: Principal, reference: str) -> tuple[Dataset, FileEntry]:
    dataset, entry = find_resource(reference)
    return _readable(principal, dataset), entry


def place_of(dataset: Dataset, entry: FileEntry) -> int:
    """How many resources come before it."""
    return entries_of(shown_version(dataset)).filter(position__lt=entry.position).count()


def shown_version(dataset: Dataset) -> DatasetVersion:
    return dataset.released or newest_version(dataset)


def load_packages(
    principal: Principal,
    datasets: Sequence[Dataset],
    versions: Sequence[DatasetVersion] | None = None,
    *,
    resources: bool = True,
) -> list[Package]:
    """Of datasets that the principal may see, in a fixed number of queries. `versions` can name earlier ones."""
    shown = versions or [shown_version(dataset) for dataset in datasets]
    entries = _entries(shown if resources else [])
    parents = dataverses_by_id({dataset.parent_id or 0 for dataset in datasets})
    organizations = {parent.pk: parent for parent in parents if is_organization(parent)}
    hiding = EXCLUDE_EMAIL()
    editable = ids_holding(principal, Permission.EDIT_DATASET, datasets) if hiding else set()
    return [
        Package(
            dataset,
            version,
            package_fields(version) | (dict.fromkeys(EMAIL_FIELDS) if hiding and dataset.pk not in editable else {}),
            [entry for entry in entries[dataset.pk] if entry.is_in(version.pk)],
            organizations.get(dataset.parent_id or 0),
            dataset.creator.uuid if dataset.creator else None,
        )
        for dataset, version in zip(datasets, shown, strict=True)
    ]


def resource_reader(
    versions: Sequence[DatasetVersion], **annotations: Expression
) -> Callable[[DatasetVersion], Iterable[FileEntry]]:
    """Gives any of these versions' resources, in order. Short lists take one query in all, and a long one is lazy."""
    short = _entries([version for version in versions if version.file_count <= BATCH], **annotations)

    def read(version: DatasetVersion) -> Iterable[FileEntry]:
        if version.file_count <= BATCH:
            return [entry for entry in short[version.dataset_id] if entry.is_in(version.pk)]
        return read_in_batches(resources_in(version, **annotations))

    return read


def resources_in(version: DatasetVersion, **annotations: Expression) -> QuerySet[FileEntry]:
    return with_files(entries_of(version)).annotate(**annotations).order_by("position")


def resource_of(version: DatasetVersion, reference: str, **annotations: Expression) -> FileEntry | None:
    given = as_uuid(reference)
    return resources_in(version, **annotations).filter(resource_id=given).first() if given else None


def in_batches(items: Iterable[T]) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, BATCH)):
        yield batch


def visible_among(principal: Principal, datasets: Iterable[Dataset]) -> Iterator[Dataset]:
    viewer = Viewer(principal)
    for batch in in_batches(datasets):
        permitted = viewer.sees_unpublished([dataset for dataset in batch if not dataset.released_id])
        yield from (dataset for dataset in batch if dataset.released_id or dataset.pk in permitted)


def package_names(principal: Principal, *, private: bool = False, standings: Sequence[str] = ()) -> Iterator[str]:
    """The public ones, and of the private ones and those of other standings, what the principal may see."""
    if not private and not standings:
        return (slug for (slug,) in read_in_batches(Dataset.objects.exclude(released=None).order_by("slug"), "slug"))
    wanted = Q(released__isnull=False) | Q(standing__in=[*standings, *([Standing.ACTIVE] if private else [])])
    datasets = Dataset.objects.filter(wanted).order_by("slug").only("slug", "released_id", "path", "kind")
    return (dataset.slug for dataset in visible_among(principal, read_in_batches(datasets)))


def recently_changed() -> QuerySet[Dataset]:
    return public_datasets().order_by("-released__released_at", "-pk")


def _readable(principal: Principal, dataset: Dataset) -> Dataset:
    if not dataset.released_id:
        require(principal, Permission.VIEW_UNPUBLISHED_DATASET, on=dataset)
    return dataset


def _entries(versions: Sequence[DatasetVersion], **annotations: Expression) -> dict[int, list[FileEntry]]:
    by_dataset: dict[int, list[FileEntry]] = defaultdict(list)
    if filled := [version for version in versions if version.file_count]:
        since = min(version.pk for version in filled), {version.dataset_id for version in filled}
        for entry in _entries_since(*since).annotate(**annotations) if annotations else _plain_entries_since(*since):
            by_dataset[entry.dataset_id].append(entry)
    return by_dataset


def _entries_since(version_id: int, dataset_ids: set[int]) -> QuerySet[FileEntry]:
    still_there = Q(removed_in=None) | Q(removed_in_id__gt=version_id)
    return with_files(FileEntry.objects.filter(still_there, dataset_id__in=dataset_ids)).order_by("position")


_plain_entries_since = prepared(_entries_since)
