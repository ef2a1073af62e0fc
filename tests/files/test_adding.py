import errno
import hashlib

import pytest

from tests.support.api import data, refusal
from tests.support.disk import files_on_disk
from tests.support.rows import grant

FILE = {"file": ("a.txt", b"some text")}


@pytest.fixture
def dataset(admin):
    return admin.create_dataset()


@pytest.fixture
def add(dataset):
    return f"datasets/{dataset}/add"


@pytest.fixture
def untouched(admin, dataset):
    """Tells whether the draft and the disk are as they were."""
    before = admin.version(dataset), files_on_disk()
    return lambda: (admin.version(dataset), files_on_disk()) == before


def test_an_added_file_is_described_as_the_draft_lists_it(admin, dataset, add):
    details = {"label": "b.csv", "directoryLabel": "raw", "description": "Höhe <&>", "categories": ["Data"]}
    [added] = data(admin.upload(add, "a.bin", b"x,y\n", **details, restrict="true"))["files"]
    assert added.items() >= (details | {"restricted": True}).items()
    checksum = hashlib.md5(b"x,y\n").hexdigest()
    assert added["dataFile"].items() >= {"filesize": 4, "md5": checksum, "contentType": "text/csv"}.items()
    assert list(added["dataFile"]["checksum"].items()) == [("type", "MD5"), ("value", checksum)]
    assert admin.version(dataset)["files"] == [added]


@pytest.mark.parametrize(
    ("parts", "description"),
    [
        ({}, ""),
        ({"jsonData": (None, "")}, ""),
        ({"jsonData": (None, '{"description": "é 🌊", "directoryLabel": null, "forceReplace": "x"}')}, "é 🌊"),
        ({"jsonData": ("upload", '{"description": "é 🌊"}'.encode())}, "é 🌊"),
        ({"jsonData": ("upload", '{"description": "é 🌊"}'.encode("utf-16"))}, "é 🌊"),
    ],
)
def test_json_data_is_a_field_a_file_or_absent(admin, add, parts, description):
    [added] = data(admin.post(add, files=FILE | parts))["files"]
    assert (added["description"], "directoryLabel" in added) == (description, False)


@pytest.mark.parametrize(
    ("name", "content", "declared", "media_type"),
    [
        ("a.CSV", b"x,y", "application/octet-stream", "text/csv"),
        ("a.txt", b"%PDF-1.7", "text/plain", "application/pdf"),
        ("README", "é".encode(), "application/octet-stream", "text/plain"),
        ("blob", b"\x00\x01\xff", "text/plain", "application/octet-stream"),
        ("blob", b"\x00\x01\xff", "application/x-tide; v=2", "application/x-tide"),
        ("blob", b"\x00\x01\xff", "not a type", "application/octet-stream"),
    ],
)
def test_the_type_comes_from_the_bytes_the_name_and_then_the_claim(admin, add, name, content, declared, media_type):
    [added] = data(admin.post(add, files={"file": (name, content, declared)}))["files"]
    assert added["dataFile"]["contentType"] == media_type


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ({"json": {}}, "must be multipart/form-data"),
        ({"content": b"x", "headers": {"Content-Type": "multipart/form-data"}}, "boundary"),
        ({"content": b"x", "headers": {"Content-Type": "multipart/form-data; boundary*=none''x"}}, "boundary"),
        ({"files": {"other": FILE["file"]}}, "This request has 0"),
        ({"files": [*FILE.items()] * 2}, "This request has 2"),
        ({"files": [*FILE.items()] * 9}, "could not be read"),
        ({"files": FILE, "data": {"jsonData": "{"}}, "Error parsing Json"),
        ({"files": FILE, "data": {"jsonData": "[]"}}, "Expected a dictionary"),
        ({"files": FILE, "data": {"jsonData": b'{"description": "\xe9"}'}}, "not valid UTF-8"),
        ({"files": FILE, "data": {"jsonData": '{"description": "\\u0000"}'}}, "NUL"),
        ({"files": FILE, "data": {"jsonData": '{"categories": "Data"}'}}, "categories"),
        ({"files": FILE, "data": {"jsonData": '{"restrict": "maybe"}'}}, "restrict"),
    ],
)
def test_a_bad_upload_leaves_nothing_behind(admin, add, untouched, request_, cause):
    assert cause in refusal(admin.post(add, **request_), 400)
    assert untouched()


def test_a_file_is_taken_up_to_the_sites_limit(admin, dataset, add, untouched):
    admin.set_setting(":MaxFileUploadSizeInBytes", "10")
    assert "at most 10 bytes" in refusal(admin.upload(add, content=b"x" * 11), 413)
    assert untouched()
    admin.add_file(dataset, content=b"x" * 10)


def test_a_full_disk_is_reported_and_leaves_nothing_behind(admin, add, untouched, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("apps.files.storage.os.fsync", full)
    assert "no room" in refusal(admin.upload(add), 507)
    assert untouched()


def test_uploading_takes_the_right_to_edit(guest, stranger, dataset, add, untouched):
    grant(stranger, "member", dataset)
    assert "authenticated" in refusal(guest.upload(add), 401)
    assert "permission to edit" in refusal(stranger.upload(add), 403)
    assert untouched()


def test_a_versions_files_are_listed_by_name_a_page_at_a_time(admin, dataset):
    for name in ("c.txt", "a.txt"):
        admin.add_file(dataset, name)
    admin.publish(dataset)
    admin.add_file(dataset, "b.txt")
    for path, labels, total in [
        ("1.0/files", ["a.txt", "c.txt"], 2),
        (":draft/files", ["a.txt", "b.txt", "c.txt"], 3),
        (":draft/files?offset=1&limit=1", ["b.txt"], 3),
    ]:
        response = admin.get(f"datasets/{dataset}/versions/{path}")
        assert ([file["label"] for file in data(response)], response.json()["totalCount"]) == (labels, total)
