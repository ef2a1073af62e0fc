"""Dataverse's own JSON for datasets, versions and files. The Native API answers with the same shapes."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from exporters.pieces import json_pieces
from exporters.plugin import Exporter
from exporters.records import DatasetRecord, FileRecord, LicenseRecord, VersionRecord

Json = dict[str, Any]


def present(fields: Json) -> Json:
    """Leave out what is None: several clients break on a null where they expect no key."""
    return {name: value for name, value in fields.items() if value is not None}


def filled(values: Json) -> Json:
    """Without what is missing or empty."""
    return {name: value for name, value in values.items() if value not in (None, "", [])}


def dataset_json(dataset: DatasetRecord) -> Json:
    return present(
        {
            "id": dataset.id,
            "identifier": dataset.identifier,
            "persistentUrl": dataset.pid_url,
            "protocol": dataset.protocol,
            "authority": dataset.authority,
            "separator": "/",
            "publisher": dataset.publisher,
            "publicationDate": _day(dataset.published_at),
            "storageIdentifier": dataset.storage_identifier,
            "datasetType": "dataset",
        }
    )


def version_json(version: VersionRecord, *, files: bool = True, metadata: bool = True) -> Json:
    """Its `files` is an iterator, for `json_pieces`."""
    dataset = version.dataset
    return present(
        {
            "id": version.id,
            "datasetId": dataset.id,
            "datasetPersistentId": dataset.pid,
            "datasetType": "dataset",
            "storageIdentifier": dataset.storage_identifier,
            "versionNumber": version.major,
            "versionMinorNumber": version.minor,
            "internalVersionNumber": version.revision,
            "versionState": version.state,
            "latestVersionPublishingState": dataset.latest_state,
            "versionNote": version.note or None,
            "reasonForReturn": version.return_reason or None,
            "deaccessionNote": version.deaccession_reason or None,
            "deaccessionLink": version.deaccession_url or None,
            "distributionDate": version.metadata.text("distributionDate") or None,
            "productionDate": version.metadata.text("productionDate") or None,
            "lastUpdateTime": version.updated_at,
            "releaseTime": version.released_at,
            "createTime": version.created_at,
            "publicationDate": _day(dataset.published_at),
            "citationDate": version.citation_date,
            "license": _license_json(version.license) if version.license else None,
            **version.terms,
            "fileAccessRequest": version.file_access_request,
            "metadataBlocks": version.metadata_blocks if metadata else None,
            "files": (file_json(file, version.id) for file in version.files) if files else None,
            "citation": version.citation,
        }
    )


def file_json(file: FileRecord, version_id: int) -> Json:
    described = {
        "description": file.description,
        "directoryLabel": file.directory or None,
        "categories": file.categories or None,
    }
    data_file = {
        "id": file.id,
        "persistentId": "",
        "filename": file.label,
        "contentType": file.content_type,
        "friendlyType": file.friendly_type,
        "filesize": file.size,
        **described,
        "storageIdentifier": file.storage_identifier,
        "embargo": file.embargo_until and {"dateAvailable": file.embargo_until, "reason": file.embargo_reason},
        "rootDataFileId": file.root_id or -1,
        "previousDataFileId": file.previous_id,
        "md5": file.md5,
        "checksum": {"type": "MD5", "value": file.md5},  # dvuploader reads these two by position
        "tabularData": file.table_status == "described",
        **(_tabular_json(file) if file.table_status else {}),
        "creationDate": _day(file.created_at),
        "publicationDate": _day(file.published_at),
        "lastUpdateTime": file.updated_at,
        "fileAccessRequest": file.accepts_access_requests,
    }
    return present(
        {
            "label": file.label,
            **described,
            "restricted": file.restricted,
            "version": file.revision,
            "datasetVersionId": version_id,
            "dataFile": present(data_file),
        }
    )


def rights_json(spdx_id: str) -> Json:
    scheme = {"rightsIdentifierScheme": "SPDX", "schemeUri": "https://spdx.org/licenses/", "languageCode": "en"}
    return {"rightsIdentifier": spdx_id, **scheme} if spdx_id else {}


def _tabular_json(file: FileRecord) -> Json:
    """The original is the file itself here, but clients look for it under these keys."""
    original = {
        "originalFileFormat": file.content_type,
        "originalFormatLabel": file.friendly_type,
        "originalFileSize": file.size,
        "originalFileName": file.label,
    }
    report = {"status": file.table_status, "reason": file.table_reason or None, "notes": file.table_notes or None}
    return {**(original if file.table_status == "described" else {}), "ingest": present(report)}


def _license_json(license: LicenseRecord) -> Json:
    named = {"name": license.name, "uri": license.uri, "iconUri": license.icon_uri or None}
    return present(named) | rights_json(license.spdx_id)


def _day(moment: datetime | None) -> date | None:
    return moment.date() if moment else None


def _render(version: VersionRecord) -> Iterator[bytes]:
    return json_pieces(dataset_json(version.dataset) | {"datasetVersion": version_json(version)})


DATAVERSE_JSON = Exporter(display_name="JSON", media_type="application/json", render=_render, harvestable=True)
