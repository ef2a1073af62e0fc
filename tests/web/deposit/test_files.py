import io
import zipfile

import pytest
from django.conf import settings

from apps.web.deposit.files import PAGE_SIZE
from tests.support.api import data
from tests.support.visitors import Visitor, texts, words
from tests.web.deposit.forms import Form, lands


@pytest.fixture
def upload(author, draft):
    return Form(author, f"/edit/{draft}/files")


def files_of(api, dataset, version=":latest"):
    files = api.version(dataset, version)["files"]
    return {"/".join(filter(None, [file.get("directoryLabel"), file["label"]])): file for file in files}


def zipped(*names):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in names:
            archive.writestr(name, name)
    return {"file": ("all.zip", packed.getvalue())}


def test_an_upload_keeps_its_bytes_name_and_details(upload, depositor, draft):
    details = {"directory": "raw/2024", "description": "Über\r\nall", "restricted": "on"}
    lands(upload.send(details, files={"file": ("marée.bin", b"\0\xff")}))
    file = files_of(depositor, draft)["raw/2024/marée.bin"]
    assert (file["description"], file["restricted"]) == ("Über\nall", True)
    assert depositor.get(f"access/datafile/{file['dataFile']['id']}").content == b"\0\xff"


def test_a_zip_is_unpacked_unless_that_is_declined(upload, depositor, draft):
    lands(upload.send(files=zipped("a.txt", "sub/b.txt")))
    lands(upload.send(files=zipped("c.txt"), unzip=[]))
    assert files_of(depositor, draft).keys() == {"a.txt", "sub/b.txt", "all.zip"}


def test_a_refused_upload_names_its_cause_and_leaves_nothing(admin, upload, depositor, draft):
    file = {"file": ("a.txt", b"12345")}
    upload.again(files=file, directory="../up", description="Kept")
    assert (list(upload.problems), upload.values["description"]) == (["id_directory"], ["Kept"])
    assert "cannot hold" in upload.again(files={"file": ("a?.txt", b"a")}, directory="").problems["id_file"]
    assert upload.again(files={"other": ("a.txt", b"")}).problems == {"id_file": "Choose a file."}
    assert "one file at a time" in upload.again(files=[("file", file["file"])] * 2).problems["id_file"]
    assert upload.send().status_code == 400
    for token in ([], "x" * 64):
        assert upload.send(files=file, csrfmiddlewaretoken=token).status_code == 403
    admin.set_setting(":MaxFileUploadSizeInBytes", "4")
    assert "at most 4 bytes" in upload.send(files=file).text

    assert files_of(depositor, draft) == {}
    assert not list(settings.FILE_UPLOAD_TEMP_DIR.glob("*.upload"))


def test_a_strangers_upload_is_refused_before_it_is_read(stranger, draft):
    unreadable = {"Content-Type": "multipart/form-data"}  # with no boundary
    assert Visitor(stranger).post(f"/edit/{draft}/files", content=b"x", headers=unreadable).status_code == 403


def test_a_file_is_described_and_keeps_what_the_form_does_not_show(author, depositor, draft):
    file = depositor.add_file(draft, categories=["Code"], description="a\r\nb")
    depositor.add_file(draft, "taken.txt", b"other")
    form = Form(author, f"/edit/{draft}/files/{file}?page=2")
    assert "already exists" in form.again(label="taken.txt").problems["id_label"]
    assert form.again(label="a/b", directory="c:").problems.keys() == {"id_label", "id_directory"}

    assert lands(form.send(label="new.txt", directory="docs", restricted="on")).endswith("/files?page=2")
    saved = files_of(depositor, draft)["docs/new.txt"]
    assert (saved["categories"], saved["description"], saved["restricted"]) == (["Code"], "a\r\nb", True)


def test_a_files_form_does_not_undo_a_restriction_unawares(author, depositor, draft):
    file = depositor.add_file(draft)
    form = Form(author, f"/edit/{draft}/files/{file}")
    data(depositor.put(f"files/{file}/restrict", content="true"))
    assert "notes.txt, restricted" in form.again(description="Mine").alert
    assert files_of(depositor, draft)["notes.txt"]["restricted"]
    lands(form.send(restricted="on"))
    assert files_of(depositor, draft)["notes.txt"]["description"] == "Mine"


def test_selected_files_are_restricted_and_removed_in_the_draft_alone(admin, author, depositor, draft):
    ids = [depositor.add_file(draft, name, name.encode()) for name in "abc"]
    admin.publish(draft)
    form = Form(author, f"/edit/{draft}/files", "action")
    lands(form.send(file=ids, action="open"))
    assert depositor.version(draft)["versionState"] == "RELEASED"
    lands(form.send(file=ids, action="restrict"))
    lands(form.send(file=ids[2], action="open"))
    assert [file["restricted"] for file in files_of(depositor, draft).values()] == [True, True, False]

    form.path = form.element.action
    form.again(status=200, file=ids[:2], action="ask")
    assert len(files_of(depositor, draft)) == 3
    lands(form.send(action="remove"))
    assert (list(files_of(depositor, draft)), list(files_of(depositor, draft, "1.0"))) == (["c"], ["a", "b", "c"])


def test_another_datasets_file_is_out_of_reach(admin, author, depositor, draft, dataset):
    own, foreign = depositor.add_file(draft), admin.add_file(dataset, "secret.txt")
    form = Form(author, f"/edit/{draft}/files", "action")
    assert author.get(f"/edit/{draft}/files/{foreign}").status_code == 404
    for action in ("ask", "restrict", "remove"):
        assert [form.send(file=[own, bad], action=action).status_code for bad in (foreign, "x")] == [404, 404]
    assert form.send(file=own, action="burn").status_code == 400
    assert "Select at least one" in words(author.read(lands(form.send(action="remove"))))
    assert files_of(depositor, draft)["notes.txt"]["restricted"] is False


def test_files_are_paged_in_a_fixed_number_of_queries(upload, author, draft, django_assert_max_num_queries):
    lands(upload.send(files=zipped(*(f"{number:03}.txt" for number in range(PAGE_SIZE + 1)))))
    assert texts(author.read(upload.path, page=2), "row-title") == [f"{PAGE_SIZE:03}.txt"]
    with django_assert_max_num_queries(12):
        assert len(texts(author.read(upload.path), "row-title")) == PAGE_SIZE
    assert [author.get(f"{upload.path}?page={page}").status_code for page in (9, 0, "9" * 30)] == [200, 400, 400]
    assert author.get(f"/edit/{'9' * 30}/files").status_code == 404
