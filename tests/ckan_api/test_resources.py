import io
import zipfile
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import unquote

import pytest
from django.conf import settings

from tests.support.api import data
from tests.support.ckan import Ckan

LINK = {"url": "https://example.org/a%20b.csv?x=1", "name": "Levels", "description": "All piers", "piers": 12}


@pytest.fixture
def package(editor, lab):
    return editor.new_package(lab)


def uploaded(editor, package, name="notes.txt", content=b"first", **given):
    return editor.resource_create(package_id=package["id"], files={"upload": (name, content)}, **given)


def native_files(api, package):
    return data(api.get("datasets/:persistentId/files", params={"persistentId": package["persistent_id"]}))


def test_a_link_reads_back_and_is_a_file_that_redirects(editor, package, public, guest):
    created = editor.resource_create(package_id=package["name"], **LINK)

    shown = public.resource_show(id=created["id"])
    assert {name: shown[name] for name in LINK} == LINK
    assert (shown["format"], shown["mimetype"], shown["url_type"], shown["position"]) == ("CSV", "text/csv", None, 0)
    (file,) = native_files(guest, package)
    answer = guest.get(f"access/datafile/{file['dataFile']['id']}")
    assert (file["label"], answer.status_code, answer.headers["Location"]) == ("a b.csv", 303, LINK["url"])


@pytest.mark.parametrize("url", ["javascript:alert(1)", "", "https://example.org/\r\nSet-Cookie: a=b"])
def test_a_link_that_is_no_web_address_is_kept_but_never_redirected_to(editor, package, guest, url):
    assert editor.resource_create(package_id=package["id"], url=url)["url"] == url
    assert guest.get(f"access/datafile/{native_files(guest, package)[0]['dataFile']['id']}").status_code == 404


def test_a_zip_of_the_dataset_names_its_links_in_the_manifest(editor, package, guest):
    editor.resource_create(package_id=package["id"], **LINK)
    uploaded(editor, package)
    answer = guest.get("access/dataset/:persistentId", params={"persistentId": package["persistent_id"]})
    archive = zipfile.ZipFile(io.BytesIO(answer.content))
    assert archive.namelist() == ["notes.txt", "MANIFEST.TXT"]
    assert LINK["url"] in archive.read("MANIFEST.TXT").decode()


def test_an_upload_downloads_under_a_mended_name(editor, package, guest):
    resource = uploaded(editor, package, "tide: día?.txt")
    assert (resource["size"], resource["url_type"], unquote(resource["url"].split("/")[-1])) == (
        5,
        "upload",
        "tide_ día_.txt",
    )
    assert guest.get(resource["url"]).content == b"first"
    assert guest.get(resource["url"].replace(package["id"], "other")).status_code == 404


def test_a_new_upload_keeps_the_resources_id_and_place_and_the_earlier_version_its_file(editor, package, guest):
    first, _ = uploaded(editor, package, hash="old"), editor.resource_create(package_id=package["id"], **LINK)
    old_file = next(file for file in native_files(guest, package) if file["label"] == "notes.txt")["dataFile"]["id"]

    second = editor.resource_patch(id=first["id"], files={"upload": ("notes.md", b"# second")})

    assert [second[name] for name in ("id", "position", "size", "mimetype", "hash", "created")] == [
        first["id"],
        0,
        8,
        "text/markdown",
        "",
        first["created"],
    ]
    assert (guest.get(second["url"]).content, guest.get(f"access/datafile/{old_file}").content) == (
        b"# second",
        b"first",
    )


def test_the_same_bytes_again_change_nothing_and_are_not_kept(editor, package, django_capture_on_commit_callbacks):
    first = uploaded(editor, package)
    stored = set(settings.MEDIA_ROOT.glob("*/*"))
    with django_capture_on_commit_callbacks(execute=True):
        assert editor.resource_patch(id=first["id"], files={"upload": ("notes.txt", b"first")}) == first
    assert set(settings.MEDIA_ROOT.glob("*/*")) == stored


@pytest.mark.parametrize("entry", [{}, {"name": "Renamed"}, {"url": "notes.txt"}])
def test_an_entry_that_does_not_give_another_address_leaves_the_upload_intact(editor, package, guest, entry):
    resource = uploaded(editor, package)
    (after,) = editor.package_patch(id=package["id"], resources=[{"id": resource["id"], **entry}])["resources"]
    assert (after["url"], after["mimetype"], after["name"]) == (
        resource["url"],
        "text/plain",
        entry.get("name"),
    )
    assert guest.get(after["url"]).content == b"first"


def test_another_address_turns_an_upload_into_a_link(editor, package):
    after = editor.resource_patch(id=uploaded(editor, package)["id"], url="https://example.org/n.txt")
    assert (after["url"], after["url_type"], after["size"]) == ("https://example.org/n.txt", None, None)


def test_update_replaces_the_fields_and_patch_keeps_them(editor, package):
    created = editor.resource_create(package_id=package["id"], **LINK)
    assert editor.resource_patch(id=created["id"], name="Tides")["piers"] == 12
    updated = editor.resource_update(id=created["id"], url="https://example.org/c")
    assert (updated["description"], updated["format"], "piers" in updated) == (None, "CSV", False)
    assert editor.refused("resource_update", 409, id=created["id"], created="soon")["created"] == [
        "Date format incorrect"
    ]


def test_resources_are_reordered_and_deleted(editor, lab, public):
    package = editor.new_package(lab, resources=[{"url": f"https://example.org/{n}"} for n in range(3)])
    a, b, c = (resource["id"] for resource in package["resources"])

    assert editor.package_resource_reorder(id=package["id"], order=[c])["order"] == [c, a, b]
    assert (
        "can not be found"
        in editor.refused("package_resource_reorder", 409, id=package["id"], order=[package["id"]])["order"][0]
    )
    editor.resource_delete(id=a)

    assert [(one["id"], one["position"]) for one in public.package_show(id=package["id"])["resources"]] == [
        (c, 0),
        (b, 1),
    ]
    public.refused("resource_show", 404, id=a)
    editor.refused("resource_delete", 404, id=a)


def test_a_resources_id_cannot_be_taken_from_it(editor, lab, package):
    taken = editor.resource_create(package_id=package["id"], **LINK)["id"]
    assert "id" in editor.refused("resource_create", 409, package_id=package["id"], id=taken)
    assert "resources" in editor.refused("package_create", 409, name="other", owner_org=lab, resources=[{"id": taken}])


def test_a_refused_upload_leaves_no_bytes(editor, package, admin, stranger):
    admin.put(
        "datasets/:persistentId/editMetadata",
        params={"persistentId": package["persistent_id"]},
        json={"typeName": "subtitle", "value": "Waiting"},
    )
    stored = set(settings.MEDIA_ROOT.glob("*/*"))
    for caller, status in ((editor, 409), (Ckan(stranger), 403)):
        caller.refused("resource_create", status, package_id=package["id"], files={"upload": ("a.txt", b"a")})
    assert set(settings.MEDIA_ROOT.glob("*/*")) == stored


def test_ten_parallel_creations_leave_ten_resources(live):
    package = Ckan(live.admin).new_package(live.admin.create_dataverse())

    def create(number):
        ckan = Ckan(live.admin.using(live.token))
        content = (
            {"files": {"upload": ("part.txt", f"part {number}".encode())}}
            if number % 2
            else {"url": f"https://example.org/{number}"}
        )
        return ckan.resource_create(package_id=package["id"], **content)["id"]

    with ThreadPoolExecutor(10) as pool:
        created = list(pool.map(create, range(10)))

    shown = Ckan(live.guest).package_show(id=package["id"])["resources"]
    assert (len(set(created)), {resource["id"] for resource in shown}) == (10, set(created))
