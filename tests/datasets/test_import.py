import pytest

from tests.support.api import data, refusal
from tests.support.bodies import dataset_body, values_of
from tests.support.rows import grant

PID = "doi:10.1234/Tide.7"


def bring(client, query, parent="root", **more):
    return client.post(f"dataverses/{parent}/datasets/:import?{query}", json=dataset_body() | more)


@pytest.mark.parametrize(
    ("query", "more", "pid"),
    [
        (f"pid={PID}&release=no", {}, PID),
        (f"persistentId={PID}", {}, PID),
        ("", {"persistentUrl": "https://doi.org/10.1234/Tide.7"}, PID),
        ("pid=hdl:20.500.1/7", {"persistentUrl": "https://doi.org/10.1234/Tide.7"}, "hdl:20.500.1/7"),
    ],
)
def test_a_draft_keeps_the_identifier_that_it_came_with(admin, query, more, pid):
    created = data(bring(admin, query, **more), 201)
    assert (created["persistentId"], created["releaseCompleted"]) == (pid, False)
    found = data(admin.get("datasets/:persistentId", params={"persistentId": pid.lower()}))
    assert (found["id"], found["latestVersion"]["versionState"]) == (created["id"], "DRAFT")


@pytest.mark.parametrize(
    ("given", "kept"), [("2011-05-06", "2011-05-06"), (None, "2020-01-15"), ("2999-01-01", "2020-01-15")]
)
def test_it_is_released_as_of_its_publication_date_or_today(admin, guest, set_clock, given, kept):
    set_clock("2020-01-15T12:00:00")
    created = data(bring(admin, f"pid={PID}&release=yes", publicationDate=given), 201)
    released = guest.version(created["id"], "1.0")
    assert (created["releaseCompleted"], released["publicationDate"]) == (True, kept)
    assert f", {kept[:4]}, " in released["citation"]


def test_an_export_can_be_imported_again(admin, guest, dataset):
    before, pid = admin.publish(dataset), admin.pid(dataset)
    exported = guest.get("datasets/export", params={"exporter": "dataverse_json", "persistentId": pid}).json()
    data(admin.delete(f"datasets/{dataset}/destroy"))
    after = guest.version(data(bring(admin, "release=yes", **exported), 201)["id"])
    assert (values_of(after), after["citation"]) == (values_of(before), before["citation"])


def test_an_identifier_is_taken_in_any_letter_case(admin):
    data(bring(admin, f"pid={PID}"), 201)
    assert "exists already" in refusal(bring(admin, f"pid={PID.upper()}"), 409)


@pytest.mark.parametrize(
    ("query", "more", "status", "cause"),
    [
        ("", {}, 400, "'pid'"),
        ("pid=tide-7", {}, 400, "'tide-7' is not a persistent identifier"),
        (f"pid={PID}&release=soon", {}, 400, "release must be"),
        (f"pid={PID}", {"publicationDate": "May"}, 400, "publicationDate"),
        (f"pid={PID}", dataset_body(title=None), 403, "Title is required"),
        (f"pid={PID}&release=yes", {}, 403, "has not been published"),
    ],
)
def test_a_refused_import_creates_nothing(admin, query, more, status, cause):
    alias = admin.create_dataverse(published=False)
    assert cause in refusal(bring(admin, query, alias, **more), status)
    assert data(admin.get(f"dataverses/{alias}/contents")) == []


def test_only_a_superuser_brings_an_identifier(stranger):
    grant(stranger, "admin", "root")
    assert "superuser" in refusal(bring(stranger, f"pid={PID}"), 401).lower()
