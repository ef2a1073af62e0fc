import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadhandler import MemoryFileUploadHandler

from apps.core import limits
from apps.files.models import DataFile
from apps.web.views import files
from tests.support.api import data
from tests.support.ckan import Ckan
from tests.support.files import describe, embargo, replace_file
from tests.support.pictures import picture
from tests.support.visitors import Visitor, href, run_tasks, texts, words

TABLE = b'pier,level\n"North\tend",1.5\n"South\n""old""",2.5\n'


@pytest.fixture
def publish(admin, dataset):
    """Gives the address of the file's page."""

    def published(name, content, **details):
        file = admin.add_file(dataset, name, content, **details)
        admin.publish(dataset)
        run_tasks()
        return f"/file.xhtml?fileId={file}"

    return published


def test_a_table_shows_its_first_rows_and_its_variables(visitor, publish):
    shown = visitor.read(publish("tides.csv", TABLE))
    assert shown.xpath("//*[@class='rows']//td/text()") == ["North\tend", "1.5", 'South\n"old"', "2.5"]
    assert texts(shown, "variables", "/tbody/tr") == ["pier Text 2 0", "level Number 2 0 1.522.5"]
    assert visitor.get(href(shown, "Download as tab")).text.startswith("pier\tlevel\n")


def test_a_large_table_shows_only_whole_rows_and_pages_its_variables(visitor, publish, monkeypatch):
    monkeypatch.setattr(limits, "PREVIEW_BYTES", 25)
    monkeypatch.setattr(files, "VARIABLES_A_PAGE", 1)
    shown = visitor.read(publish("tides.csv", b"a,b\n" + b"1234,5678\n" * 50))
    assert texts(shown, "extent") == ["2 of 50 rows, 2 of 2 columns."]
    assert texts(visitor.read("/file.xhtml" + href(shown, "Next")), "variables", "/tbody/tr/th") == ["b"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "windows-1252"])
def test_the_start_of_a_text_shows(visitor, publish, monkeypatch, encoding):
    monkeypatch.setattr(limits, "PREVIEW_BYTES", 21)
    shown = visitor.read(publish("notes.txt", ("Côte " + "é" * 50).encode(encoding)))
    assert texts(shown, "text")[0].rstrip("é") == "Côte "
    assert "start of the file" in texts(shown, "extent")[0]


def test_an_image_shows_inertly_and_is_not_counted_as_a_download(admin, visitor, publish):
    address = publish("map.png", picture())
    shown = visitor.read(address)
    (source,) = shown.xpath("//img[@class='preview']/@src")
    image = visitor.get(source)
    assert (image.content, image.headers["Content-Type"]) == (picture(), "image/png")
    assert image.headers["Content-Security-Policy"].startswith("sandbox")
    assert visitor.get(source, headers={"If-None-Match": image.headers["ETag"]}).status_code == 304
    assert visitor.get(href(shown, "Download")).content == picture()
    assert data(admin.get(f"files/{address.rpartition('=')[2]}/downloadCount"))["message"] == "1"


@pytest.mark.parametrize(("name", "content"), [("a.bin", b"\1\2"), ("a.txt", b"abcde\0"), ("empty.png", b"")])
def test_other_files_have_no_preview(visitor, publish, name, content):
    address = publish(name, content)
    assert texts(visitor.read(address), "empty") == ["There is no preview of this file."]
    visitor.read(f"/download/file/{address.rpartition('=')[2]}/image", 404)


@pytest.mark.parametrize("how", ["restricted", "embargoed"])
def test_nothing_of_a_closed_file_shows_but_to_those_who_may_have_it(admin, visitor, stranger, dataset, how):
    contents = {"a.csv": b"hush,b\n1,2\n", "a.txt": b"hush", "a.png": picture()}
    ids = [admin.add_file(dataset, name, content, restrict=how == "restricted") for name, content in contents.items()]
    if how == "embargoed":
        data(embargo(admin, dataset, ids))
    admin.publish(dataset)
    run_tasks()
    for reader, is_open in ((visitor, False), (Visitor(stranger), False), (Visitor(admin), True)):
        pages = [reader.get(f"/file.xhtml?fileId={file}").raise_for_status().text for file in ids]
        assert ["hush" in page or "/image" in page for page in pages] == [is_open] * 3
        assert reader.get(f"/download/file/{ids[2]}/image").status_code == (200 if is_open else 403)


def test_a_later_restriction_closes_the_preview_in_an_earlier_version(admin, visitor, dataset, publish):
    address = publish("a.txt", b"hush")
    describe(admin, address.rpartition("=")[2], restrict=True)
    admin.publish(dataset)
    assert "hush" not in words(visitor.read(f"{address}&version=1.0"))


def test_a_user_asks_for_access_with_a_form_that_needs_its_csrf_token(admin, stranger):
    dataset = admin.create_dataset(beside={"fileAccessRequest": True})
    file = admin.add_file(dataset, restrict=True)
    admin.publish(dataset)
    reader = Visitor(stranger)
    (form,) = reader.read("/file.xhtml", fileId=file).xpath("//main//form")
    forged = reader.post(form.action)
    assert (forged.status_code, "The form has expired" in forged.text) == (403, True)
    assert "You have asked" in reader.post(form.action, data=dict(form.form_values()), follow_redirects=True).text
    assert [one["identifier"] for one in data(admin.get(f"access/datafile/{file}/listRequests"))] == [
        stranger.identifier
    ]


def test_a_replaced_file_says_so_and_is_not_in_the_later_version(admin, visitor, dataset, publish):
    address = publish("a.txt", b"first")
    replace_file(admin, address.rpartition("=")[2])
    admin.publish(dataset)
    assert "replaced or removed in version 2.0" in words(visitor.read(address))
    visitor.read(f"{address}&version=2.0", 404)


def test_a_link_is_offered_and_never_fetched(admin, visitor):
    package = Ckan(admin).new_package(resources=[{"url": "https://example.org/a.csv", "name": "Remote"}])
    shown = visitor.read(f"/dataset/{package['name']}/resource/{package['resources'][0]['id']}")
    assert texts(shown, "empty") == ["This file is kept on another site."]
    assert "Download all" not in words(visitor.read(f"/dataset/{package['name']}"))
    assert visitor.get(href(shown, "Open the link")).headers["Location"] == "https://example.org/a.csv"


def test_the_page_of_a_file_that_storage_has_lost_says_so(visitor, publish):
    address = publish("a.txt", b"lost")
    default_storage.delete(DataFile.objects.get().storage_key)
    assert "missing from storage" in texts(visitor.read(address), "error")[0]


@pytest.mark.parametrize(
    ("address", "status"),
    [
        ("/file.xhtml", 400),
        ("/file.xhtml?fileId=1e9", 400),
        ("/file.xhtml?fileId=1", 404),
        (f"/download/file/{10**30}", 404),
    ],
)
def test_a_bad_id_is_refused(visitor, address, status):
    assert texts(visitor.read(address, status), "problem")


def test_no_file_is_taken_in_with_a_request_for_access(visitor, monkeypatch):
    taken = []
    monkeypatch.setattr(MemoryFileUploadHandler, "new_file", lambda self, name, *more, **named: taken.append(name))
    form = {"csrfmiddlewaretoken": visitor.read("/login").xpath("//*[@name='csrfmiddlewaretoken']/@value")[0]}
    response = visitor.post("/files/1/request-access", data=form, files={"ballast": b"of any size"})
    assert (response.status_code, taken) == (403, [])
