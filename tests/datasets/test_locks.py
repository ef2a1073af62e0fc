import pytest

from tests.support.api import data, refusal
from tests.support.bodies import field, version_body
from tests.support.files import describe, unchanged

UPLOAD = {"files": {"file": ("b.txt", b"other")}}
EDITS = {
    "PUT datasets/{dataset}/versions/:draft": {"json": version_body()},
    "PUT datasets/{dataset}/editMetadata": {"json": field("notesText", "Calm")},
    "PUT datasets/{dataset}/deleteMetadata": {"json": {"fields": []}},
    "PUT datasets/{dataset}/citationdate": {"content": "dateOfDeposit"},
    "PUT access/{dataset}/allowAccessRequest": {"content": "false"},
    "POST datasets/{dataset}/add": UPLOAD,
    "POST datasets/{dataset}/actions/:publish?type=major": {},
    "DELETE datasets/{dataset}/versions/:draft": {},
    "POST files/{file}/replace": UPLOAD,
    "POST files/{file}/metadata": {"json": {"label": "b.txt"}},
    "POST files/{file}/redetect": {},
    "PUT files/{file}/restrict": {},
    "DELETE files/{file}": {},
}


def types(client, path):
    return [lock["lockType"] for lock in data(client.get(path))]


@pytest.mark.parametrize("call", EDITS)
def test_a_lock_stops_even_a_superusers_edit_until_it_is_removed(admin, dataset, call):
    describe(admin, file := admin.add_file(dataset), label="notes.csv")
    method, path = call.format(dataset=dataset, file=file).split()
    data(admin.post(f"datasets/{dataset}/lock/Workflow"))
    with unchanged(admin, dataset):
        assert "Workflow dataset lock" in refusal(admin.request(method, path, **EDITS[call]), 403)
    data(admin.delete(f"datasets/{dataset}/locks"))
    assert admin.request(method, path, **EDITS[call]).status_code == 200


def test_locks_are_listed_and_removed_by_type(admin, dataset):
    at, other = f"datasets/{dataset}", admin.create_dataset()
    for path in (f"{at}/lock/ingest", f"{at}/lock/Workflow", f"datasets/{other}/lock/Ingest"):
        data(admin.post(path))
    assert "already locked" in refusal(admin.post(f"{at}/lock/Ingest"), 403)
    assert (types(admin, f"{at}/locks"), types(admin, f"{at}/locks?type=Ingest")) == (
        ["Ingest", "Workflow"],
        ["Ingest"],
    )
    assert [lock["dataset"] for lock in data(admin.get("datasets/locks?type=Ingest&offset=1"))] == [admin.pid(other)]

    assert data(admin.delete(f"{at}/locks?type=Ingest"))["message"] == "locks removed"
    assert data(admin.delete(f"{at}/locks?type=Ingest"))["message"] == "dataset not locked"
    assert types(admin, "datasets/locks") == ["Workflow", "Ingest"]


@pytest.mark.parametrize("call", ["POST lock/Tide", "GET locks?type=Tide", "DELETE locks?type=Tide"])
def test_an_unknown_type_is_told_the_known_ones(admin, dataset, call):
    method, path = call.split()
    assert "InReview, Ingest" in refusal(admin.request(method, f"datasets/{dataset}/{path}"), 400)


def test_the_public_sees_no_lock(admin, guest, dataset):
    admin.publish(dataset)
    data(admin.post(f"datasets/{dataset}/lock/Ingest"))
    assert types(guest, f"datasets/{dataset}/locks") == []
