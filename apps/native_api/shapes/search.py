from collections.abc import Mapping
from dataclasses import dataclass

from django.conf import settings

from apps.core.pages import dataverse_page
from apps.core.site_settings import EXCLUDE_EMAIL
from apps.datasets.citations import cite
from apps.datasets.records import dataset_record
from apps.files.media_types import friendly_type
from apps.metadatablocks.native_form import without_emails, write_blocks
from apps.metadatablocks.repositories import current_schema
from apps.search.finding import count_published_datasets
from apps.search.highlights import snippets
from apps.search.hits import DatasetHit, DataverseHit, FileHit, Hit
from apps.search.queries import Query
from exporters.dataverse_json import Json, present
from exporters.records import Fields


@dataclass(frozen=True, kw_only=True)
class HitWriter:
    entity_ids: bool
    relevance_to: Query | None
    metadata_fields: frozenset[str]
    visible: Query

    def __call__(self, hit: Hit) -> Json:
        if isinstance(hit, DatasetHit):
            entity_id, shown = hit.dataset.pk, _dataset(hit) | {"metadataBlocks": self._metadata(hit)}
        elif isinstance(hit, FileHit):
            entity_id, shown = hit.entry.file_id, _file(hit)
        else:
            entity_id, shown = hit.dataverse.pk, _dataverse(hit, self.visible)
        if self.relevance_to:
            matches = [{name: {"snippets": found}} for name, found in snippets(hit, self.relevance_to).items()]
            shown |= {"matches": matches, "score": hit.score}
        return present(shown | {"entity_id": entity_id if self.entity_ids else None})

    def _metadata(self, hit: DatasetHit) -> Mapping[str, object] | None:
        if not self.metadata_fields:
            return None
        schema = current_schema()
        chosen = {name: value for name, value in hit.version.metadata.items() if name in self.metadata_fields}
        return write_blocks(schema, without_emails(schema, chosen) if EXCLUDE_EMAIL() else chosen)


def _dataverse(hit: DataverseHit, visible: Query) -> Json:
    dataverse = hit.dataverse
    return {
        "name": dataverse.name,
        "type": "dataverse",
        "url": dataverse_page(dataverse.alias),
        "identifier": dataverse.alias,
        "description": dataverse.description or None,
        "affiliation": dataverse.affiliation or None,
        "published_at": dataverse.published_at,
        "publicationStatuses": ["Published" if dataverse.is_published else "Unpublished"],
        "parentDataverseName": hit.parent and hit.parent.name,
        "parentDataverseIdentifier": hit.parent and hit.parent.alias,
        "datasetCount": count_published_datasets(dataverse, visible),
    }


def _dataset(hit: DatasetHit) -> Json:
    dataset, version, values = dataset_record(hit.dataset), hit.version, Fields(hit.version.metadata)
    citation = cite(hit.dataset, version)
    return {
        "name": version.title,
        "type": "dataset",
        "url": dataset.pid_url,
        "global_id": dataset.pid,
        "description": " ".join(values.child_texts("dsDescription", "dsDescriptionValue")),
        "published_at": version.released_at,
        "publisher": hit.parent and hit.parent.name,
        "citationHtml": citation.html,
        "identifier_of_dataverse": hit.parent and hit.parent.alias,
        "name_of_dataverse": hit.parent and hit.parent.name,
        "citation": citation.text,
        "publicationStatuses": hit.statuses,
        "storageIdentifier": dataset.storage_identifier,
        "keywords": values.child_texts("keyword", "keywordValue") or None,
        "subjects": values.texts("subject"),
        "fileCount": version.file_count,
        "versionId": version.pk,
        "versionState": version.state,
        "majorVersion": version.major,
        "minorVersion": version.minor,
        "createdAt": version.created_at,
        "updatedAt": version.updated_at,
        "contacts": [
            {"name": contact.text("datasetContactName"), "affiliation": contact.text("datasetContactAffiliation")}
            for contact in values.groups("datasetContact")
        ],
        "authors": values.child_texts("author", "authorName"),
    }


def _file(hit: FileHit) -> Json:
    entry, file = hit.entry, hit.entry.file
    return {
        "name": entry.label,
        "type": "file",
        "url": f"{settings.SITE_URL}/api/access/datafile/{file.pk}",
        "file_id": str(file.pk),
        "description": entry.description or None,
        "published_at": hit.published_at,
        "file_type": friendly_type(file.content_type),
        "file_content_type": file.content_type,
        "size_in_bytes": file.size,
        "md5": file.md5,
        "checksum": {"type": "MD5", "value": file.md5},
        "dataset_name": hit.version.title,
        "dataset_id": str(hit.dataset.pk),
        "dataset_persistent_id": str(hit.dataset.pid),
        "dataset_citation": cite(hit.dataset, hit.version).text,
        "restricted": entry.restricted,
        "canDownloadFile": hit.downloadable,
        "categories": entry.categories or None,
        "publicationStatuses": ["Unpublished", "Draft"] if hit.version.is_draft else ["Published"],
        "releaseOrCreateDate": hit.published_at or file.created_at,
    }
