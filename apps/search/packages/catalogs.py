"""What goes into a DCAT catalog: the newest releases, the same for every caller."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.conf import settings

from apps.core import limits
from apps.core.paging import Page
from apps.datasets.models import Dataset, DatasetVersion
from apps.datasets.records import dataverse_record, export_record
from apps.dataverses.installation import installation_name
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import find_dataverse
from apps.files.records import VersionFiles, released_files
from exporters.dcat import Catalog, CatalogPage
from exporters.records import DataverseRecord, FileGroup, FileRecord, VersionRecord

FILES_AT_ONCE = 5000

Release = tuple[Dataset, DatasetVersion, VersionRecord]


def build_catalog(url: str, organization: Dataverse | None, datasets: Sequence[Dataset], page: CatalogPage) -> Catalog:
    """The files are read as the catalog is written, many datasets' in one query."""
    parents = Dataverse.objects.exclude(published_at=None).in_bulk({dataset.parent_id for dataset in datasets})
    owners = {pk: [dataverse_record(parent)] for pk, parent in parents.items()}
    releases = [
        (dataset, version, export_record(dataset, version, owners.get(dataset.parent_id, [])))
        for dataset in datasets
        if (version := dataset.released)
    ]
    return Catalog(
        url=url,
        publisher=dataverse_record(organization) if organization else _site(),
        page=page,
        dataset_urls=[record.dataset.pid_url for *_, record in releases],
        records=(record for batch in _batches(releases) for record in _with_files(batch)),
    )


def _site() -> DataverseRecord:
    root = find_dataverse(":root")
    description = root.description if root.is_published else ""
    return DataverseRecord(name=installation_name(), page_url=settings.SITE_URL, description=description)


def _batches(releases: list[Release]) -> Iterator[list[Release]]:
    batch, files = [], 0
    for release in releases:
        batch.append(release)
        files += min(release[1].file_count, limits.CATALOG_FILES)
        if files >= FILES_AT_ONCE:
            yield batch
            batch, files = [], 0
    yield batch


def _with_files(releases: list[Release]) -> Iterator[VersionRecord]:
    whole = released_files([dataset for dataset, version, _ in releases if version.file_count <= limits.CATALOG_FILES])
    for dataset, version, record in releases:
        if (files := whole.get(dataset.pk)) is None:
            yield replace(record, files=VersionFiles(dataset, version, Page(limit=limits.CATALOG_FILES)))
        else:
            yield replace(record, files=files, file_groups=list(map(_alone, files)))


def _alone(file: FileRecord) -> FileGroup:
    return FileGroup(
        content_type=file.content_type,
        count=1,
        size=file.size,
        restricted=file.restricted,
        embargo_until=file.embargo_until,
        embargoed=file.embargoed,
        is_link=file.is_link,
    )
