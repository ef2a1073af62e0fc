from apps.core.pages import dataverse_page
from apps.datasets.licensing import all_licenses
from apps.datasets.models import DatasetVersion
from apps.datasets.repositories import DatasetAccess
from apps.dataverses.repositories import publisher, visible_owners
from apps.metadatablocks.linked_data import linked_terms
from apps.metadatablocks.native_form import without_emails
from apps.metadatablocks.repositories import current_schema
from exporters.dataverse_json import Json, present

VOCABULARIES = {
    "dcterms": "http://purl.org/dc/terms/",
    "dvcore": "https://dataverse.org/schema/core#",
    "ore": "http://www.openarchives.org/ore/terms/",
    "schema": "http://schema.org/",
}


def linked_json(access: DatasetAccess, version: DatasetVersion) -> Json:
    schema, dataset = current_schema(), access.dataset
    terms, context = linked_terms(
        schema, version.metadata if access.sees_emails else without_emails(schema, version.metadata)
    )
    part_of = None
    for owner in visible_owners(access.principal, dataset):
        described = {"schema:name": owner.name, "schema:description": owner.description or None}
        part_of = present({"@id": dataverse_page(owner.alias), **described, "schema:isPartOf": part_of})
    return present(
        {
            **terms,
            "@id": dataset.pid.url,
            "@type": ["ore:Aggregation", "schema:Dataset"],
            "schema:version": version.number,
            "schema:name": version.title,
            "schema:dateModified": version.updated_at,
            "schema:datePublished": dataset.published_at and dataset.published_at.date(),
            "schema:creativeWorkStatus": version.state,
            "schema:license": all_licenses()[version.license_id].uri if version.license_id else None,
            **{f"dvcore:{name}": text for name, text in version.terms.items()},
            "dvcore:fileTermsOfAccess": {"dvcore:fileRequestAccess": version.file_access_request},
            "schema:includedInDataCatalog": publisher(),
            "schema:isPartOf": part_of,
            "@context": context | VOCABULARIES,
        }
    )
