"""dvuploader 0.3.3, unpatched, uploading through a live server."""

import pytest
from dvuploader import DVUploader, File

from tests.support.api import refusal


@pytest.fixture
def dataset(live):
    return live.admin.create_dataset()


@pytest.fixture
def upload(live, dataset):
    def run(*files):
        DVUploader(files=list(files), verbose=False).upload(live.admin.pid(dataset), live.url, live.token, 2)
        return {file["label"]: file for file in live.admin.version(dataset)["files"]}

    return run


@pytest.fixture
def local(tmp_path):
    def write(name, content, **details):
        (tmp_path / name).write_bytes(content)
        return File(filepath=str(tmp_path / name), **details)

    return write


def test_several_files_keep_their_folders_descriptions_and_restrictions(live, dataset, upload, local):
    stored = upload(
        local("relevé.csv", b"pier,level\nA,1.5\n", directoryLabel="raw/2021", description="Hourly"),
        local("names.txt", b"private", restrict=True),
    )
    live.admin.publish(dataset)

    assert set(stored) == {"relevé.csv", "names.txt"}
    levels, names = stored["relevé.csv"], stored["names.txt"]
    assert (levels["directoryLabel"], levels["description"], levels["categories"]) == ("raw/2021", "Hourly", ["DATA"])
    assert live.guest.get(f"access/datafile/{levels['dataFile']['id']}").content == b"pier,level\nA,1.5\n"
    refusal(live.guest.get(f"access/datafile/{names['dataFile']['id']}"), 403)


def test_a_second_run_replaces_what_changed_and_only_describes_the_rest(live, dataset, upload, local):
    first = upload(local("same.txt", b"same"), local("changed.txt", b"old"))
    live.admin.publish(dataset)

    second = upload(local("same.txt", b"same", description="Checked"), local("changed.txt", b"new"))

    assert set(second) == set(first)
    same, changed = second["same.txt"], second["changed.txt"]["dataFile"]
    assert (same["dataFile"]["id"], same["description"]) == (first["same.txt"]["dataFile"]["id"], "Checked")
    assert changed["previousDataFileId"] == first["changed.txt"]["dataFile"]["id"]
    assert live.admin.get(f"access/datafile/{changed['id']}").content == b"new"
