import pytest
from lxml import etree

from apps.core import paging
from apps.core.errors import Unavailable
from apps.core.paging import SHORT_LIST, Page
from apps.datasets.models import Dataset
from apps.files import records
from apps.files.models import FileEntry
from apps.files.records import VersionFiles
from apps.native_api.shapes import version_lists
from exporters import pieces
from tests.support.api import data
from tests.support.rows import add_file_rows


def test_a_long_list_of_files_is_streamed_whole_and_in_order(admin):
    dataset = admin.create_dataset()
    labels = add_file_rows(dataset, SHORT_LIST + 100)
    admin.publish(dataset)
    export = f"datasets/export?persistentId={admin.pid(dataset)}&exporter="
    for path, files_in in {
        f"datasets/{dataset}": lambda body: body["data"]["latestVersion"]["files"],
        f"datasets/{dataset}/versions": lambda body: body["data"][0]["files"],
        f"datasets/{dataset}/versions/1/files": lambda body: body["data"],
        f"{export}dataverse_json": lambda body: body["datasetVersion"]["files"],
        f"{export}dataverse_json&version=1": lambda body: body["datasetVersion"]["files"],  # no half is cached
    }.items():
        response = admin.get(path)
        assert "Content-Length" not in response.headers, path
        assert [file["label"] for file in files_in(response.json())] == labels
    codebook = etree.fromstring(admin.get(f"{export}ddi").content)
    assert [label.text for label in codebook.iterfind("{*}otherMat/{*}labl")] == labels


def test_a_short_list_comes_with_its_length(admin):
    admin.create_dataset()
    response = admin.get("dataverses/root/contents")
    assert (len(data(response)), int(response.headers["Content-Length"])) == (1, len(response.content))


def test_a_release_that_is_erased_midway_does_not_pass_for_whole(admin):
    dataset = admin.create_dataset()
    labels = add_file_rows(dataset, SHORT_LIST + 100)
    admin.publish(dataset)
    found = Dataset.objects.get(pk=dataset)
    assert len(list(VersionFiles(found, found.released, Page(SHORT_LIST, 500)))) == 100
    files = iter(VersionFiles(found, found.released))
    next(files)
    FileEntry.objects.filter(dataset=found, label=labels[-1]).delete()  # as a batch of a destroy does
    with pytest.raises(Unavailable, match="erased"):
        list(files)


@pytest.mark.parametrize("published", [True, False], ids=["release", "draft"])
@pytest.mark.parametrize("path", ["versions", "versions/:latest/files?searchText=part", "versions/:latest/files"])
def test_an_answer_breaks_off_if_its_dataset_is_destroyed_midway(admin, monkeypatch, path, published):
    for module, name, value in [
        (pieces, "SMALL_BYTES", 9000),
        (pieces, "BATCH", 2),
        (version_lists, "RUNS_AT_ONCE", 1),
    ]:
        monkeypatch.setattr(module, name, value)
    for module in (paging, records):
        monkeypatch.setattr(module, "SHORT_LIST", 5)
    monkeypatch.setattr(paging, "BATCH", 5)
    dataset = admin.create_dataset()
    add_file_rows(dataset, 50)
    if published:
        admin.publish(dataset)
    with admin.stream("GET", f"datasets/{dataset}/{path}") as answer:
        data(admin.delete(f"datasets/{dataset}/destroy"))
        with pytest.raises(Unavailable, match="erased"):
            answer.read()
