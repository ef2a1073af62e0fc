"""The calls of pyDataverse's main branch (0.4), imitated. It validates answers, so each key read here is needed."""

import csv
import io
import json
import zipfile

import pytest

from tests.support.api import data, refusal, unique
from tests.support.bodies import dataset_body, dataverse_body, field, values_of
from tests.support.sword import Sword, document

DS = "datasets/:persistentId"
FIELD_KEYS = (
    "name displayName title type typeClass multiple isControlledVocabulary displayFormat displayOrder isRequired"
)
ASSIGNMENT_KEYS = "id assignee roleId roleName definitionPointId"


def lacking(shown, keys):
    return [key for key in keys.split() if shown.get(key) is None]


def doubled(client, path):
    return f"{client.url}/api//{path}"


def json_part(**values):
    """A file part, under the name that httpx gives to a nameless one."""
    return "upload", json.dumps(values).encode(), "application/octet-stream"


@pytest.fixture
def dataset(admin):
    return admin.create_dataset()


@pytest.fixture
def pid(admin, dataset):
    return admin.pid(dataset)


@pytest.fixture
def file(admin, dataset):
    return admin.add_file(dataset, content=b"0123456789")


def test_it_connects(guest):
    assert guest.head(guest.url).status_code < 500
    assert data(guest.get(doubled(guest, "info/version")))["version"] == "6.8"
    for listed in data(guest.get("metadatablocks")):
        block = data(guest.get(f"metadatablocks/{listed['name']}"))
        assert lacking(listed, "id name displayName") == lacking(block, "id name displayName fields") == []
        for top in block["fields"].values():
            for one in (top, *top.get("childFields", {}).values()):
                assert (lacking(one, FIELD_KEYS), one["type"]) == ([], one["type"].upper())


def test_licences_have_one_default(guest):
    licenses = data(guest.get("licenses"))
    assert [license["isDefault"] for license in licenses].count(True) == 1
    for license in licenses:
        assert lacking(license, "id name shortDescription uri active isDefault sortOrder") == []
        assert data(guest.get(f"licenses/{license['id']}")) == license


def test_the_user_and_the_export_formats_are_complete(admin):
    keys = "id identifier displayName firstName lastName email superuser deactivated persistentUserId createdTime"
    user, formats = data(admin.get("users/:me")), data(admin.get("info/exportFormats"))
    assert lacking(user, f"{keys} authenticationProviderId") == []
    # Its validator refuses a bare host and the names that are reserved for local use.
    assert user["email"].rpartition("@")[2].rpartition(".")[2] not in ("localhost", "local", "invalid", "test")
    assert "ddi" in formats
    for shown in formats.values():
        assert lacking(shown, "displayName mediaType isHarvestable isVisibleInUserInterface") == []


def test_a_name_is_tried_as_a_pid_and_then_as_an_alias(admin):
    alias = admin.create_dataverse()
    refusal(admin.get(DS, params={"persistentId": alias}), 400)
    assert lacking(data(admin.get(f"dataverses/{alias}")), "id alias name") == []


def test_a_dataverse_is_updated_and_listed(admin):
    alias = admin.create_dataverse()
    admin.create_dataset(alias)
    body = dataverse_body(alias, name="Renamed", affiliation=None, description=None, dataverseType=None)

    assert data(admin.put(f"dataverses/{alias}", json=body))["name"] == "Renamed"

    [item] = data(admin.get(f"dataverses/{alias}/contents"))
    assert lacking(item, "id identifier persistentUrl protocol authority separator publisher storageIdentifier") == []
    assert item["type"] == "dataset"
    blocks = data(admin.get(f"dataverses/{alias}/metadatablocks"))
    assert [(block["name"], lacking(block, "id displayName")) for block in blocks] == [("citation", [])]


@pytest.mark.parametrize("license", ["CC BY 4.0", {"name": "CC BY 4.0", "uri": None, "iconUri": None}])
@pytest.mark.parametrize("route", ["datasets?release=no", "datasets/:import?persistentId=doi:10.5072/OLD&release=no"])
def test_a_dataset_is_created_from_a_body_with_nulls(admin, route, license):
    body = dataset_body({"license": license, "termsOfUse": None, "fileAccessRequest": None, "files": None})
    body["datasetVersion"]["metadataBlocks"]["citation"]["displayName"] = None
    body["datasetVersion"]["metadataBlocks"]["citation"]["fields"].append(field("subtitle", None))

    created = data(admin.post(f"dataverses/root/{route}", json=body), 201)

    version = admin.version(created["id"], ":draft")
    assert (version["datasetPersistentId"], version["license"]["name"]) == (created["persistentId"], "CC BY 4.0")
    assert (created["persistentId"] == "doi:10.5072/OLD") == (":import" in route)


def test_a_dataset_is_published_edited_and_read_in_each_version(admin, dataset, pid):
    assert data(admin.post(doubled(admin, f"{DS}/actions/:publish?persistentId={pid}&type=major")))["id"] == dataset
    edit = {"fields": [field("title", "Surges")], "license": {"name": "CC BY 4.0", "uri": None}}

    edited = data(admin.put(f"{DS}/editMetadata/", params={"persistentId": pid, "replace": True}, json=edit))

    assert (values_of(edited)["title"], edited["license"]["name"]) == ("Surges", "CC BY 4.0")
    assert data(admin.get(DS, params={"persistentId": pid}))["persistentUrl"] == f"https://doi.org/{pid[4:]}"
    for name, state in {":latest": "DRAFT", ":draft": "DRAFT", ":latest-published": "RELEASED"}.items():
        version = data(admin.get(f"{DS}/versions/{name}", params={"persistentId": pid}))
        assert (version["versionState"], lacking(version, "datasetId datasetPersistentId files license")) == (state, [])
        assert lacking(version["metadataBlocks"]["citation"], "name displayName fields") == []


@pytest.mark.parametrize("route", ["", "destroy/"])
def test_a_dataset_is_deleted(admin, dataset, pid, route):
    assert isinstance(data(admin.delete(doubled(admin, f"{DS}/{route}?persistentId={pid}"))), dict)
    refusal(admin.get(f"datasets/{dataset}"), 404)


def test_a_review_locks_the_dataset_until_it_is_returned(admin, pid):
    def locks(query=""):
        return data(admin.get(doubled(admin, f"{DS}/locks/?persistentId={pid}{query}")))

    data(admin.post(f"{DS}/submitForReview", params={"persistentId": pid}))
    assert [lacking(lock, "lockType date user dataset") for lock in locks()] == [[]]
    assert locks("&type=Ingest") == []
    data(admin.post(f"{DS}/returnToAuthor", params={"persistentId": pid}, json={"reasonForReturn": "Add units."}))
    assert locks() == []


def test_a_role_is_assigned_and_listed(admin, stranger, dataset, pid):
    made = data(
        admin.post(f"datasets/{dataset}/assignments", json={"assignee": stranger.identifier, "role": "curator"})
    )
    assert lacking(made, ASSIGNMENT_KEYS) == []
    assert made in data(admin.get(doubled(admin, f"{DS}/assignments/?persistentId={pid}")))


def test_a_private_url_is_made_shown_and_deleted(admin, pid):
    made = data(admin.post(url := f"{DS}/privateUrl?persistentId={pid}"))
    assert lacking(made, "token link") == lacking(made["roleAssignment"], ASSIGNMENT_KEYS) == []
    assert data(admin.get(url)) == made
    assert "deleted" in data(admin.delete(url))["message"]


def test_metadata_comes_as_linked_data(admin, pid):
    linked = data(admin.get(f"{DS}/metadata?persistentId={pid}", headers={"Accept": "application/ld+json"}))
    assert (linked["@id"], linked["title"]) == (f"https://doi.org/{pid[4:]}", "Tide gauge readings")
    assert "title" in linked["@context"]


def test_json_data_arrives_as_a_file_part_and_not_at_all_with_a_replacement(admin, dataset, pid):
    about = json_part(directoryLabel="raw", description=None, categories=None, restrict=None, forceReplace=False)
    added = admin.post(f"{DS}/add?persistentId={pid}", files={"file": ("a.txt", b"one"), "jsonData": about})
    file = data(added)["files"][0]["dataFile"]["id"]
    admin.post(f"files/{file}/metadata", files={"jsonData": json_part(description="Checked")}).raise_for_status()

    new = data(admin.post(f"files/{file}/replace", files={"file": ("a.txt", b"two")}))["files"][0]["dataFile"]["id"]

    shown = data(admin.get(f"files/{new}"))
    assert (shown["label"], shown["directoryLabel"], shown["description"]) == ("a.txt", "raw", "Checked")
    assert data(admin.get(f"datasets/{dataset}/files")) == [shown]
    data(admin.delete(f"files/{new}"))
    assert data(admin.get(f"datasets/{dataset}/files")) == []


def test_a_file_opened_for_writing_is_sent_in_chunks_of_unknown_length(live):
    admin, name = live.admin, f"{unique('log')}.txt"
    url = f"{DS}/add?persistentId={admin.pid(admin.create_dataset())}"
    whole = admin.build_request("POST", url, files={"file": (name, b"line\n" * 999), "jsonData": json_part(label=name)})

    added = admin.post(url, content=iter(whole.stream), headers={"Content-Type": whole.headers["Content-Type"]})

    assert "Content-Length" not in added.request.headers
    assert admin.get(f"access/datafile/{data(added)['files'][0]['dataFile']['id']}").content == b"line\n" * 999


def test_a_file_is_restricted_with_an_object(admin, dataset, file):
    data(
        admin.put(
            f"files/{file}/restrict", json={"restrict": True, "enableAccessRequest": None, "termsOfAccess": "Ask"}
        )
    )
    version = admin.version(dataset)
    assert (version["files"][0]["restricted"], version["termsOfAccess"]) == (True, "Ask")


def test_it_downloads_a_slice_and_a_whole_dataset(admin, dataset, pid, file):
    assert admin.get(f"access/datafile/{file}", headers={"Range": "bytes=2-4"}).content == b"234"
    for reference in (dataset, f":persistentId?persistentId={pid}"):
        with zipfile.ZipFile(io.BytesIO(admin.get(f"access/dataset/{reference}").content)) as archive:
            assert archive.read("notes.txt") == b"0123456789"


def test_metrics_are_counts_and_their_breakdowns_are_csv(admin, guest):
    def rows(path):
        return list(csv.reader(io.StringIO(guest.get(f"info/metrics/{path}", headers={"Accept": "*/*"}).text)))

    admin.publish(admin.create_dataset(admin.create_dataverse(dataverseType="LABORATORY"), subject=["Physics"]))
    for path in ("datasets", "datasets/toMonth/2999-01", "datasets/pastDays/7", "datasets/?dataLocation=local"):
        assert data(guest.get(f"info/metrics/{path}")) == {"count": 1}
    assert rows("datasets/bySubject") == [["subject", "count"], ["Physics", "1"]]
    assert ["Laboratory", "1"] in rows("dataverses/byCategory")


def test_the_service_document_is_below_api(admin):
    for client in (Sword(admin), admin):
        service = document(client.get(f"{admin.url}/api/swordv2/service-document"))
        assert service.find(".//{*}collection").get("href").endswith("/collection/dataverse/root")
