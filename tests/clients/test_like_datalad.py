"""The calls of datalad-dataverse 1.0.3, imitated. It sends most of them through pyDataverse 0.3.5."""

import json
import re

import pytest

from tests.support.api import data, refusal
from tests.support.sword import Sword

DS = "v1/datasets/:persistentId"


@pytest.fixture
def dataset(admin):
    return admin.create_dataset()


@pytest.fixture
def pid(admin, dataset):
    return admin.pid(dataset)


def about(pid, label, folder):
    return json.dumps({"pid": pid, "filename": label, "label": label, "directoryLabel": folder}, indent=2)


def send(admin, path, pid, content, label="levels.csv", folder="."):
    """The local file is named after its annex key, and the name to use is in jsonData."""
    return admin.post(path, files={"file": ("MD5E-s4--0a1b", content)}, data={"jsonData": about(pid, label, folder)})


@pytest.fixture
def file(admin, pid):
    return data(send(admin, f"{DS}/add?persistentId={pid}", pid, b"a\n1\n"))["files"][0]["dataFile"]["id"]


def test_the_version_makes_it_ask_for_originals(admin, file):
    assert int(data(admin.get("v1/info/version"))["version"].split(".")[0]) >= 6
    assert admin.get(f"access/datafile/{file}?format=original").content == b"a\n1\n"


def test_a_file_is_named_by_its_label_and_a_dot_is_no_folder(admin, pid, file):
    [listed] = data(admin.get(f"{DS}/?persistentId={pid}"))["latestVersion"]["files"]
    assert (listed["dataFile"]["id"], listed["dataFile"]["filename"]) == (file, "levels.csv")
    assert "directoryLabel" not in listed


def test_a_replacement_shows_in_a_draft_that_has_no_number(admin, dataset, pid, file):
    admin.publish(dataset)
    assert "duplicate content" in refusal(send(admin, f"v1/files/{file}/replace", pid, b"a\n1\n"), 400)

    [new] = data(send(admin, f"v1/files/{file}/replace", pid, b"a\n2\n", "_.new.csv", "_.datalad"))["files"]

    assert (new["directoryLabel"], new["dataFile"]["filename"]) == ("_.datalad", "_.new.csv")
    assert [
        (version["versionState"], version.get("versionNumber"), [file["dataFile"]["id"] for file in version["files"]])
        for version in data(admin.get(f"{DS}/versions?persistentId={pid}"))
    ] == [("DRAFT", None, [new["dataFile"]["id"]]), ("RELEASED", 1, [file])]


@pytest.mark.parametrize(("folder", "shown"), [("raw/2021", "raw/2021"), (".", None)])
def test_a_rename_is_answered_with_one_line_that_ends_in_a_flat_object(admin, pid, file, folder, shown):
    answer = admin.post(f"v1/files/{file}/metadata", files={"jsonData": (None, about(pid, "b.csv", folder).encode())})
    record = json.loads(re.fullmatch(rb".*(\{.*\})", answer.content)[1])
    assert (record["label"], record.get("directoryLabel"), record["id"]) == ("b.csv", shown, file)


def test_a_published_file_is_removed_through_sword(admin, dataset, file):
    admin.publish(dataset)
    assert Sword(admin).delete(f"edit-media/file/{file}").status_code == 204
    assert [len(admin.version(dataset, version)["files"]) for version in (":draft", "1.0")] == [0, 1]
