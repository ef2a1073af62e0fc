import json

import pytest

from tests.support.api import data, refusal
from tests.support.files import contents, describe, unchanged

FIRST = {"label": "a.txt", "directoryLabel": "raw", "description": "Piers", "categories": ["Data"], "restricted": False}
CHANGE = '{"description": "Höhe <&>"}'


@pytest.fixture
def file(admin, dataset):
    """Is in 1.0."""
    file = admin.add_file(dataset, content=b"a", **FIRST)
    admin.publish(dataset)
    return file


def details(response):
    return {name: value for name, value in response.raise_for_status().json().items() if name != "id"}


@pytest.mark.parametrize(
    "request_",
    [
        {"files": {"jsonData": (None, CHANGE)}},
        {"files": {"jsonData": ("upload", CHANGE.encode())}},
        {"content": CHANGE},
    ],
    ids=["field", "file part", "body"],
)
def test_what_is_named_changes_and_the_rest_stays(admin, file, request_):
    words, _, answer = admin.post(f"files/{file}/metadata", **request_).text.partition(": ")
    assert words == "File Metadata update has been completed"
    assert json.loads(answer) == FIRST | json.loads(CHANGE) | {"id": file}
    assert details(admin.get(f"files/{file}/metadata/draft")) == FIRST | json.loads(CHANGE)


def test_empty_values_clear_the_folder_the_description_and_the_categories(admin, file):
    describe(admin, file, directoryLabel="", description="", categories=[])
    shown = details(admin.get(f"files/{file}/metadata/draft"))
    assert shown == {"label": "a.txt", "description": "", "restricted": False}


def test_what_a_get_gave_can_be_changed_and_sent_back(admin, file):
    describe(admin, file, **admin.get(f"files/{file}/metadata").json() | {"restricted": True})
    assert details(admin.get(f"files/{file}/metadata/draft")) == FIRST | {"restricted": True}


def test_the_public_sees_a_new_name_once_a_minor_version_is_released(admin, guest, dataset, file):
    def public_names():
        header = guest.get(f"access/datafile/{file}").headers["Content-Disposition"]
        shown = data(guest.get(f"files/{file}"))["label"], guest.get(f"files/{file}/metadata").json()["label"]
        return {*shown, header.rpartition("'")[2]}

    describe(admin, file, label="b.txt")
    assert (public_names(), data(admin.get(f"files/{file}"))["label"]) == ({"a.txt"}, "b.txt")
    assert "no draft" in refusal(guest.get(f"files/{file}/metadata/draft"), 400)
    admin.publish(dataset, "minor")
    assert public_names() == {"b.txt"}
    assert [contents(guest, dataset, version) for version in ("1.0", "1.1")] == [
        {"raw/a.txt": b"a"},
        {"raw/b.txt": b"a"},
    ]


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ({"json": {"label": "taken.txt"}}, "already exists at 'raw/taken.txt'"),
        ({"json": {"label": "../a.txt"}}, "holds '/'"),
        ({"json": {"directoryLabel": "a/../b"}}, "more than dots"),
        ({"json": {"categories": [{}]}}, "categories"),
        ({"json": []}, "Expected a dictionary"),
        ({"content": "{"}, "Error parsing Json"),
        ({"files": {"other": (None, CHANGE)}}, "named 'jsonData'"),
        ({"files": {"jsonData": (None, CHANGE), "file": ("a.txt", b"x")}}, "and no file"),
    ],
)
def test_a_bad_change_opens_no_draft(admin, dataset, file, request_, cause):
    admin.add_file(dataset, "taken.txt", directoryLabel="raw")
    admin.publish(dataset)
    with unchanged(admin, dataset):
        assert cause in refusal(admin.post(f"files/{file}/metadata", **request_), 400)


@pytest.mark.parametrize(("reference", "status"), [("abc", 400), ("999999", 404), (":persistentId", 404), ("1", 404)])
def test_what_is_no_files_id_is_refused(admin, reference, status):
    assert "file" in refusal(admin.get(f"files/{reference}"), status).lower()
