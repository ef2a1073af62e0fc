"""DataCite's XSD is in no package, so `check` holds a record to the rules that it states."""

import re
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from lxml import etree

from exporters.datacite import DATACITE, OAI_DATACITE
from tests.exporters.samples import DATASET, NAMESPACES, draft_record, export, full_record, make_record, output, texts
from tests.exporters.strategies import records
from tests.support.api import data
from tests.support.files import embargo
from tests.support.rows import add_file_rows

REQUIRED = "identifier creators/k:creator titles/k:title publisher publicationYear resourceType"
AGENT = r"(givenName )?(familyName )?(nameIdentifier )*(affiliation )*"
CONTENT = {
    "creator": f"creatorName {AGENT}",
    "contributor": f"contributorName {AGENT}",
    "fundingReference": r"funderName (awardNumber )?",
    "geoLocationBox": "westBoundLongitude eastBoundLongitude southBoundLatitude northBoundLatitude ",
}
ATTRIBUTES = {
    ("contributor", "contributorType"): "ContactPerson|Distributor|Producer|DataCurator|Other",
    ("date", "dateType"): "Available|Collected|Created|Issued|Other|Submitted|Updated",
    ("description", "descriptionType"): "Abstract|Methods|SeriesInformation|TechnicalInfo|Other",
    ("relatedIdentifier", "relatedIdentifierType"): "DOI|URL",
    ("relatedIdentifier", "relationType"): "IsSupplementTo|IsCitedBy",
    ("alternateIdentifier", "alternateIdentifierType"): "(?s).+",
    ("nameIdentifier", "nameIdentifierScheme"): "(?s).+",
}


def check(root):
    def name(element):
        return etree.QName(element).localname

    assert all(texts(root, f"k:{path}") for path in REQUIRED.split())
    assert len(set(map(name, root))) == len(root)
    assert re.fullmatch(r"\d{4}", texts(root, "k:publicationYear")[0])
    assert all(abs(float(edge)) <= 180 for edge in texts(root, "//k:geoLocationBox/*"))
    assert not [uri for uri in texts(root, "//@schemeURI|//@valueURI|//@rightsURI") if re.search(r"[\s<>\[]", uri)]
    for tag, content in CONTENT.items():
        for element in root.iterfind(f".//k:{tag}", NAMESPACES):
            assert re.fullmatch(content, "".join(f"{name(child)} " for child in element))
    for (tag, attribute), allowed in ATTRIBUTES.items():
        assert all(re.fullmatch(allowed, one.get(attribute, "")) for one in root.iterfind(f".//k:{tag}", NAMESPACES))


@pytest.mark.parametrize("exporter", [DATACITE, OAI_DATACITE], ids=["Datacite", "oai_datacite"])
def test_every_field_goes_to_its_element(exporter):
    check(root := export(exporter, full_record()))
    expected = {
        "k:identifier[@identifierType='DOI']": ["10.5072/FK2/TIDE01"],
        "//k:creator/*": ["Marsh, Una", "Una", "Marsh", "https://orcid.org/0000-0000-0000-0001", "Shore College"],
        "//k:title": ["Harbour tides", "Gauges and interviews", "Tide survey"],
        "k:publicationYear": ["2024"],
        "//k:subject": ["Earth and Environmental Sciences", "tides", "Coasts"],
        "//@contributorType": ["Producer", "Distributor", "ContactPerson"],
        "//k:date": [
            "2024-01-02",
            "2023-10-05",
            "2023-12-24",
            "2024-03-01",
            "2024-05-03",
            "2020-01/2022-06",
            "2019/2022",
        ],
        "k:language": ["cy"],
        "//k:alternateIdentifier": ["PO-12", "https://example.org/tides"],
        "//k:relatedIdentifier[@relatedIdentifierType='DOI'][@relationType='IsSupplementTo']": ["10.5072/spring"],
        "//k:size|//k:format|k:version": ["12", "text/csv", "2.0"],
        "//@rightsURI": ["info:eu-repo/semantics/openAccess", "https://example.org/open-sea"],
        "//k:description[@descriptionType='Abstract']": ["Hourly heights."],
        "//k:geoLocationPlace": ["Cork, Munster, Ireland, Bay", "North pier"],
        "//k:westBoundLongitude": ["-8.5", "-10"],
        "//k:fundingReference/*": ["Coast council", "CC-9", "Sea fund"],
    }
    assert {path: texts(root, path) for path in expected} == expected


def test_only_the_form_for_openaire_lacks_the_declaration():
    assert [output(one, full_record()).startswith(b"<?xml") for one in (DATACITE, OAI_DATACITE)] == [True, False]


def test_an_empty_draft_has_the_required_elements():
    check(root := export(DATACITE, draft_record()))
    assert texts(root, "//k:creatorName|//k:title|k:version") == [":unav", ":unav", "DRAFT"]


def test_a_handle_is_not_called_a_doi():
    root = export(DATACITE, make_record(dataset=replace(DATASET, protocol="hdl")))
    assert texts(root, "//@identifierType") == ["Handle"]


def test_terms_outside_the_schemas_lists_are_not_passed_on():
    fields = {
        "contributor": [
            {"contributorType": "Data Curator", "contributorName": "A"},
            {"contributorType": "Diver", "contributorName": "B"},
        ],
        "publication": [
            {"publicationIDType": "cstr", "publicationIDNumber": "1", "publicationURL": "https://example.org/a"},
            {"publicationIDType": "doi", "publicationIDNumber": "https://doi.org/10.5072/b"},
            {"publicationCitation": "No identifier"},
        ],
    }
    check(root := export(DATACITE, make_record(fields)))
    assert texts(root, "//@contributorType") == ["DataCurator", "Other"]
    assert texts(root, "//k:relatedIdentifier") == ["https://example.org/a", "10.5072/b"]


@settings(derandomize=True, database=None, max_examples=25, deadline=None, suppress_health_check=list(HealthCheck))
@given(records)
def test_any_record_keeps_the_rules(record):
    check(export(DATACITE, record))


def test_files_are_summed_up_and_languages_coded(admin, dataset, exported):
    admin.edit(dataset, language=["Not applicable", "French"])
    add_file_rows(dataset, 300)
    admin.add_file(dataset, "a.json", b"[]")
    admin.publish(dataset)
    root = etree.fromstring(exported(dataset, "Datacite").content)
    assert texts(root, "k:language|//k:size|//k:format") == ["fr", "302", "application/json", "text/plain"]


def test_access_is_that_of_the_least_open_file(admin, guest, dataset, set_clock):
    query = {"exporter": "Datacite", "persistentId": admin.pid(dataset)}

    def access():
        root = etree.fromstring(guest.get("datasets/export", params=query).content)
        return texts(root, "//@rightsURI")[0].rpartition("/")[2]

    admin.set_setting(":MaxEmbargoDurationInMonths", "-1")
    other = admin.add_file(dataset, "open.txt")
    data(embargo(admin, dataset, [admin.add_file(dataset, content=b"later")], until="2999-01-01"))
    admin.publish(dataset)
    assert access() == "embargoedAccess"
    data(admin.put(f"files/{other}/restrict"))
    assert access() == "embargoedAccess"  # until the draft is published
    admin.publish(dataset)
    assert access() == "restrictedAccess"
    set_clock("2999-01-01T00:00")
    query["version"] = "1.0"
    assert access() == "openAccess"
