"""The calls of the R package dataverse 0.3.15, imitated. It turns aliases and PIDs into ids before it uses them."""

import json

import pytest
from lxml import etree

from tests.support.api import PASSWORD, data, refusal
from tests.support.bodies import dataset_body, values_of, version_body
from tests.support.sword import COMPLETE, ZIP, Sword, document, links, zipped

HTTR = {"Accept": "application/json, text/xml, application/xml, */*"}


@pytest.fixture
def r(admin):
    admin.headers.update(HTTR)
    return admin


@pytest.fixture
def sword(admin):
    sword = Sword(admin)
    sword.headers.update(HTTR)
    return sword


@pytest.fixture
def lab(r):
    return data(r.get(f"dataverses/{r.create_dataverse(published=False)}"))


def as_list(body):
    return {"json": body}


def as_string(body):
    """httr gives a string no Content-Type."""
    return {"content": json.dumps(body)}


def upload(r, path, content, **about):
    sent = r.post(path, files={"file": ("levels.csv", content, "text/csv")}, data={"jsonData": json.dumps(about)})
    return data(sent)["files"][0]["dataFile"]["id"]


@pytest.mark.parametrize("encode", [as_list, as_string])
def test_a_draft_is_created_updated_and_deleted(r, lab, encode):
    dataset = data(r.post(f"dataverses/{lab['id']}/datasets/", **encode(dataset_body())), 201)["id"]
    draft = f"datasets/{dataset}/versions/:draft"

    assert values_of(data(r.put(draft, **encode(version_body(title="Surges")))))["title"] == "Surges"

    data(r.delete(draft))
    refusal(r.get(f"datasets/{dataset}"), 404)


def test_files_are_added_replaced_published_and_read_without_a_key(r, guest, lab):
    dataset = r.create_dataset(lab["id"])
    # Where it means its argument `force`, it finds R's function of that name, and sends the source.
    old = upload(r, f"datasets/{dataset}/add", b"a\n1\n", forceReplace=["function (x) ", "x"], description="Hourly")
    data(r.post(f"dataverses/{lab['id']}/actions/:publish"))
    data(r.post(f"datasets/{dataset}/actions/:publish?type=major"))
    new = upload(r, f"files/{old}/replace", b"a\n2\n", forceReplace=True)
    data(r.post(f"datasets/{dataset}/actions/:publish?type=major"))

    assert data(guest.get(f"datasets/:persistentId?persistentId={r.pid(dataset)}"))["id"] == dataset
    assert data(guest.get(f"datasets/{dataset}"))["latestVersion"]["versionNumber"] == 2
    assert [version["versionNumber"] for version in data(guest.get(f"datasets/{dataset}/versions"))] == [2, 1]
    for number, file, content in ((":latest", new, b"a\n2\n"), ("1", old, b"a\n1\n")):
        version = f"datasets/{dataset}/versions/{number}"
        files = data(guest.get(f"{version}/files"))
        assert [(listed["label"], listed["dataFile"]["id"]) for listed in files] == [("levels.csv", file)]
        assert data(guest.get(version))["files"] == files
        assert data(guest.get(f"{version}/metadata"))["citation"] == data(guest.get(f"{version}/metadata/citation"))
        assert guest.get(f"access/datafile/{file}?format=original").content == content


def test_a_file_is_not_found_by_a_pid(r):
    asked = r.get("access/datafile/:persistentId/?persistentId=doi:10.5072/FK2/ABC123/XYZ&format=original")
    assert "Use the file's id" in refusal(asked, 404)


def test_a_dataverse_is_read_in_all_its_parts(r, lab):
    at, dataset = f"dataverses/{lab['id']}", r.create_dataset(lab["id"])
    role = {"alias": "reader", "name": "Reader", "permissions": ["DownloadFile"]}
    role_id = data(r.post(f"{at}/roles", json=role))["id"]
    data(r.post(f"{at}/groups", json={"aliasInOwner": "crew", "displayName": "Crew"}), 201)

    assert data(r.get(at))["alias"] == lab["alias"]
    assert [(item["type"], item["id"]) for item in data(r.get(f"{at}/contents"))] == [("dataset", dataset)]
    assert data(r.get(f"{at}/facets")) == data(r.get("dataverses/:root/facets")) != []
    assert [block["name"] for block in data(r.get(f"{at}/metadatablocks"))] == ["citation"]
    assert data(r.get(f"roles/{role_id}")) in data(r.get(f"{at}/roles"))
    assert [held["assignee"] for held in data(r.get(f"{at}/assignments"))] == ["@dataverseAdmin"]
    assert [group["groupAliasInOwner"] for group in data(r.get(f"{at}/groups"))] == ["crew"]
    assert "curator" in [builtin["alias"] for builtin in data(r.get("admin/roles"))]


def test_a_token_is_looked_up_by_password(r, guest):
    user = r.create_user("keeper", PASSWORD)
    assert data(guest.get("builtin-users/keeper/api-token", params={"password": PASSWORD}))["message"] == user.token


def test_the_service_document_is_read_by_position(sword, lab):
    workspace = document(sword.get("service-document")).find("{*}workspace")
    assert [etree.QName(child).localname for child in workspace] == ["title", "collection", "collection"]
    name, terms, mediation, packaging = (child.text for child in workspace[2][:4])
    assert (name, mediation, packaging) == (lab["name"], "false", ZIP["Packaging"])
    assert "Terms of Use" in terms
    assert workspace[2].get("href").split("/collection/dataverse/")[1] == lab["alias"]


def test_a_sword_deposit_follows_the_links_of_its_receipt(sword, lab):
    pid = sword.create(lab["alias"])
    receipt = document(sword.get(f"edit/study/{pid}"))
    assert {tuple(link.keys()[:2]) for link in receipt.findall("{*}link")} == {("href", "rel")}
    assert "Tide gauge readings" in receipt.findtext("{*}bibliographicCitation")
    at, headers = links(receipt), ZIP | {"Content-Disposition": "filename=/tmp/Rtmp1/file2a.zip"}

    document(sword.post(at["edit-media"], content=zipped({"a.csv": b"a\n1\n", "b.txt": b"b"}), headers=headers), 201)
    _, second = document(sword.get(at["statement"])).findall("{*}entry")
    file = second.findtext("{*}id").partition("file/")[2].rpartition("/")[0]
    assert sword.delete(f"edit-media/file/{file}").text == ""
    document(sword.post(f"edit/dataverse/{lab['alias']}", headers=COMPLETE))
    document(sword.post(at["edit"], headers=COMPLETE))

    statement, feed = document(sword.get(at["statement"])), document(sword.get(f"collection/dataverse/{lab['alias']}"))
    assert statement.findtext("{*}id").split("doi:")[1] == pid.removeprefix("doi:")
    assert statement.findtext("{*}author/{*}name") == "Harbour Survey Group"
    assert [entry.findtext("{*}id").rpartition("/")[2] for entry in statement.findall("{*}entry")] == ["a.csv"]
    # It finds an element's text under `text` only if the element has an attribute.
    assert {element.get("type") for element in statement.iter("{*}title", "{*}summary")} == {"text"}
    assert sword.states(pid) == {"latestVersionState": "RELEASED", "locked": "false", "isMinorUpdate": "true"}
    assert (feed.findtext("{*}dataverseHasBeenReleased"), feed.findtext("{*}entry/{*}id")) == ("true", at["edit"])


def test_a_sword_deletion_has_an_empty_answer(r, sword):
    deleted = sword.delete(f"edit/study/{sword.create()}")
    assert (deleted.status_code, deleted.text, data(r.get("dataverses/root/contents"))) == (204, "", [])
