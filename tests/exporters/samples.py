"""Records for the exporter tests, and readers for what comes out."""

from dataclasses import replace
from datetime import UTC, date, datetime
from typing import Any

from lxml import etree

from exporters.plugin import Exporter
from exporters.records import DatasetRecord, Fields, FileGroup, FileRecord, LanguageRecord, LicenseRecord, VersionRecord

NAMESPACES = {
    "d": "ddi:codebook:2_5",
    "k": "http://datacite.org/schema/kernel-4",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
}

DATASET = DatasetRecord(
    id=7,
    pid="doi:10.5072/FK2/TIDE01",
    pid_url="https://doi.org/10.5072/FK2/TIDE01",
    protocol="doi",
    authority="10.5072",
    identifier="FK2/TIDE01",
    publisher="Coastal Archive",
    storage_identifier="file://10.5072/FK2/TIDE01",
    published_at=datetime(2024, 3, 1, 9, tzinfo=UTC),
)

TERMS = {
    "termsOfUse": "Research use only.",
    "confidentialityDeclaration": "Sign the pledge.",
    "specialPermissions": "Ask the harbour board.",
    "restrictions": "No resale.",
    "citationRequirements": "Cite the survey.",
    "depositorRequirements": "Send us your paper.",
    "conditions": "Delete after use.",
    "disclaimer": "Not for navigation.",
    "termsOfAccess": "Apply in writing.",
    "dataAccessPlace": "Reading room",
    "originalArchive": "Port library",
    "availabilityStatus": "Available",
    "contactForAccess": "The archivist",
    "sizeOfCollection": "3 files",
    "studyCompletion": "Complete",
}


def box(west: str, east: str, south: str, north: str) -> dict[str, str]:
    return {"westLongitude": west, "eastLongitude": east, "southLatitude": south, "northLatitude": north}


# Every field that an XML exporter reads.
EVERY_FIELD: dict[str, Any] = {
    "title": "Harbour tides",
    "subtitle": "Gauges and interviews",
    "alternativeTitle": ["Tide survey"],
    "alternativeURL": "https://example.org/tides",
    "otherId": [{"otherIdAgency": "Port office", "otherIdValue": "PO-12"}],
    "author": [
        {
            "authorName": "Marsh, Una",
            "authorAffiliation": "Shore College",
            "authorIdentifierScheme": "ORCID",
            "authorIdentifier": "0000-0000-0000-0001",
        }
    ],
    "datasetContact": [
        {
            "datasetContactName": "Tide desk",
            "datasetContactAffiliation": "Pier office",
            "datasetContactEmail": "tides@example.org",
        }
    ],
    "dsDescription": [{"dsDescriptionValue": "Hourly heights.", "dsDescriptionDate": "2023-11"}],
    "subject": ["Earth and Environmental Sciences"],
    "keyword": [
        {"keywordValue": "tides", "keywordVocabulary": "Sea words", "keywordVocabularyURI": "https://example.org/sea"}
    ],
    "topicClassification": [
        {"topicClassValue": "Coasts", "topicClassVocab": "Topics", "topicClassVocabURI": "https://example.org/topics"}
    ],
    "publication": [
        {
            "publicationRelationType": "IsSupplementTo",
            "publicationCitation": "Spring tides (2023)",
            "publicationIDType": "doi",
            "publicationIDNumber": "10.5072/spring",
            "publicationURL": "https://example.org/spring",
        }
    ],
    "notesText": "One gauge was moved.",
    "language": ["Welsh"],
    "producer": [{"producerName": "Gauge unit", "producerAffiliation": "Harbour trust", "producerAbbreviation": "GU"}],
    "productionDate": "2023-10-05",
    "productionPlace": ["North pier"],
    "contributor": [{"contributorType": "Funder", "contributorName": "Sea fund"}],
    "grantNumber": [{"grantNumberAgency": "Coast council", "grantNumberValue": "CC-9"}],
    "distributor": [
        {
            "distributorName": "Chart shop",
            "distributorAffiliation": "Pilots' guild",
            "distributorAbbreviation": "CS",
            "distributorURL": "https://example.org/charts",
        }
    ],
    "distributionDate": "2024-01-02",
    "depositor": "Reed, Ivo",
    "dateOfDeposit": "2023-12-24",
    "timePeriodCovered": [{"timePeriodCoveredStart": "2019", "timePeriodCoveredEnd": "2022"}],
    "dateOfCollection": [{"dateOfCollectionStart": "2020-01", "dateOfCollectionEnd": "2022-06"}],
    "kindOfData": ["Measurements"],
    "series": [{"seriesName": "Harbour studies", "seriesInformation": "Yearly since 1990."}],
    "software": [{"softwareName": "Tidelog", "softwareVersion": "4.2"}],
    "relatedMaterial": ["Gauge manual"],
    "relatedDatasets": ["Estuary tides"],
    "otherReferences": ["Almanac"],
    "dataSources": ["Logbooks"],
    "originOfSources": "Kept by pilots.",
    "characteristicOfSources": "Handwritten.",
    "accessToSources": "On request.",
    "geographicCoverage": [
        {"country": "Ireland", "state": "Munster", "city": "Cork", "otherGeographicCoverage": "Bay"}
    ],
    "geographicUnit": ["Berth"],
    "geographicBoundingBox": [box("-8.5", "-8.1", "51.7", "51.9"), box("-10", "-9", "52", "53")],
    "unitOfAnalysis": ["Gauge"],
    "universe": ["All berths"],
    "timeMethod": "Time series",
    "dataCollector": "Pilots",
    "collectorTraining": "One day",
    "frequencyOfDataCollection": "Hourly",
    "samplingProcedure": "Every second berth",
    "targetSampleSize": {"targetSampleActualSize": "40", "targetSampleSizeFormula": "berths / 2"},
    "deviationsFromSampleDesign": "Two berths closed",
    "collectionMode": ["Automatic"],
    "researchInstrument": "Float gauge",
    "dataCollectionSituation": "Stormy",
    "actionsToMinimizeLoss": "Spare batteries",
    "controlOperations": "Weekly checks",
    "weighting": "By depth",
    "cleaningOperations": "Spikes removed",
    "datasetLevelErrorNotes": "Clock drift",
    "responseRate": "92%",
    "samplingErrorEstimates": "2 cm",
    "otherDataAppraisal": "Compared with charts",
    "socialScienceNotes": {
        "socialScienceNotesType": "Caveat",
        "socialScienceNotesSubject": "Datum",
        "socialScienceNotesText": "Heights are above chart datum.",
    },
}


def make_file(number: int = 1, **changes: Any) -> FileRecord:
    moment = datetime(2024, 2, 1, tzinfo=UTC)
    file = FileRecord(
        id=number,
        label=f"gauge-{number}.csv",
        content_type="text/csv",
        friendly_type="Comma Separated Values",
        size=12,
        md5="0" * 32,
        download_url=f"https://data.example.org/api/access/datafile/{number}",
        page_url=f"https://data.example.org/file.xhtml?fileId={number}",
        storage_identifier=f"file://{number}",
        created_at=moment,
        updated_at=moment,
    )
    return replace(file, **changes)


def make_record(fields: dict[str, Any] | None = None, **changes: Any) -> VersionRecord:
    record = VersionRecord(
        dataset=DATASET,
        id=3,
        state="RELEASED",
        major=2,
        minor=0,
        created_at=datetime(2024, 5, 1, tzinfo=UTC),
        updated_at=datetime(2024, 5, 2, 10, 30, 15, 999, tzinfo=UTC),
        released_at=datetime(2024, 5, 3, tzinfo=UTC),
        citation='Marsh, Una, 2024, "Harbour tides", V2',
        citation_date=date(2024, 3, 1),
        metadata=Fields({"title": "Harbour tides"} if fields is None else fields),
        metadata_blocks={},
        license=LicenseRecord(name="Open Sea 1.0", uri="https://example.org/open-sea"),
        terms={},
        files=[],
        site_url="https://data.example.org",
        page_url=f"https://data.example.org/dataset.xhtml?persistentId={DATASET.pid}",
    )
    return replace(record, **changes)


def full_record() -> VersionRecord:
    file = make_file(description="North gauge", directory="raw/2022", categories=["Data"])
    return make_record(
        EVERY_FIELD,
        terms=TERMS,
        files=[file],
        file_groups=[FileGroup(content_type="text/csv", count=1, size=12)],
        languages=[LanguageRecord(name="Welsh", code="cym", tag="cy")],
        note="Adds 2022.",
    )


def draft_record() -> VersionRecord:
    """The first draft of a dataset, with nothing filled in."""
    dataset = replace(DATASET, published_at=None, latest_state="DRAFT")
    unset = dict.fromkeys(["major", "minor", "released_at", "citation_date", "license"])
    return make_record({}, dataset=dataset, state="DRAFT", **unset)


def output(exporter: Exporter, record: VersionRecord) -> bytes:
    return b"".join(exporter.pieces(record))


def export(exporter: Exporter, record: VersionRecord) -> etree._Element:
    return etree.fromstring(output(exporter, record))


def texts(root: etree._Element, path: str) -> list[str]:
    """The text of each element or attribute that an XPath finds."""
    found: Any = root.xpath(path, namespaces=NAMESPACES)
    return [item if isinstance(item, str) else item.text or "" for item in found]
