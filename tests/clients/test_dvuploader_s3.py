"""dvuploader, unpatched, against a live server whose files are in S3."""

import hashlib
import os
import random
import re
from contextlib import contextmanager

import pytest
from dvuploader import DVUploader, File
from dvuploader.checksum import ChecksumTypes

from tests.support.s3 import PART, Bucket, s3_server
from tests.support.servers import installation, wait_until

LARGE = random.Random(0).randbytes(2 * PART + 12_345)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("s3")
    with s3_server(folder) as endpoint, pytest.MonkeyPatch.context() as monkeypatch:
        bucket = Bucket(endpoint, monkeypatch)
        with installation(folder, DATAVERSE_ACCESS_LOG="on") as site:
            site.bucket, site.s3_log = bucket, folder / "moto.log"
            yield site.start("--demo")  # whose files the set-up stores before the workers fork


@pytest.fixture
def dataset(site):
    return site.admin.create_dataset()


@pytest.fixture
def upload(site, dataset, tmp_path):
    def upload(contents, **options):
        for name, content in contents.items():
            (tmp_path / name).write_bytes(content)
        files = [File(filepath=str(tmp_path / name), **options) for name in contents]
        DVUploader(files=files, verbose=False).upload(
            site.admin.pid(dataset), site.url, site.token, n_parallel_uploads=2
        )
        entries = {entry["label"]: entry for entry in site.admin.version(dataset)["files"]}
        for name, content in contents.items():
            file = entries[name]["dataFile"]
            assert site.bucket.download(site.admin, file["id"]).content == content
            assert (file["md5"], file["filesize"]) == (hashlib.md5(content).hexdigest(), len(content))
        assert [key for key in site.bucket.objects() if key.startswith("uploads/")] + site.bucket.unfinished() == []
        return entries

    return upload


def calls(site, *endings):
    """How many requests the server has had at paths with each ending."""
    return [len(re.findall(rf"/{ending}\b", site.log)) for ending in endings]


@contextmanager
def puts_to_staging(site, expected):
    """Only moto's log can be read, so on another S3 server nothing is counted."""
    if os.environ.get("DATAVERSE_TEST_S3_URL"):
        yield
        return
    put = f"PUT /{site.bucket.name}/uploads/"
    before = site.s3_log.read_text().count(put)
    yield
    assert site.s3_log.read_text().count(put) - before == expected


def test_small_files_go_straight_to_the_bucket(site, upload):
    tickets, through_the_server = calls(site, "uploadurls", "add")
    with puts_to_staging(site, 2):
        entries = upload({"marées 1990–2000.txt": b"tides", "b.txt": b"b"}, directoryLabel="raw/a", description="Said")

    assert {(entry["directoryLabel"], entry["description"]) for entry in entries.values()} == {("raw/a", "Said")}
    assert calls(site, "uploadurls")[0] >= tickets + 2
    assert calls(site, "add") == [through_the_server]


@pytest.mark.parametrize("checksum", [ChecksumTypes.MD5, ChecksumTypes.SHA512], ids=lambda kind: kind.name)
def test_a_large_file_goes_in_parts(site, upload, checksum):
    joined, through_the_server = calls(site, "mpupload", "add")
    with puts_to_staging(site, 3):
        upload({"large.bin": LARGE}, checksum_type=checksum)
    assert calls(site, "mpupload", "add") == [joined + 1, through_the_server]


@pytest.mark.parametrize("changed", [b"longer than it was", b"VERSION"], ids=["another size", "the same size"])
def test_a_second_run_replaces_what_has_changed_and_adds_what_is_new(site, dataset, upload, changed):
    first = upload({"changes.txt": b"version", "stays.txt": b"stays"})
    site.admin.publish(dataset)

    second = upload({"changes.txt": changed, "stays.txt": b"stays", "new.txt": b"new"})

    assert set(second) == {"changes.txt", "stays.txt", "new.txt"}
    assert second["changes.txt"]["dataFile"]["previousDataFileId"] == first["changes.txt"]["dataFile"]["id"]
    assert second["stays.txt"]["dataFile"]["id"] == first["stays.txt"]["dataFile"]["id"]


def test_a_table_is_described_from_the_bucket(site, upload):
    file = upload({"levels.csv": b"pier,level\nnorth,1\nsouth,2\n"})["levels.csv"]["dataFile"]["id"]
    path = f"access/datafile/{file}?format=tab"

    wait_until(lambda: site.admin.get(path).status_code == 303, "the description")

    tab = site.bucket.request("GET", site.admin.get(path).headers["Location"])
    assert tab.text.replace('"', "").splitlines() == ["pier\tlevel", "north\t1", "south\t2"]
