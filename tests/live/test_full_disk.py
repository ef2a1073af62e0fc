"""A limit on the size of the server's files stands in for a full disk: a write past it fails in the same way."""

import io
import resource
import zipfile

import pytest

from tests.live.wire import staged_files, stored_files
from tests.support.api import refusal
from tests.support.servers import installation

ROOM = 16 * 2**20


@pytest.fixture(scope="module")
def cramped(tmp_path_factory):
    with installation(tmp_path_factory.mktemp("cramped")) as site:
        usual = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (ROOM, usual[1]))  # for the server to inherit
        try:
            site.start()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        yield site


def zip_whose_last_member_does_not_fit():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("fits.txt", b"fits")
        archive.writestr("zeros.bin", bytes(ROOM + 1))
    return packed.getvalue()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.bin", lambda: bytes(ROOM + 1)),
        ("a.bin", lambda: bytes(4 * ROOM)),
        ("all.zip", zip_whose_last_member_does_not_fit),
    ],
    ids=["at the last byte", "while the client is sending", "while unpacking"],
)
def test_a_full_disk_leaves_no_file_and_says_so(cramped, name, content):
    dataset, stored = cramped.admin.create_dataset(), stored_files(cramped)

    response = cramped.admin.upload(f"datasets/{dataset}/add", name, content())

    assert refusal(response, 507) == "The server has no room for this file. Nothing was added."
    assert cramped.admin.version(dataset)["files"] == []
    assert (staged_files(cramped), stored_files(cramped)) == ([], stored)
    assert "Traceback" not in cramped.log
    assert cramped.admin.get(f"access/datafile/{cramped.admin.add_file(dataset)}").content == b"some notes\n"
