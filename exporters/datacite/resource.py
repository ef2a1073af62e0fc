"""The `resource` element. Its size does not depend on the number of files."""

import re

from exporters.coverage import boxes, periods, places
from exporters.datacite.people import write_contributors, write_creators, write_funders
from exporters.datacite.vocabularies import IDENTIFIER_TYPES, RELATION_TYPES, UNAVAILABLE, term
from exporters.records import Fields, VersionRecord
from exporters.study import Access, abstracts, access, publications, rights
from exporters.text import distinct, iri, joined, plain_text
from exporters.xmlwriter import Document, Element, clean

NAMESPACE = "http://datacite.org/schema/kernel-4"
SCHEMA_LOCATION = "http://schema.datacite.org/meta/kernel-4.5/metadata.xsd"

_ACCESS = {
    Access.OPEN: "openAccess",
    Access.EMBARGOED: "embargoedAccess",
    Access.ON_REQUEST: "restrictedAccess",
    Access.CLOSED: "closedAccess",
}
_DATES = {"Issued": "distributionDate", "Created": "productionDate", "Submitted": "dateOfDeposit"}
_METHODS = ("originOfSources", "characteristicOfSources", "accessToSources")
_EDGES = ("westBoundLongitude", "eastBoundLongitude", "southBoundLatitude", "northBoundLatitude")
_DOI_PREFIX = re.compile(r"\A(?:doi:\s*|https?://(?:dx\.)?doi\.org/)", re.IGNORECASE)


def render_resource(record: VersionRecord, *, declaration: bool, usual_relation: str) -> bytes:
    fields, dataset = record.metadata, record.dataset
    root = Document("resource", namespaces={"": NAMESPACE}, schema=SCHEMA_LOCATION, declaration=declaration)
    kind = "DOI" if dataset.protocol == "doi" else "Handle"
    root.add("identifier", f"{dataset.authority}/{dataset.identifier}", identifierType=kind)
    write_creators(root.child("creators"), fields)
    _write_titles(root.child("titles"), fields)
    root.add("publisher", clean(dataset.publisher) or UNAVAILABLE)
    root.add("publicationYear", f"{record.year:04}")
    _write_subjects(root.child("subjects"), fields)
    write_contributors(root.child("contributors"), fields)
    _write_dates(root.child("dates"), record)
    root.add("language", next((language.tag for language in record.languages if language.tag), ""))
    root.child("resourceType", joined(";", *fields.texts("kindOfData")), resourceTypeGeneral="Dataset")
    _write_other_identifiers(root.child("alternateIdentifiers"), fields)
    _write_relations(root.child("relatedIdentifiers"), fields, usual_relation)
    if groups := list(record.file_groups):
        root.child("sizes").add("size", str(sum(group.size for group in groups)))
        root.child("formats").add_each("format", distinct(*(group.content_type for group in groups)))
    root.add("version", record.number)
    _write_rights(root.child("rightsList"), record)
    _write_descriptions(root.child("descriptions"), fields)
    _write_places(root.child("geoLocations"), fields)
    write_funders(root.child("fundingReferences"), fields)
    root.drop_empty_children()
    return root.finish()


def _write_titles(titles: Element, fields: Fields) -> None:
    titles.add("title", clean(fields.text("title")) or UNAVAILABLE)
    titles.add_each("title", fields.texts("subtitle"), titleType="Subtitle")
    titles.add_each("title", fields.texts("alternativeTitle"), titleType="AlternativeTitle")


def _write_subjects(subjects: Element, fields: Fields) -> None:
    subjects.add_each("subject", distinct(*fields.texts("subject")))
    for keyword in fields.groups("keyword"):
        subjects.add(
            "subject",
            keyword.text("keywordValue") or keyword.text("keywordTermURI"),
            subjectScheme=keyword.text("keywordVocabulary"),
            schemeURI=iri(keyword.text("keywordVocabularyURI")),
            valueURI=iri(keyword.text("keywordTermURI")),
        )
    for topic in fields.groups("topicClassification"):
        scheme, address = topic.text("topicClassVocab"), iri(topic.text("topicClassVocabURI"))
        subjects.add("subject", topic.text("topicClassValue"), subjectScheme=scheme, schemeURI=address)


def _write_dates(dates: Element, record: VersionRecord) -> None:
    fields = record.metadata
    for kind, field in _DATES.items():
        dates.add("date", fields.text(field), dateType=kind)
    if published := record.dataset.published_at:
        opening = [group.embargo_until for group in record.file_groups if group.embargo_until]
        dates.add("date", max([published.date(), *opening]).isoformat(), dateType="Available")
    if record.released_at:
        dates.add("date", record.released_at.date().isoformat(), dateType="Updated")
    dates.add_each("date", (one.interval() for one in periods(fields, "dateOfCollection")), dateType="Collected")
    covered = (one.interval() for one in periods(fields, "timePeriodCovered"))
    dates.add_each("date", covered, dateType="Other", dateInformation="Time period covered by the data")


def _write_other_identifiers(identifiers: Element, fields: Fields) -> None:
    for other in fields.groups("otherId"):
        agency = clean(other.text("otherIdAgency")) or UNAVAILABLE
        identifiers.add("alternateIdentifier", other.text("otherIdValue"), alternateIdentifierType=agency)
    identifiers.add("alternateIdentifier", iri(fields.text("alternativeURL")), alternateIdentifierType="URL")


def _write_relations(related: Element, fields: Fields, usual_relation: str) -> None:
    for publication in publications(fields):
        kind, identifier = term(IDENTIFIER_TYPES, publication.scheme), publication.identifier
        if not (kind and identifier):
            kind, identifier = "URL", publication.url
        related.add(
            "relatedIdentifier",
            _DOI_PREFIX.sub("", identifier) if kind == "DOI" else identifier,
            relationType=term(RELATION_TYPES, publication.relation) or usual_relation,
            relatedIdentifierType=kind,
        )


def _write_rights(rights_list: Element, record: VersionRecord) -> None:
    rights_list.child("rights", rightsURI=f"info:eu-repo/semantics/{_ACCESS[access(record)]}")
    if license := record.license:
        attributes = {"rightsURI": iri(license.uri), "xml:lang": "en"}
        if license.spdx_id:
            scheme = {"rightsIdentifierScheme": "SPDX", "schemeURI": "https://spdx.org/licenses/"}
            attributes |= {"rightsIdentifier": license.spdx_id, **scheme}
        rights_list.add("rights", license.name, **attributes)
    rights_list.add_each("rights", map(plain_text, rights(record)))


def _write_descriptions(descriptions: Element, fields: Fields) -> None:
    software = (
        joined(", ", one.text("softwareName"), one.text("softwareVersion")) for one in fields.groups("software")
    )
    series = (one.text(part) for one in fields.groups("series") for part in ("seriesName", "seriesInformation"))
    by_kind = {
        "Abstract": abstracts(fields),
        "TechnicalInfo": list(software),
        "SeriesInformation": list(map(plain_text, series)),
        "Methods": [plain_text(fields.text(field)) for field in _METHODS],
        "Other": [plain_text(fields.text("notesText"))],
    }
    for kind, texts in by_kind.items():
        descriptions.add_each("description", texts, descriptionType=kind)


def _write_places(locations: Element, fields: Fields) -> None:
    for place in distinct(*places(fields), *fields.texts("productionPlace")):
        locations.child("geoLocation").add("geoLocationPlace", place)
    for box in boxes(fields):
        edges = locations.child("geoLocation").child("geoLocationBox")
        for tag, degrees in zip(_EDGES, box, strict=True):
            edges.add(tag, degrees)
