"""Builds the plain records from which the API's answers and every export are made."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from django.conf import settings
from django.db.models import QuerySet

from apps.core.pages import dataset_page, dataverse_page
from apps.core.paging import read_in_batches
from apps.core.site_settings import EXCLUDE_EMAIL
from apps.datasets.citations import citation_date, cite
from apps.datasets.licensing import all_licenses
from apps.datasets.models import PARTICULARS, Dataset, DatasetVersion, License, State
from apps.datasets.pids import Pid
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import publisher
from apps.files.records import FileGroups, VersionFiles
from apps.metadatablocks.linked_data import linked_terms
from apps.metadatablocks.native_form import without_emails, write_blocks
from apps.metadatablocks.repositories import current_schema
from apps.tabular.records import PublicTables
from apps.tree.models import Node
from exporters.records import DatasetRecord, DataverseRecord, Fields, LanguageRecord, LicenseRecord, VersionRecord


class ListedDataverse(NamedTuple):
    id: int
    name: str


def dataset_record(dataset: Dataset) -> DatasetRecord:
    return _dataset_record(
        dataset.pk, dataset.pid, dataset.published_at, _latest_state(dataset.draft_id, dataset.released_id), publisher()
    )


def listed_nodes(nodes: QuerySet[Node]) -> Iterator[ListedDataverse | DatasetRecord]:
    """Dataverses and datasets, streamed straight from rows."""
    root_name = publisher()
    of_dataset = [f"dataset__{name}" for name in ("draft_id", "released_id", "protocol", "authority", "identifier")]
    rows = read_in_batches(nodes, "id", "published_at", "dataverse__name", *of_dataset)
    for pk, published_at, name, draft_id, released_id, *pid in rows:
        if name:
            yield ListedDataverse(pk, name)
        else:
            yield _dataset_record(pk, Pid(*pid), published_at, _latest_state(draft_id, released_id), root_name)


def version_record(dataset: Dataset, version: DatasetVersion, *, emails: bool, blocks: bool = True) -> VersionRecord:
    """Without `blocks`, its `metadata_blocks` is left empty."""
    schema = current_schema()
    metadata = version.metadata if emails else without_emails(schema, version.metadata)
    return VersionRecord(
        dataset=dataset_record(dataset),
        id=version.pk,
        state=str(version.state),
        major=version.major,
        minor=version.minor,
        created_at=version.created_at,
        updated_at=version.updated_at,
        released_at=version.released_at,
        citation=cite(dataset, version).text,
        citation_date=citation_date(dataset, version),
        metadata=Fields(metadata),
        metadata_blocks=write_blocks(schema, metadata) if blocks else {},
        license=_license_record(all_licenses()[version.license_id]) if version.license_id else None,
        terms=version.terms,
        files=VersionFiles(dataset, version),
        tables=PublicTables(dataset, version),
        file_access_request=version.file_access_request,
        note=version.note,
        return_reason=version.return_reason,
        deaccession_reason=version.deaccession_reason,
        deaccession_url=version.deaccession_url,
        revision=version.revision,
    )


def export_record(
    dataset: Dataset, version: DatasetVersion, owners: Sequence[DataverseRecord] = (), *, emails: bool | None = None
) -> VersionRecord:
    """With what only exporters need. Unless `emails` says otherwise, it is the same for every caller."""
    schema, emails = current_schema(), not EXCLUDE_EMAIL() if emails is None else emails
    record = version_record(dataset, version, emails=emails)
    terms, context = linked_terms(schema, version.metadata if emails else without_emails(schema, version.metadata))
    return replace(
        record,
        site_url=settings.SITE_URL,
        page_url=dataset_page(record.dataset.pid),
        file_groups=FileGroups(version),
        languages=[_language_record(name) for name in record.metadata.texts("language")],
        frequency=version.extras.get(PARTICULARS, {}).get("frequency") or "",
        owners=owners,
        linked_metadata=terms | {"@context": context},
    )


def dataverse_record(dataverse: Dataverse) -> DataverseRecord:
    page_url = dataverse_page(dataverse.alias)
    return DataverseRecord(name=dataverse.name, page_url=page_url, description=dataverse.description)


def _language_record(name: str) -> LanguageRecord:
    """The vocabulary has a language's codes as its identifier and alternates."""
    term = current_schema().fields["language"].term(name)
    spellings = (term.identifier, *term.alternates) if term else ()
    codes = [spelling for spelling in spellings if re.fullmatch("[a-z]{2,3}", spelling)]
    code = next((code for code in codes if len(code) == 3), "")
    return LanguageRecord(name=name, code=code, tag=min(codes, key=len, default=""))


def _license_record(license: License) -> LicenseRecord:
    return LicenseRecord(name=license.name, uri=license.uri, icon_uri=license.icon_uri, spdx_id=license.spdx_id)


def _dataset_record(
    pk: int, pid: Pid, published_at: datetime | None, latest_state: str, root_name: str
) -> DatasetRecord:
    return DatasetRecord(
        id=pk,
        pid=str(pid),
        pid_url=pid.url,
        protocol=pid.protocol,
        authority=pid.authority,
        identifier=pid.identifier,
        publisher=root_name,
        storage_identifier=f"{'s3' if settings.S3_BUCKET else 'file'}://{pid.authority}/{pid.identifier}",
        published_at=published_at,
        latest_state=latest_state,
    )


def _latest_state(draft_id: int | None, released_id: int | None) -> str:
    return (State.DRAFT if draft_id else State.RELEASED if released_id else State.DEACCESSIONED).value
