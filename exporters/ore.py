"""An OAI-ORE resource map in JSON-LD: every field under its term URI, and every file."""

from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version
from urllib.parse import quote

from exporters.dataverse_json import Json, present
from exporters.pieces import json_pieces
from exporters.plugin import Exporter
from exporters.records import DataverseRecord, FileRecord, VersionRecord

VOCABULARIES = {
    "dcterms": "http://purl.org/dc/terms/",
    "dvcore": "https://dataverse.org/schema/core#",
    "ore": "http://www.openarchives.org/ore/terms/",
    "schema": "http://schema.org/",
}


def aggregation(record: VersionRecord) -> Json:
    """The version without its files, and with its `@context`."""
    dataset = record.dataset
    context: Mapping[str, str] = record.linked_metadata.get("@context", {})
    withdrawal = {"dvcore:reason": record.deaccession_reason, "dvcore:forwardUrl": record.deaccession_url or None}
    return present(
        {
            **record.linked_metadata,
            "@id": dataset.pid_url,
            "@type": ["ore:Aggregation", "schema:Dataset"],
            "schema:version": record.number,
            "schema:name": record.metadata.text("title"),
            "schema:dateModified": record.updated_at,
            "schema:datePublished": dataset.published_at and dataset.published_at.date(),
            "schema:creativeWorkStatus": record.state,
            **(withdrawal if record.deaccession_reason else {}),
            "schema:license": record.license and record.license.uri,
            **{f"dvcore:{name}": text for name, text in record.terms.items()},
            "dvcore:fileTermsOfAccess": {"dvcore:fileRequestAccess": record.file_access_request},
            "schema:includedInDataCatalog": dataset.publisher,
            "schema:isPartOf": _part_of(record.owners),
            "@context": {**context, **VOCABULARIES},
        }
    )


def _part_of(owners: Sequence[DataverseRecord]) -> Json | None:
    part_of = None
    for owner in owners:
        described = {"schema:name": owner.name, "schema:description": owner.description or None}
        part_of = present({"@id": owner.page_url, **described, "schema:isPartOf": part_of})
    return part_of


def _resource(file: FileRecord, version_id: int) -> Json:
    embargo = {"dvcore:dateAvailable": file.embargo_until, "dvcore:reason": file.embargo_reason or None}
    return present(
        {
            "@id": file.page_url,
            "@type": "ore:AggregatedResource",
            "schema:name": file.label,
            "schema:description": file.description,
            "schema:version": file.revision,
            "schema:sameAs": file.download_url,
            "schema:fileFormat": file.content_type,
            "dvcore:directoryLabel": file.directory or None,
            "dvcore:categories": file.categories or None,
            "dvcore:restricted": file.restricted,
            "dvcore:embargoed": present(embargo) or None,
            "dvcore:datasetVersionId": version_id,
            "dvcore:filesize": file.size,
            "dvcore:storageIdentifier": file.storage_identifier,
            "dvcore:rootDataFileId": file.root_id or -1,
            "dvcore:previousDataFileId": file.previous_id,
            "dvcore:checksum": None if file.is_link else {"@type": "MD5", "@value": file.md5},
        }
    )


def _render(record: VersionRecord) -> Iterator[bytes]:
    described = aggregation(record)
    pid, number = quote(record.dataset.pid, safe=":/"), ":draft" if record.major is None else record.number
    software = {"schema:name": "dataverse-py", "schema:version": version("dataverse-py")}
    return json_pieces(
        {
            "@context": described.pop("@context"),
            "@id": f"{record.site_url}/api/datasets/export?exporter=OAI_ORE&persistentId={pid}&version={number}",
            "@type": "ore:ResourceMap",
            "schema:additionalType": "Dataverse OREMap Format v1.0.1",
            "dcterms:modified": record.updated_at.date(),
            "dcterms:creator": record.dataset.publisher,
            "dvcore:generatedBy": {"@type": "schema:SoftwareApplication", **software, "schema:url": record.site_url},
            "ore:describes": {
                **described,
                "ore:aggregates": (_resource(file, record.id) for file in record.files),
                "schema:hasPart": (file.page_url for file in record.files),
            },
        }
    )


OAI_ORE = Exporter(display_name="OAI_ORE", media_type="application/json", render=_render, names_owners=True)
