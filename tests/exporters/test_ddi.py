from collections.abc import Iterator
from dataclasses import replace
from itertools import count, groupby
from typing import Any

import pytest
from lxml import etree

from exporters.ddi import DDI, OAI_DDI
from exporters.ddi.codebook import FILES_PER_PIECE
from exporters.records import FileRecord, LicenseRecord
from exporters.xmlwriter import DECLARATION
from tests.exporters.samples import (
    DATASET,
    EVERY_FIELD,
    TERMS,
    box,
    draft_record,
    export,
    full_record,
    make_file,
    make_record,
    output,
    texts,
)

# The sequences of the Codebook 2.5 schema, as far as they are used. These run where the XSD is not at hand.
ORDER = {
    ".": "docDscr stdyDscr otherMat",
    "docDscr/citation": "titlStmt distStmt verStmt biblCit",
    "docDscr/citation/verStmt": "version notes",
    "stdyDscr": "citation stdyInfo method dataAccs othrStdyMat notes",
    "stdyDscr/citation": "titlStmt rspStmt prodStmt distStmt serStmt holdings notes language",
    "stdyDscr/citation/titlStmt": "titl subTitl altTitl IDNo",
    ".//rspStmt": "AuthEnty othId",
    ".//prodStmt": "producer prodDate prodPlac software fundAg grantNo",
    "stdyDscr/citation/distStmt": "distrbtr contact depositr depDate distDate",
    ".//serStmt": "serName serInfo",
    ".//stdyInfo": "subject abstract sumDscr notes",
    ".//subject": "keyword topcClas",
    ".//sumDscr": "timePrd collDate nation geogCover geogUnit geoBndBox boundPoly anlyUnit universe dataKind",
    ".//geoBndBox": "westBL eastBL southBL northBL",
    ".//point": "gringLat gringLon",
    ".//method": "dataColl notes anlyInfo",
    ".//dataColl": "timeMeth dataCollector collectorTraining frequenc sampProc targetSampleSize deviat collMode "
    "resInstru sources collSitu actMin ConOps weight cleanOps",
    ".//targetSampleSize": "sampleSize sampleSizeFormula",
    ".//sources": "dataSrc srcOrig srcChar srcDocu",
    ".//anlyInfo": "respRate EstSmpErr dataAppr",
    ".//dataAccs": "setAvail useStmt notes",
    ".//setAvail": "accsPlac origArch avlStatus collSize complete",
    ".//useStmt": "confDec specPerm restrctn contact citReq deposReq conditions disclaimer",
    ".//othrStdyMat": "relMat relStdy relPubl othRefs",
    ".//relPubl/citation": "titlStmt biblCit notes",
    "otherMat": "labl txt notes",
}


def codebook(fields: dict[str, Any] | None = None, **changes: Any) -> etree._Element:
    return export(DDI, make_record(fields, **changes))


def leaves(value: Any) -> list[str]:
    if isinstance(value, str):
        return [value]
    return [leaf for item in (value.values() if isinstance(value, dict) else value) for leaf in leaves(item)]


@pytest.mark.parametrize(("path", "children"), ORDER.items(), ids=list(ORDER))
def test_elements_are_in_the_order_of_the_schema(path: str, children: str) -> None:
    parent = export(DDI, full_record()).find(path, {"": "ddi:codebook:2_5"})
    assert parent is not None
    assert [name for name, _ in groupby(etree.QName(child).localname for child in parent)] == children.split()


def test_every_deposited_value_is_carried() -> None:
    found = set(texts(export(DDI, full_record()), "//* | //@*"))
    assert set(leaves([EVERY_FIELD, TERMS])) - found == {"ORCID", "0000-0000-0000-0001"}
    assert "ORCID: 0000-0000-0000-0001" in found


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("//d:docDscr//d:IDNo[@agency='DOI']", ["doi:10.5072/FK2/TIDE01"]),
        ("//d:docDscr//d:distDate", ["2024-03-01"]),
        ("//d:AuthEnty[@affiliation='Shore College']", ["Marsh, Una"]),
        ("//d:contact[@email='tides@example.org']", ["Tide desk"]),
        ("//d:fundAg", ["Sea fund", "Coast council"]),
        ("//d:holdings/@URI", ["https://doi.org/10.5072/FK2/TIDE01", "https://example.org/tides"]),
        ("//d:keyword[@xml:lang='en']", ["Earth and Environmental Sciences"]),
        ("//d:keyword[@vocabURI='https://example.org/sea']", ["tides"]),
        ("//d:timePrd[@cycle='P1'][@event='end']/@date", ["2022"]),
        ("//d:relPubl/d:ExtLink/@URI", ["https://example.org/spring"]),
        ("//d:setAvail/*", ["Reading room", "Port library", "Available", "3 files", "Complete"]),
        ("//d:useStmt/d:restrctn | //d:useStmt/d:contact", ["No resale.", "The archivist"]),
        ("//d:notes[@type='DVN:TOA']", ["Apply in writing."]),
        ("d:otherMat[@ID='f1'][@level='datafile']/@URI", ["https://data.example.org/api/access/datafile/1"]),
        ("d:otherMat/*", ["gauge-1.csv", "North gauge", "text/csv", "raw/2022", "Data"]),
    ],
)
def test_values_are_in_their_places(path: str, expected: list[str]) -> None:
    assert texts(export(DDI, full_record()), path) == expected


def test_oai_ddi_is_the_same_codebook() -> None:
    assert DECLARATION + output(OAI_DDI, full_record()) == output(DDI, full_record())


@pytest.mark.parametrize("tag", ["titl", "sumDscr", "sources", "anlyInfo", "setAvail", "useStmt", "othrStdyMat"])
def test_the_title_and_sections_are_written_even_when_empty(tag: str) -> None:
    assert texts(codebook({}), f"d:stdyDscr//d:{tag}") == [""]


@pytest.mark.parametrize(("minor", "number"), [(0, "2"), (1, "2.1")])
def test_a_release_gives_its_number_and_date(minor: int, number: str) -> None:
    assert texts(codebook(minor=minor), "//d:version[@type='RELEASED'][@date='2024-05-03']") == [number]


def test_a_draft_has_no_number_or_distribution_date() -> None:
    root = export(DDI, draft_record())
    assert texts(root, "//d:version[@type='DRAFT'][@date='2024-05-02']") == [""]
    assert texts(root, "//d:distDate") == []


def test_a_handle_names_its_agency() -> None:
    assert texts(codebook(dataset=replace(DATASET, protocol="hdl")), "//d:IDNo/@agency") == ["handle", "handle"]


def test_a_contact_needs_only_a_name_or_an_address() -> None:
    root = codebook({"datasetContact": [{"datasetContactName": "Desk"}, {"datasetContactEmail": "a@example.org"}, {}]})
    assert texts(root, "//d:contact") == ["Desk", ""]
    assert texts(root, "//d:contact/@*") == ["a@example.org"]


def test_the_licence_link_is_escaped_as_html() -> None:
    root = codebook(license=LicenseRecord(name="<b>A & B</b>", uri='https://example.org/?a&b="c"'))
    assert texts(root, "//d:notes[@type='DVN:TOU']") == [
        '<a href="https://example.org/?a&amp;b=&quot;c&quot;">&lt;b&gt;A &amp; B&lt;/b&gt;</a>'
    ]


def test_custom_terms_take_the_place_of_the_licence() -> None:
    assert texts(codebook(license=None, terms=TERMS), "//d:notes[@type='DVN:TOU']") == ["Research use only."]


def test_an_incomplete_bounding_box_is_left_out() -> None:
    root = codebook({"geographicBoundingBox": [box("5", "6", "7", "\x03"), box("1", "2", "3", "4")]})
    assert texts(root, "//d:geoBndBox/*") == ["1", "2", "3", "4"]
    assert texts(root, "//d:boundPoly") == []


def test_several_bounding_boxes_become_closed_polygons() -> None:
    root = codebook({"geographicBoundingBox": [box("1", "2", "3", "4"), box("5", "6", "7", "8")]})
    assert texts(root, "//d:geoBndBox/*") == ["1", "2", "3", "4"]
    assert texts(root, "//d:polygon[2]//d:gringLat") == ["7", "8", "8", "7", "7"]
    assert texts(root, "//d:polygon[2]//d:gringLon") == ["5", "5", "6", "6", "5"]


@pytest.mark.parametrize("size", ["about 40", "4.0", "٤٠", "9" * 40])
def test_a_sample_size_that_is_no_integer_is_kept_as_a_formula(size: str) -> None:
    root = codebook({"targetSampleSize": {"targetSampleActualSize": size}})
    assert (texts(root, "//d:sampleSize"), texts(root, "//d:sampleSizeFormula")) == ([], [size])


def test_a_publication_without_a_citation_still_has_a_title() -> None:
    root = codebook({"publication": [{"publicationURL": "https://example.org/p"}, {"publicationIDType": "doi"}]})
    assert texts(root, "//d:relPubl//d:titl") == ["https://example.org/p"]


def test_a_keyword_without_a_term_is_given_by_its_uri() -> None:
    root = codebook({"keyword": [{"keywordTermURI": "https://example.org/k"}]})
    assert texts(root, "//d:keyword") == ["https://example.org/k"]


def test_files_are_read_only_as_the_pieces_are_taken() -> None:
    numbers = count(1)

    def files() -> Iterator[FileRecord]:
        for _ in range(10 * FILES_PER_PIECE):
            yield make_file(next(numbers))

    pieces = DDI.pieces(make_record(files=files()))
    next(pieces)
    assert next(pieces).count(b"<otherMat ") == FILES_PER_PIECE
    assert next(numbers) == 2 * FILES_PER_PIECE + 1


@pytest.mark.parametrize("total", [0, FILES_PER_PIECE, 2 * FILES_PER_PIECE + 1])
def test_every_file_is_listed_once(total: int) -> None:
    root = codebook(files=[make_file(number) for number in range(total)])
    assert texts(root, "d:otherMat/@ID") == [f"f{number}" for number in range(total)]
