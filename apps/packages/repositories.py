"""Reads of packages. A public one shows its newest release to everyone, and never a draft that is waiting."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar
from uuid import UUID

from django.db.models import Exists, Expression, Model, OuterRef, Q, QuerySet
from django.db.models.expressions import RawSQL

from apps.core.errors import NotFound
from apps.core.paging import Page
from apps.core.prepared import only, prepared_lookup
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
from apps.files.repositories import existing_entries
from apps.packages.fields import EMAIL_FIELDS, PackageFields, package_fields
from apps.roles.permissions import Permission
from apps.roles.rule import ids_holding, require

M = TypeVar("M", bound=Model)

PACKAGES_AT_ONCE = 200
RESOURCE_ORDER = ("position", "pk")
# For a query that filters on a node's column. By the dataset's own copy of the id, SQLite would sort every row.
NEWEST_NODE_FIRST = RawSQL("tree_node.id", ()).desc()


@dataclass(frozen=True)
class Package:
    dataset: Dataset
    version: DatasetVersion
    fields: PackageFields
    organization: Dataverse | None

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


class PackageFinder:
    """Finds a dataset of that queryset by its id or its name. This serves use cases, which authorize."""

    def __init__(self, datasets: Callable[[], QuerySet[Dataset]]) -> None:
        self._with_uuid = prepared_lookup(lambda uuid: datasets().filter(uuid=uuid))
        self._with_name = prepared_lookup(lambda name: datasets().filter(slug=name))

    def __call__(self, reference: str) -> Dataset:
        given = as_uuid(reference)
        if found := self._with_uuid(given) if given else self._with_name(reference):
            return found[0]
        raise NotFound("Package was not found.")


find_package = PackageFinder(with_versions)


@prepared_lookup
def packages_by_id(ids: Collection[int]) -> QuerySet[Dataset]:
    return with_versions().filter(pk__in=ids)


@prepared_lookup
def _entries_of_resource(resource_id: UUID) -> QuerySet[FileEntry]:
    return with_files(existing_entries().filter(resource_id=resource_id))


def access_package(principal: Principal, reference: str) -> Dataset:
    return require_reader(principal, find_package(reference))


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
    return require_reader(principal, dataset), entry


def place_of(dataset: Dataset, entry: FileEntry) -> int:
    """How many resources come before it."""
    up_to_it = entries_of(shown_version(dataset)).filter(position__lte=entry.position)
    return up_to_it.filter(Q(position__lt=entry.position) | Q(pk__lt=entry.pk)).count()


def shown_version(dataset: Dataset) -> DatasetVersion:
    return dataset.released or newest_version(dataset)


def load_packages(
    principal: Principal, datasets: Sequence[Dataset], versions: Sequence[DatasetVersion] | None = None
) -> list[Package]:
    """Of datasets that the principal may see, in a fixed number of queries. `versions` can name earlier ones."""
    shown = versions or [shown_version(dataset) for dataset in datasets]
    organizations = {parent.pk: parent for parent in _parents(datasets) if is_organization(parent)}
    hiding = EXCLUDE_EMAIL()
    editable = ids_holding(principal, Permission.EDIT_DATASET, datasets) if hiding else set()
    return [
        Package(
            dataset,
            version,
            package_fields(version) | (dict.fromkeys(EMAIL_FIELDS) if hiding and dataset.pk not in editable else {}),
            organizations.get(dataset.parent_id or 0),
        )
        for dataset, version in zip(datasets, shown, strict=True)
    ]


def resources_in(version: DatasetVersion, **annotations: Expression) -> QuerySet[FileEntry]:
    return with_files(entries_of(version)).annotate(**annotations).order_by(*RESOURCE_ORDER)


def resource_of(version: DatasetVersion, reference: str, **annotations: Expression) -> FileEntry | None:
    # By its id alone, or the planner may walk all of the dataset's entries.
    named = FileEntry.objects.filter(resource_id=as_uuid(reference) or UUID(int=0))
    entries = with_files(named).annotate(**annotations)
    return next((one for one in entries if one.dataset_id == version.dataset_id and one.is_in(version.pk)), None)


def read_page(rows: QuerySet[M], page: Page, total: int) -> list[M]:
    """Reads the page's ids first, since sorting whole rows with their metadata would make a far page slow."""
    return rows_by_id(rows, list(page.of(rows.values_list("pk", flat=True))) if page.offset < total else [])


def rows_by_id(rows: QuerySet[M], ids: list[int]) -> list[M]:
    """Those of the rows that have these ids, in the order of the ids."""
    found = {row.pk: row for row in rows.filter(pk__in=ids).order_by()}
    return [found[pk] for pk in ids if pk in found]


def recently_changed(page: Page) -> list[Dataset]:
    """A page of the public packages, the most recently released first. It walks the index of the releases' times."""
    shown = Dataset.objects.filter(released=OuterRef("pk"))
    releases = DatasetVersion.objects.filter(Exists(shown), released_at__isnull=False)
    ids = list(page.of(releases.order_by("-released_at", "-dataset_id").values_list("dataset_id", flat=True)))
    return rows_by_id(public_datasets(), ids)


def require_reader(principal: Principal, dataset: Dataset) -> Dataset:
    if not dataset.released_id:
        require(principal, Permission.VIEW_UNPUBLISHED_DATASET, on=dataset)
    return dataset


def _parents(datasets: Sequence[Dataset]) -> list[Dataverse]:
    """Takes no query if they were all read with their dataverses."""
    joined: list[Any] = [dataset._state.fields_cache.get("parent") for dataset in datasets]
    if all(node and "dataverse" in node._state.fields_cache for node in joined):
        return [node.dataverse for node in joined]
    return dataverses_by_id({dataset.parent_id or 0 for dataset in datasets})
