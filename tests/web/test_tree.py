import pytest
from django.db import connection
from django.db.models import Value
from django.db.models.functions import Concat, Substr
from django.test.utils import CaptureQueriesContext

from apps.files.models import FileEntry
from apps.web import dataset_tabs
from tests.support.api import data
from tests.support.files import describe, embargo, zip_of
from tests.support.rows import add_file_rows
from tests.support.visitors import Visitor, href, landing, texts

# Names that sort just before and after a slash, and that are one another's beginnings.
FOLDERS = ["#1", "a", "a/x", "a/x/y", "a b", "a b/x", "a-b", "a.b/deep/er", "a0", "A", "ab", "é", "100%_", "😀"]


def walk(visitor, address, above=""):
    """Every file's path, by following the links."""
    paths = []
    while address:
        shown = visitor.read(address)
        for folder in shown.xpath("//li[@class='folder']/a"):
            paths += walk(visitor, folder.get("href"), f"{above}{folder[0].tail}/")
        paths += [above + name for name in texts(shown, "file", "/div/a")]
        address = next(iter(shown.xpath("//a[@rel='next']/@href")), None)
    return paths


@pytest.mark.parametrize("size", [1, 3, 25])
def test_the_links_reach_every_file_once(admin, visitor, dataset, monkeypatch, size):
    monkeypatch.setattr(dataset_tabs, "FILES_A_PAGE", size)
    paths = ["a.txt", "B.txt", "z.txt", "a/more.txt", *(f"{folder}/in.txt" for folder in FOLDERS)]
    data(admin.upload(f"datasets/{dataset}/add", "all.zip", zip_of({path: path.encode() for path in paths})))
    admin.publish(dataset)
    assert sorted(walk(visitor, landing(admin, dataset))) == sorted(paths)


def test_each_version_has_its_own_folders(admin, visitor, dataset):
    file = admin.add_file(dataset, directoryLabel="old")
    admin.publish(dataset)
    describe(admin, file, directoryLabel="new")
    assert walk(visitor, landing(admin, dataset)) == ["old/notes.txt"]
    assert walk(Visitor(admin), landing(admin, dataset, version="DRAFT")) == ["new/notes.txt"]
    visitor.read(landing(admin, dataset, folder="new"), 404)


def test_only_what_may_be_had_has_a_download_button(admin, visitor, dataset):
    admin.add_file(dataset, "open.txt", b"open")
    admin.add_file(dataset, "closed.txt", b"closed", restrict=True)
    data(embargo(admin, dataset, [admin.add_file(dataset, "later.txt", b"later")]))
    admin.publish(dataset)
    shown = visitor.read(landing(admin, dataset))
    assert texts(shown, "tree", "/li/a") == ["Download open.txt"]
    assert texts(shown, "tree", "//span[@class='badge warning']") == ["Restricted", "Embargoed until 1 Jan 2999"]
    assert visitor.get(href(shown, "Download open.txt")).content == b"open"
    assert len(texts(Visitor(admin).read(landing(admin, dataset)), "tree", "/li/a")) == 3


def test_a_file_can_be_found_among_those_of_its_dataset(admin, visitor, dataset):
    for one in (dataset, admin.create_dataset()):
        add_file_rows(one, 30)
        admin.add_file(one, "needle.txt")
        admin.publish(one)
    (form,) = visitor.read(landing(admin, dataset)).xpath("//form[@role='search']")
    assert texts(visitor.read(form.action, **dict(form.form_values()) | {"q": "needle"}), "hits", "/li/h3") == [
        "needle.txt"
    ]


def test_a_page_takes_the_same_queries_however_many_files_and_folders_there_are(admin, visitor):
    counts = []
    for files in (10, 40, 600):
        dataset = admin.create_dataset()
        add_file_rows(dataset, files)
        filed = FileEntry.objects.filter(dataset_id=dataset, label__regex="[0-4].txt")
        filed.update(directory=Concat(Value("folder"), Substr("label", 7, 1)))
        admin.publish(dataset)
        address = landing(admin, dataset)
        visitor.read(address)
        with CaptureQueriesContext(connection) as queries:
            visitor.read(address)
        counts.append(len(queries))
    assert counts == [7, 9, 9]  # one query lists a version that fits on a page
