import re

import pytest
from lxml import etree

from exporters.citations import CITATION_FORMATS
from exporters.citations.reference import full_reference
from tests.exporters.samples import draft_record, full_record, make_record, texts
from tests.support.api import data, refusal
from tests.support.files import deaccession

RENDER = {known.name: known.render for known in CITATION_FORMATS}


def cited(name, record):
    return RENDER[name](full_reference(record)).decode()


def test_bibtex():
    assert cited("BibTeX", full_record()).split("\r\n") == [
        "@data{FK2/TIDE01_2024,",
        "author = {Marsh, Una},",
        "publisher = {Coastal Archive},",
        "title = {{Harbour tides}},",
        "year = {2024},",
        "version = {V2},",
        "doi = {10.5072/FK2/TIDE01},",
        "url = {https://doi.org/10.5072/FK2/TIDE01}",
        "}",
        "",
    ]


def test_bibtex_keeps_text_from_being_tex_and_an_organization_whole():
    authors = [{"authorName": name} for name in ("Wind and Wave", "Marsh, Una")]
    entry = cited("BibTeX", make_record({"title": "5% }\n\\input{x} & a_b", "author": authors}))
    assert "author = {{Wind and Wave} and Marsh, Una}," in entry
    assert r"{{5\% \textbraceright{} \textbackslash{}input\textbraceleft{}x\textbraceright{} \& a\_b}}" in entry


def test_ris():
    tags = dict(re.findall(r"^(\w\w)  - (.*)\r$", cited("RIS", full_record()), re.MULTILINE))
    assert " ".join(tags) == "TY T1 T3 AU A2 A4 C3 DA DO ET KW LA PY RI SE UR PB ER"
    assert [tags[tag] for tag in ("TY", "AU", "DA", "PY")] == ["DATA", "Marsh, Una", "2020-01/2022-06", "2024"]


def test_a_line_break_cannot_start_a_ris_tag():
    lines = cited("RIS", make_record({"title": "Tides\r\nER  - \u2028TY  - BOOK"})).splitlines()
    assert [line for line in lines if line.startswith(("TY", "ER"))] == ["TY  - DATA", "ER  - "]


def test_endnote():
    root = etree.fromstring(cited("EndNote", full_record()).encode())
    assert texts(root, "//author") == ["Marsh, Una", "Gauge unit", "Coast council", "Sea fund"]
    assert texts(root, "//ref-type|//title|//year|//edition") == ["59", "Harbour tides", "2024", "V2"]
    assert texts(root, "//electronic-resource-num") == ["10.5072/FK2/TIDE01"]


@pytest.mark.parametrize("name", RENDER)
def test_a_draft_is_cited_as_one(name):
    assert "DRAFT VERSION" in cited(name, draft_record())


@pytest.mark.parametrize(
    ("name", "media_type", "ending"),
    [
        ("bibtex", "text/plain", "bib"),
        ("RIS", "text/plain", "ris"),
        ("EndNote", "text/xml", "xml"),
        ("CSL", "application/json", "json"),
        ("Internal", "text/html", "html"),
    ],
)
def test_a_citation_is_a_download(admin, guest, dataset, name, media_type, ending):
    admin.publish(dataset)
    path = f"datasets/:persistentId/versions/1.0/citation/{name}"
    response = guest.get(path, params={"persistentId": admin.pid(dataset)})
    assert (response.headers["Content-Type"].split(";")[0], "Tide gauge readings" in response.text) == (
        media_type,
        True,
    )
    assert response.headers["Content-Disposition"].endswith(f".{ending}")


def test_csl_names_people_by_their_parts(admin, dataset):
    admin.edit(dataset, author=[{"authorName": "Marsh, Una"}, {"authorName": "Coast Institute"}])
    item = admin.get(f"datasets/{dataset}/versions/:draft/citation/CSL").json()
    assert item["author"] == [{"family": "Marsh", "given": "Una"}, {"literal": "Coast Institute"}]


def test_an_unknown_format_is_refused(admin, dataset):
    assert "BibTeX, RIS" in refusal(admin.get(f"datasets/{dataset}/versions/:draft/citation/APA"), 400)


def test_a_tombstones_citation_tells_the_public_no_more_than_its_text(admin, guest, dataset):
    admin.edit(dataset, keyword=[{"keywordValue": "withheld"}])
    admin.publish(dataset)
    data(deaccession(admin, dataset, "1.0"))
    path = f"datasets/{dataset}/versions/1.0/citation/RIS"
    refusal(guest.get(path), 404)
    seen = [client.get(path, params={"includeDeaccessioned": True}).text for client in (guest, admin)]
    assert [("DEACCESSIONED" in text, "withheld" in text) for text in seen] == [(True, False), (True, True)]
