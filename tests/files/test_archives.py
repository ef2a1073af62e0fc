import hashlib

import pytest

from apps.core import limits
from tests.support.api import data, refusal
from tests.support.disk import files_on_disk
from tests.support.files import describe, embargo, replace_file, unzipped, zip_of

FILES = {"a.csv": b"x,y\n", "données/潮 1.txt": b"tide", "données/empty": b""}


@pytest.fixture
def ids(admin, dataset):
    """Of FILES, which are in 1.0."""
    added = data(admin.upload(f"datasets/{dataset}/add", "all.zip", zip_of(FILES)))["files"]
    admin.publish(dataset)
    return [file["dataFile"]["id"] for file in added]


def listed(*files):
    return f"access/datafiles/{','.join(map(str, files))}"


def parts(response):
    """The files, and the manifest's lines."""
    files = unzipped(response)
    return files, files.pop("MANIFEST.TXT").decode().splitlines()


def test_a_version_comes_with_its_folders_and_a_manifest(admin, guest, dataset, ids):
    files, manifest = parts(response := guest.get(f"access/dataset/{dataset}"))
    assert (files, len(manifest)) == (FILES, 3)
    assert manifest[0] == f"a.csv (text/csv) 4 bytes, MD5 {hashlib.md5(FILES['a.csv']).hexdigest()}"
    name = admin.pid(dataset).replace(":", "-").replace("/", "-")
    assert response.headers["Content-Disposition"].endswith(f"''{name}_1.0.zip")
    assert response.headers["X-Files-Left-Out"] == "0"


def test_each_version_has_its_own_files_under_its_own_names(admin, guest, dataset, ids):
    describe(admin, ids[0], label="b.csv")
    data(admin.put(f"datasets/{dataset}/deleteFiles", json=ids[1:]))
    by_pid = f"access/dataset/:persistentId?persistentId={admin.pid(dataset)}"
    assert (parts(admin.get(by_pid))[0], parts(guest.get(by_pid))[0]) == ({"b.csv": FILES["a.csv"]}, FILES)
    admin.publish(dataset)
    assert parts(guest.get(f"access/dataset/{dataset}/versions/1.0"))[0] == FILES


@pytest.mark.parametrize("body", ["{0},{1},{0},", "fileIds={0}%2C{1}", "{0}, {1}\n"])
def test_a_list_of_ids_is_in_the_path_or_in_the_body(guest, ids, body):
    wanted = dict(list(FILES.items())[:2])
    assert parts(guest.post("access/datafiles", content=body.format(*ids)))[0] == wanted
    assert parts(guest.get(listed(*ids[:2])))[0] == wanted


def test_files_with_one_path_or_the_manifests_are_numbered(admin, dataset, ids):
    namesakes = [replace_file(admin, ids[0], "a.csv", b"second"), admin.add_file(admin.create_dataset(), "a.csv", b"3")]
    files, manifest = parts(admin.get(listed(ids[0], *namesakes, admin.add_file(dataset, "MANIFEST.TXT", b"own"))))
    assert files == {"a.csv": FILES["a.csv"], "a-1.csv": b"second", "a-2.csv": b"3", "MANIFEST-1.TXT": b"own"}
    assert [line.split()[0] for line in manifest] == list(files)


def test_a_partial_archive_says_so_in_its_name_a_header_and_its_manifest(admin, guest, dataset, ids):
    describe(admin, ids[1], restrict=True)
    data(embargo(admin, dataset, [ids[2]]))
    admin.publish(dataset)
    files, manifest = parts(response := guest.get(listed(*ids, draft := admin.add_file(dataset, "secret.txt"))))
    assert list(files) == ["a.csv"]
    assert response.headers["Content-Disposition"].endswith("-partial.zip")
    assert response.headers["X-Files-Left-Out"] == "3"
    assert manifest[0] == "INCOMPLETE: 3 of the files asked for are not in this archive."
    assert manifest[-3:] == [
        "données/潮 1.txt IS RESTRICTED AND CANNOT BE DOWNLOADED",
        "données/empty IS EMBARGOED AND CANNOT BE DOWNLOADED",
        f"File {draft} IS NOT PUBLISHED AND CANNOT BE DOWNLOADED",
    ]
    assert "any of these files" in refusal(guest.get(listed(*ids[1:])), 403)


def test_head_tells_the_length_and_sends_nothing(guest, dataset, ids):
    head, get = guest.head(f"access/dataset/{dataset}"), guest.get(f"access/dataset/{dataset}")
    assert (head.headers["Content-Length"], head.content) == (str(len(get.content)), b"")


def test_an_archive_over_the_sites_limit_is_refused_and_not_cut(admin, guest, dataset, ids):
    admin.set_setting(":ZipDownloadLimit", "8")
    assert parts(guest.get(listed(*ids)))[0] == FILES
    admin.set_setting(":ZipDownloadLimit", "7")
    for path in (listed(*ids), f"access/dataset/{dataset}"):
        assert "at most 7 bytes" in refusal(guest.get(path), 400)


def test_too_many_files_are_refused(guest, dataset, ids, monkeypatch):
    monkeypatch.setattr(limits, "ZIP_DOWNLOAD_FILES", 2)
    monkeypatch.setattr(limits, "LIST_ITEMS", 2)
    assert "at most 2 files" in refusal(guest.get(f"access/dataset/{dataset}"), 400)
    assert "at most 2 files" in refusal(guest.get(listed(*ids)), 413)


@pytest.mark.parametrize(
    ("ending", "status", "cause"),
    [(",999999", 404, "999999"), (",abc", 400, "'abc'"), ("?format=RData", 400, "RData"), ("?gbrecs=x", 400, "gbrecs")],
)
def test_a_bad_list_or_option_is_named(guest, ids, ending, status, cause):
    assert cause in refusal(guest.get(listed(*ids) + ending), status)


def test_an_empty_list_is_refused(guest):
    assert "ids of the files" in refusal(guest.post("access/datafiles", content=","), 400)


@pytest.mark.parametrize(
    "damage", [lambda path: path.unlink(), lambda path: path.write_bytes(b"cut")], ids=["gone", "cut"]
)
def test_a_file_that_storage_has_lost_is_an_error_before_any_byte_is_sent(admin, dataset, ids, damage):
    before, file = files_on_disk(), admin.add_file(dataset, "lost.txt")
    damage(*files_on_disk() - before)
    for path in (f"access/dataset/{dataset}", listed(*ids, file), f"access/datafile/{file}"):
        assert "lost.txt is missing from storage" in refusal(admin.get(path), 503)
