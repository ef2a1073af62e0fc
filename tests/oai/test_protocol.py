import json

import pytest
from django.db import OperationalError, connection
from lxml import etree

from apps.core import limits
from exporters.plugin import installed_exporters
from tests.support.api import data
from tests.support.bodies import dataset_body
from tests.support.oai import OAI, find, headers_in, read_answer, text

LIST = "verb=ListRecords&metadataPrefix=oai_dc"
HARVESTABLE = [name for name, exporter in installed_exporters().items() if exporter.harvestable]


def test_identify_describes_the_repository(oai, admin, published, set_clock):
    set_clock("2024-03-01T10:00:00")
    published()
    oai.headers()
    admin.set_setting(":InstallationName", "Tides & <Currents>")
    admin.set_setting(":SystemEmail", "Data desk <desk@example.org>")

    assert [(one.tag.removeprefix(OAI), one.text) for one in oai.ask("Identify")[2]] == [
        ("repositoryName", "Tides & <Currents>"),
        ("baseURL", oai.url),
        ("protocolVersion", "2.0"),
        ("adminEmail", "desk@example.org"),
        ("earliestDatestamp", "2024-03-01T10:00:00Z"),
        ("deletedRecord", "persistent"),
        ("granularity", "YYYY-MM-DDThh:mm:ssZ"),
    ]


def test_the_formats_are_the_harvestable_exporters(oai, published):
    _, pid = published()
    for arguments in ({}, {"identifier": pid}):
        page = oai.ask("ListMetadataFormats", **arguments)
        assert find(page, "//o:metadataPrefix/text()") == HARVESTABLE
        assert [url for url in find(page, "//o:schema/text()") if " " in url or not url.endswith(".xsd")] == []


@pytest.mark.parametrize("prefix", HARVESTABLE)
def test_a_record_holds_the_release_in_the_namespace_that_is_announced(oai, admin, published, prefix):
    dataset, pid = published(title="Tides \x03& <b>]]> \uffff")
    admin.edit(dataset, title="Unreleased")
    announced = text(oai.ask("ListMetadataFormats"), f"//*[o:metadataPrefix='{prefix}']/o:metadataNamespace")

    for page in (oai.record(pid, prefix), oai.ask("ListRecords", metadataPrefix=prefix)):
        (held,) = find(page, "//o:record/o:metadata/*")
        assert etree.QName(held).namespace == announced
        assert "& <b>]]>" in text(held, ".")
        assert "Unreleased" not in text(held, ".")


def test_json_is_the_text_of_an_element_whose_schema_is_served(oai, guest, published):
    _, pid = published()
    (held,) = find(oai.record(pid, "dataverse_json"), "//o:metadata/*")
    address = text(oai.ask("ListMetadataFormats"), "//*[o:metadataPrefix='dataverse_json']/o:schema")

    etree.XMLSchema(etree.fromstring(guest.get(address).content)).assertValid(held)
    assert json.loads(held.text) == guest.get(f"datasets/export?exporter=dataverse_json&persistentId={pid}").json()


def test_a_post_is_answered_as_a_get_is(oai, guest, published):
    _, pid = published()
    arguments = {"verb": "GetRecord", "identifier": pid.lower(), "metadataPrefix": "oai_dc"}
    page = read_answer(guest.post(oai.url, data=arguments))
    assert (page[1].text, page[1].attrib) == (oai.url, arguments)
    assert etree.tostring(page[2]) == etree.tostring(oai.record(pid)[2])


def test_an_identifier_is_a_uri_that_leads_back_to_its_record(oai, admin):
    imported = {"pid": "doi:10.9999/a<b>#c%zz", "release": "yes"}
    data(admin.post("dataverses/root/datasets/:import", params=imported, json=dataset_body()), 201)
    (identifier,) = oai.headers()
    assert identifier == "doi:10.9999/a%3Cb%3E%23c%25zz"
    assert headers_in(oai.record(identifier))[0][0] == identifier


def test_a_draft_is_no_record_even_to_a_superuser(oai, admin, dataset):
    oai.api = admin
    assert oai.error("GetRecord", identifier=admin.pid(dataset), metadataPrefix="oai_dc") == "idDoesNotExist"
    data(admin.delete(f"datasets/{dataset}"))
    assert oai.headers() == {}


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("verb=identify", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=%00%ff", "badVerb"),
        ("verb=Identify&%01%3C=1", "badArgument"),
        ("verb=Identify&resumptionToken=x", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=ListRecords&metadataPrefix=a+b", "badArgument"),
        (f"{LIST}&metadataPrefix=oai_dc", "badArgument"),
        (f"{LIST}&resumptionToken=x", "badArgument"),
        (f"{LIST}&set=%00", "badArgument"),
        (f"{LIST}&from=junk", "badArgument"),
        (f"{LIST}&from=2024-02-30", "badArgument"),
        (f"{LIST}&from=0000-01-01", "badArgument"),
        (f"{LIST}&until=2024-02-01T10:00:00", "badArgument"),
        (f"{LIST}&from=2024-02-01&until=2024-02-02T00:00:00Z", "badArgument"),
        (f"{LIST}&from=2024-02-02&until=2024-02-01", "badArgument"),
        ("verb=ListRecords&resumptionToken=junk", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=%00%ed%a0%80:é", "badResumptionToken"),
        ("verb=ListIdentifiers&metadataPrefix=ddi", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=marc&identifier=doi:10.5072/X", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=doi:10.5072/%2500%00", "idDoesNotExist"),
        ("verb=ListMetadataFormats&identifier=invalid%22id", "idDoesNotExist"),
        (f"{LIST}&from=0001-01-01&until=9999-12-31", "noRecordsMatch"),
        ("verb=ListSets", "noSetHierarchy"),
        (f"{LIST}&set=any", "noSetHierarchy"),
    ],
)
def test_an_error_has_its_code_and_a_reason(oai, guest, query, code):
    for response in (guest.get(f"{oai.url}?{query}"), guest.post(oai.url, content=query)):
        page = read_answer(response)
        assert {(one.tag, one.get("code"), bool(one.text)) for one in page[2:]} == {(f"{OAI}error", code, True)}
        assert bool(page[1].attrib) is (code not in ("badVerb", "badArgument"))


def test_a_huge_body_and_another_method_are_refused(oai, guest):
    page = read_answer(guest.post(oai.url, content="verb=Identify&" + "x" * limits.OAI_REQUEST_BYTES))
    assert f"{limits.OAI_REQUEST_BYTES:,} bytes" in text(page, "o:error[@code='badArgument']")
    assert guest.put(oai.url).status_code == 405


def test_an_outage_of_the_database_asks_for_the_page_again(oai, published):
    def down(execute, sql, *rest):
        if "files_fileentry" in sql:
            raise OperationalError("connection lost")
        return execute(sql, *rest)

    published()
    oai.headers()
    with connection.execute_wrapper(down):
        response = oai.send("ListRecords", metadataPrefix="dataverse_json")
    assert (response.status_code, response.headers["Retry-After"]) == (503, "30")


def test_an_operator_can_switch_it_off(oai, admin):
    admin.set_setting(":OAIServerEnabled", "false")
    assert oai.send("Identify").status_code == 503
