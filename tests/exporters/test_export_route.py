import pytest
from rdflib import Graph
from rdflib.namespace import DCAT, DCTERMS

from apps.core import limits
from tests.support.api import data, refusal
from tests.support.files import deaccession
from tests.support.rows import add_file_rows, grant

XML = ["ddi", "oai_ddi", "dcterms", "oai_dc", "Datacite", "oai_datacite", "dcat"]
EXPORTERS = [*XML, "dataverse_json", "schema.org", "OAI_ORE", "croissant"]
EMAIL = "desk@example.org"


@pytest.fixture
def dataset(admin):
    admin.publish(dataset := admin.create_dataset(title="First title", productionDate="1999"))
    return dataset


@pytest.fixture
def export(admin, guest, dataset):
    pid = admin.pid(dataset)
    return lambda exporter, client=guest, **more: client.get(
        "datasets/export", params={"exporter": exporter, "persistentId": pid, **more}
    )


@pytest.mark.parametrize("exporter", EXPORTERS)
def test_the_export_follows_the_latest_release(admin, dataset, export, exporter):
    assert export(exporter).headers["Content-Type"].endswith("xml" if exporter in XML else "json")
    admin.edit(dataset, title="Second title")
    assert "First title" in export(exporter).text
    admin.publish(dataset)
    assert "Second title" in export(exporter).text
    assert "First title" in export(exporter, version="1.0").text


def test_the_json_export_holds_the_version_as_the_api_gives_it(guest, dataset, export):
    assert export("dataverse_json").json()["datasetVersion"] == guest.version(dataset)


def test_the_export_of_a_draft_follows_every_write(admin, dataset, export):
    for write in [
        lambda: admin.edit(dataset, title="Second title", productionDate="1998"),
        lambda: admin.edit(dataset, title="Third title", productionDate="1997"),
        lambda: admin.add_file(dataset),
        lambda: data(admin.put(f"datasets/{dataset}/citationdate", content="productionDate")),
        lambda: data(admin.delete(f"datasets/{dataset}/versions/:draft")),
        lambda: data(admin.delete(f"datasets/{dataset}/citationdate")),
    ]:
        write()
        assert export("dataverse_json", admin, version=":latest").json()["datasetVersion"] == admin.version(dataset)
        assert export("dataverse_json").json()["datasetVersion"] == admin.version(dataset, "1.0")


@pytest.mark.parametrize("exporter", ["ddi", "oai_ddi", "dataverse_json", "OAI_ORE", "dcat"])
def test_emails_leave_and_return_with_the_setting_whoever_asks(admin, export, exporter):
    assert EMAIL in export(exporter).text
    admin.set_setting(":ExcludeEmailFromExport", "true")
    for response in (export(exporter, admin), export(exporter)):
        assert ("Data desk" in response.text, EMAIL in response.text) == (True, False)
    data(admin.delete("admin/settings/:ExcludeEmailFromExport"))
    assert EMAIL in export(exporter).text


@pytest.mark.parametrize(
    "below", ["", "/versions", "/versions/1", "/versions/1/metadata", "/versions/1/metadata/citation"]
)
def test_excluded_emails_stay_in_the_api_only_for_editors(admin, guest, stranger, dataset, below):
    admin.set_setting(":ExcludeEmailFromExport", "true")
    grant(stranger, "contributor", dataset)
    seen = [EMAIL in str(data(client.get(f"datasets/{dataset}{below}"))) for client in (guest, stranger)]
    assert seen == [False, True]


def test_a_dataverses_contacts_are_excluded_too(admin, guest):
    admin.set_setting(":ExcludeEmailFromExport", "true")
    assert [len(data(client.get("dataverses/root"))["dataverseContacts"]) for client in (guest, admin)] == [0, 1]


@pytest.mark.parametrize("exporter", EXPORTERS)
def test_a_contact_that_is_only_an_email_is_left_out_whole(admin, dataset, export, exporter):
    admin.edit(dataset, datasetContact=[{"datasetContactEmail": EMAIL}])
    admin.publish(dataset)
    admin.set_setting(":ExcludeEmailFromExport", "true")
    response = export(exporter)
    assert (response.status_code, EMAIL in response.text, "datasetContact" in response.text) == (200, False, False)


@pytest.mark.parametrize(
    ("exporter", "more", "status", "cause"),
    [
        ("", {}, 400, "Missing 'exporter'"),
        ("nothing", {}, 403, "oai_ddi"),
        ("ddi", {"persistentId": ""}, 400, "Missing 'persistentId'"),
        ("ddi", {"persistentId": "doi:10.5072/FK2/NOSUCH1"}, 404, "not found"),
        ("ddi", {"version": "2.0"}, 404, "not found"),
    ],
)
def test_a_bad_request_is_named(export, exporter, more, status, cause):
    assert cause in refusal(export(exporter, **more), status)


def test_an_unpublished_dataset_has_no_default_export(admin, export):
    assert "version=:draft" in refusal(export("ddi", admin, persistentId=admin.pid(admin.create_dataset())), 400)


def test_a_deaccessioned_version_is_exported_to_those_who_may_still_read_it(admin, stranger, dataset, export):
    data(deaccession(admin, dataset, "1.0"))
    assert "not found" in refusal(export("OAI_ORE", stranger, version="1.0"), 404)
    grant(stranger, "member", dataset)
    described = export("OAI_ORE", stranger, version="1.0").json()["ore:describes"]
    assert (described["schema:creativeWorkStatus"], described["title"]) == ("DEACCESSIONED", "First title")
    assert "not found" in refusal(export("OAI_ORE", version="1.0"), 404)


def test_dcat_alone_gives_one_distribution_for_the_files_past_its_limit(admin, dataset, export, monkeypatch):
    monkeypatch.setattr(limits, "CATALOG_FILES", 2)
    admin.add_file(dataset, "z.txt", restrict=True)
    labels = add_file_rows(dataset, 4)
    admin.publish(dataset)
    graph = Graph().parse(data=export("dcat").content, format="xml")
    assert sorted(map(str, graph.objects(None, DCAT.distribution / DCTERMS.title))) == ["3 more files", *labels[:2]]
    assert str(next(graph.objects(None, DCTERMS.accessRights))).endswith("/RESTRICTED")
    assert len(export("schema.org").json()["distribution"]) == 5
