from datetime import date, datetime, timedelta, timezone

import pytest
from lxml import etree

from exporters.dublin_core import DCTERMS, OAI_DC
from exporters.plugin import Exporter
from exporters.records import VersionRecord
from tests.exporters.samples import NAMESPACES, draft_record, export, full_record, make_record

REFERENCE = "Spring tides (2023), doi, 10.5072/spring, https://example.org/spring"
PLACES = ["Cork", "Munster", "Ireland", "Bay"]
RIGHTS = [
    "Research use only.",
    "Sign the pledge.",
    "Ask the harbour board.",
    "No resale.",
    "Cite the survey.",
    "Send us your paper.",
    "Delete after use.",
    "Not for navigation.",
    "Apply in writing.",
]
IN_BOTH = {
    "title": ["Harbour tides"],
    "identifier": ["https://doi.org/10.5072/FK2/TIDE01"],
    "creator": ["Marsh, Una"],
    "publisher": ["Coastal Archive"],
    "description": ["Hourly heights."],
    "subject": ["Earth and Environmental Sciences", "tides", "Coasts"],
    "language": ["Welsh"],
    "contributor": ["Reed, Ivo", "Sea fund"],
    "source": ["Logbooks"],
}


def elements(exporter: Exporter, record: VersionRecord) -> dict[str, list[str | None]]:
    found: dict[str, list[str | None]] = {}
    for element in export(exporter, record):
        name = etree.QName(element)
        assert name.namespace == NAMESPACES["dc" if exporter is OAI_DC else "dcterms"]
        found.setdefault(name.localname, []).append(element.text)
    return found


def test_dcterms_of_a_full_record() -> None:
    assert elements(DCTERMS, full_record()) == IN_BOTH | {
        "alternative": ["Tide survey"],
        "relation": ["Estuary tides"],
        "IsSupplementTo": [REFERENCE],
        "date": ["2023-10-05"],
        "dateSubmitted": ["2023-12-24"],
        "issued": ["2024-03-01"],
        "modified": ["2024-05-02T10:30:15Z"],
        "type": ["Measurements"],
        "temporal": ["2019", "2022", "2020-01", "2022-06"],
        "spatial": PLACES,
        "license": ["Open Sea 1.0"],
        "rights": RIGHTS,
    }


def test_oai_dc_of_a_full_record() -> None:
    assert elements(OAI_DC, full_record()) == IN_BOTH | {
        "relation": ["Estuary tides", REFERENCE],
        "date": ["2024-03-01"],
        "type": ["Dataset"],
        "coverage": ["2019/2022", "2020-01/2022-06", *PLACES],
        "rights": ["Open Sea 1.0", "https://example.org/open-sea", *RIGHTS],
    }


def test_an_empty_draft_has_no_publication_date_or_empty_elements() -> None:
    assert set(elements(DCTERMS, draft_record())) == {"identifier", "publisher", "modified"}
    assert set(elements(OAI_DC, draft_record())) == {"identifier", "publisher", "type"}


def test_dcterms_date_falls_back_to_the_publication_date() -> None:
    assert elements(DCTERMS, make_record())["date"] == ["2024-03-01"]


def test_oai_dc_date_is_the_citation_date() -> None:
    assert elements(OAI_DC, make_record(citation_date=date(1999, 1, 2)))["date"] == ["1999-01-02"]


def test_the_modification_time_is_in_utc() -> None:
    record = make_record(updated_at=datetime(2024, 5, 2, 1, tzinfo=timezone(timedelta(hours=2))))
    assert elements(DCTERMS, record)["modified"] == ["2024-05-01T23:00:00Z"]


@pytest.mark.parametrize("relation", ["", "is <odd> to"])
def test_a_missing_or_unknown_relation_is_a_reference(relation: str) -> None:
    record = make_record({"publication": [{"publicationRelationType": relation, "publicationCitation": "Neaps"}]})
    assert elements(DCTERMS, record)["isReferencedBy"] == ["Neaps"]
