import pytest

from tests.support.api import data, refusal
from tests.support.bodies import values_of
from tests.support.files import contents, deaccession, unchanged

WITHDRAWN = "?includeDeaccessioned=true"


@pytest.fixture
def dataset(admin):
    """Has 1.0, and a 2.0 with a file, notes and terms that 1.0 lacks."""
    admin.publish(dataset := admin.create_dataset())
    admin.edit(dataset, {"termsOfAccess": "Withdrawn", "versionNote": "Withdrawn"}, notesText="Withdrawn")
    admin.add_file(dataset, "Withdrawn.txt", b"x")
    admin.publish(dataset)
    return dataset


def export(admin, guest, dataset, **more):
    params = {"exporter": "dataverse_json", "persistentId": admin.pid(dataset), **more}
    return guest.get("datasets/export", params=params)


def test_the_release_before_becomes_the_latest(admin, guest, dataset):
    assert "Withdrawn" in export(admin, guest, dataset).text  # which is now cached
    assert data(deaccession(admin, dataset, ":latest-published"))["message"].endswith("version 2.0")
    assert guest.version(dataset)["versionNumber"] == 1
    assert export(admin, guest, dataset).json()["datasetVersion"]["versionNumber"] == 1
    assert [version["versionNumber"] for version in data(guest.get(f"datasets/{dataset}/versions"))] == [1]
    assert refusal(guest.get(f"datasets/{dataset}/versions/2.0"), 404)
    assert refusal(export(admin, guest, dataset, version="2.0"), 404)


def test_the_public_gets_the_citation_and_the_reason_only(admin, guest, dataset):
    file, at = admin.version(dataset)["files"][0]["dataFile"]["id"], f"datasets/{dataset}/versions"
    data(deaccession(admin, dataset, "2.0", deaccessionForwardURL="https://example.org/new"))
    tombstone = data(guest.get(f"{at}/2.0{WITHDRAWN}"))
    wanted = {"deaccessionNote": "The gauge was faulty.", "deaccessionLink": "https://example.org/new"}
    assert tombstone.items() >= (wanted | {"versionState": "DEACCESSIONED"}).items()
    assert tombstone["citation"].endswith("V2, DEACCESSIONED VERSION")
    assert "Withdrawn" not in str(tombstone)
    for path in (f"{at}/2.0/files", f"{at}/2.0/metadata", f"{at}/2.0/metadata/citation", f"{at}/1.0/compare/2.0"):
        assert refusal(guest.get(path + WITHDRAWN), 401)
        assert "Withdrawn" in admin.get(path + WITHDRAWN).text
    for path in (f"files/{file}", f"files/{file}/metadata", f"files/{file}/downloadCount"):
        assert refusal(guest.get(path), 401)
        assert admin.get(path).status_code == 200


def test_a_dataset_with_no_release_left_comes_back_as_a_new_major_version(admin, guest, dataset):
    for version in ("1.0", "2"):
        data(deaccession(admin, dataset, version))
    assert "latestVersion" not in data(guest.get(f"datasets/{dataset}"))
    assert "no published version" in refusal(export(admin, guest, dataset), 400)
    assert refusal(guest.get(f"datasets/{dataset}/metadata"), 404)

    assert (
        values_of(data(admin.put(f"datasets/{dataset}/editMetadata", json={"fields": []})))["notesText"] == "Withdrawn"
    )
    assert "deaccessioned" in refusal(admin.post(f"datasets/{dataset}/actions/:publish?type=minor"), 403)
    released = admin.publish(dataset)
    assert (released["versionNumber"], "deaccessionNote" in released) == (3, False)
    assert contents(guest, dataset) == {"Withdrawn.txt": b"x"}


@pytest.mark.parametrize(
    ("version", "more", "status", "cause"),
    [
        (":draft", {}, 400, "Only a published version"),
        (":latest", {}, 400, "Only a published version"),
        ("3.0", {}, 404, "not found"),
        ("2.0", {"deaccessionReason": " "}, 400, "deaccessionReason"),
        ("2.0", {"deaccessionForwardURL": "javascript:alert(1)"}, 400, "forward URL"),
    ],
)
def test_a_bad_request_withdraws_nothing(admin, dataset, version, more, status, cause):
    with unchanged(admin, dataset):
        assert cause in refusal(deaccession(admin, dataset, version, **more), status)
