import pytest

from apps.files.repositories import access_entry
from apps.files.services.editing import delete_files
from tests.support.api import data, refusal
from tests.support.disk import files_on_disk
from tests.support.files import contents, describe, unchanged


def test_a_file_that_was_never_published_is_erased_with_its_grants(admin, stranger, dataset, committed):
    before, file = files_on_disk(), admin.add_file(dataset)
    data(admin.put(f"access/datafile/{file}/grantAccess/{stranger.identifier}"))
    with committed():
        assert data(admin.delete(f"files/{file}")) is True
    assert (contents(admin, dataset), files_on_disk()) == ({}, before)
    assert "not found" in refusal(admin.get(f"access/datafile/{file}"), 404)


@pytest.mark.parametrize("described_first", [False, True])
def test_a_published_file_leaves_the_draft_and_stays_in_its_release(admin, guest, dataset, committed, described_first):
    file = admin.add_file(dataset, "a.txt", b"a")
    admin.publish(dataset)
    if described_first:
        describe(admin, file, label="b.txt")
    with committed():
        data(admin.delete(f"files/{file}"))
    assert "minor" in refusal(admin.post(f"datasets/{dataset}/actions/:publish?type=minor"), 403)
    admin.publish(dataset)
    assert (contents(guest, dataset, "2.0"), contents(guest, dataset, "1.0")) == ({}, {"a.txt": b"a"})
    assert data(guest.get(f"files/{file}"))["datasetVersionId"] == guest.version(dataset, "1.0")["id"]
    with unchanged(admin, dataset):
        assert "latest version" in refusal(admin.delete(f"files/{file}"), 400)


def test_adding_a_file_and_deleting_it_again_is_a_minor_change(admin, dataset):
    admin.publish(dataset)
    data(admin.delete(f"files/{admin.add_file(dataset)}"))
    assert admin.publish(dataset, "minor")["versionMinorNumber"] == 1


def test_a_file_that_is_deleted_while_it_is_being_shown_is_not_found(admin, dataset, monkeypatch):
    def overtaken(principal, file_id):
        entry, version_id = access_entry(principal, file_id)
        delete_files(principal, entry.dataset, [file_id])
        return entry, version_id

    monkeypatch.setattr("apps.native_api.resources.files.access_entry", overtaken)
    assert "not found" in refusal(admin.get(f"files/{admin.add_file(dataset)}"), 404)


def test_several_files_are_deleted_together(admin, dataset):
    a, b, _ = (admin.add_file(dataset, name, b"x") for name in "abc")
    assert data(admin.put(f"datasets/{dataset}/deleteFiles", json=[a, b, a]))["message"].startswith("2 files")
    assert contents(admin, dataset) == {"c": b"x"}
    assert admin.get(f"datasets/{dataset}/files").json()["totalCount"] == 1


def test_one_foreign_file_in_the_list_keeps_them_all(admin, dataset, committed):
    own, foreign = admin.add_file(dataset), admin.add_file(other := admin.create_dataset())
    with unchanged(admin, dataset), unchanged(admin, other), committed():
        assert f"File {foreign}" in refusal(admin.put(f"datasets/{dataset}/deleteFiles", json=[own, foreign]), 400)


@pytest.mark.parametrize("body", [[], {}, ["a"], [None], [-1], [2**63]])
def test_a_bad_list_is_refused(admin, dataset, body):
    assert "Error parsing Json" in refusal(admin.put(f"datasets/{dataset}/deleteFiles", json=body), 400)
