"""Dublin Core: DCMI terms as `dcterms`, and the fifteen elements that OAI-PMH requires as `oai_dc`."""

from datetime import UTC, date

from exporters.coverage import Period, periods
from exporters.plugin import Exporter
from exporters.records import Fields, VersionRecord
from exporters.study import rights
from exporters.xmlwriter import Document, Element, clean

_DC = "http://purl.org/dc/elements/1.1/"
_DCTERMS = "http://purl.org/dc/terms/"
_OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
_OAI_DC_SCHEMA = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"

# Dataverse names the element after the relation, though DCMI defines no such terms. Listing them keeps a
# site's own additions to the vocabulary from becoming element names.
_RELATIONS = frozenset({"IsCitedBy", "Cites", "IsSupplementTo", "IsSupplementedBy", "IsReferencedBy", "References"})


def _render_dcterms(record: VersionRecord) -> bytes:
    fields = record.metadata
    namespaces = {"": "http://dublincore.org/documents/dcmi-terms/", "dc": _DC, "dcterms": _DCTERMS}
    root = Document("metadata", namespaces=namespaces, declaration=True)
    _write_shared_elements(root, "dcterms", record)
    root.add_each("dcterms:alternative", fields.texts("alternativeTitle"))
    root.add("dcterms:date", fields.text("productionDate") or _iso(_publication_date(record)))
    root.add("dcterms:dateSubmitted", fields.text("dateOfDeposit"))
    root.add("dcterms:issued", _iso(_publication_date(record)))
    root.add("dcterms:modified", record.updated_at.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"))
    for publication in fields.groups("publication"):
        relation = publication.text("publicationRelationType")
        root.add(f"dcterms:{relation if relation in _RELATIONS else 'isReferencedBy'}", _reference(publication))
    root.add_each("dcterms:type", fields.texts("kindOfData"))
    root.add_each("dcterms:temporal", [day for period in _periods(fields) for day in period])
    root.add_each("dcterms:spatial", _places(fields))
    if record.license:
        root.add("dcterms:license", record.license.name)
    root.add_each("dcterms:rights", rights(record))
    return root.finish()


def _render_oai_dc(record: VersionRecord) -> bytes:
    fields = record.metadata
    root = Document("oai_dc:dc", namespaces={"oai_dc": _OAI_DC, "dc": _DC}, schema=_OAI_DC_SCHEMA)
    _write_shared_elements(root, "dc", record)
    root.add_each("dc:relation", map(_reference, fields.groups("publication")))
    root.add("dc:date", _iso(record.citation_date or _publication_date(record)))
    root.add("dc:type", "Dataset")
    root.add_each("dc:coverage", [period.interval() for period in _periods(fields)])
    root.add_each("dc:coverage", _places(fields))
    if record.license:
        root.add_each("dc:rights", [record.license.name, record.license.uri])
    root.add_each("dc:rights", rights(record))
    return root.finish()


def _write_shared_elements(root: Element, prefix: str, record: VersionRecord) -> None:
    fields = record.metadata
    elements = {
        "title": fields.texts("title"),
        "identifier": [record.dataset.pid_url],
        "creator": fields.child_texts("author", "authorName"),
        "publisher": [record.dataset.publisher],
        "description": fields.child_texts("dsDescription", "dsDescriptionValue"),
        "subject": [
            *fields.texts("subject"),
            *fields.child_texts("keyword", "keywordValue"),
            *fields.child_texts("topicClassification", "topicClassValue"),
        ],
        "language": fields.texts("language"),
        "contributor": [*fields.texts("depositor"), *fields.child_texts("contributor", "contributorName")],
        "source": fields.texts("dataSources"),
        "relation": fields.texts("relatedDatasets"),
    }
    for name, texts in elements.items():
        root.add_each(f"{prefix}:{name}", texts)


def _publication_date(record: VersionRecord) -> date | None:
    return record.dataset.published_at.date() if record.dataset.published_at else None


def _iso(day: date | None) -> str:
    return day.isoformat() if day else ""


def _reference(publication: Fields) -> str:
    parts = ("publicationCitation", "publicationIDType", "publicationIDNumber", "publicationURL")
    return ", ".join(text for part in parts if (text := clean(publication.text(part))))


def _periods(fields: Fields) -> list[Period]:
    return periods(fields, "timePeriodCovered") + periods(fields, "dateOfCollection")


def _places(fields: Fields) -> list[str]:
    parts = ("city", "state", "country", "otherGeographicCoverage")
    return [place.text(part) for place in fields.groups("geographicCoverage") for part in parts]


DCTERMS = Exporter(
    display_name="Dublin Core",
    media_type="application/xml",
    render=_render_dcterms,
    xml_namespace=_DCTERMS,
    xml_schema_location="http://dublincore.org/schemas/xmls/qdc/dcterms.xsd",
    xml_schema_version="2.0",
)

OAI_DC = Exporter(
    display_name="Dublin Core",
    media_type="application/xml",
    render=_render_oai_dc,
    harvestable=True,
    visible=False,
    xml_namespace=_OAI_DC,
    xml_schema_location=_OAI_DC_SCHEMA,
    xml_schema_version="2.0",
)
