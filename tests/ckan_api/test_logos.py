import pytest
from django.core.files.storage import default_storage

from apps.core import limits
from tests.support.api import data
from tests.support.ckan import Ckan
from tests.support.pictures import picture


@pytest.fixture
def root(admin):
    return Ckan(admin)


def logo(content, name="logo.png"):
    return {"image_upload": (name, content)}


def is_stored(group):
    return default_storage.exists(f"pictures/{group['image_url']}")


@pytest.mark.parametrize("format", ["png", "jpeg", "gif", "webp"])
def test_a_logo_is_served_as_what_it_holds_whatever_its_name(root, guest, format):
    made = root.organization_create(name="org", files=logo(picture(format), "page.html"))
    answer = guest.get(made["image_display_url"])
    assert (answer.content, answer.headers["Content-Type"]) == (picture(format), f"image/{format}")
    assert answer.headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize(
    ("content", "status"),
    [
        (b"<svg xmlns='http://www.w3.org/2000/svg'/>", 409),
        (picture("bmp"), 409),
        (picture()[:-20], 409),
        (picture() + bytes(limits.PICTURE_BYTES), 413),
        (picture(size=(6000, 6000), mode="1"), 413),
    ],
    ids=["svg", "bmp", "cut", "bytes", "pixels"],
)
def test_anything_else_is_refused_with_the_whole_write(root, lab, content, status):
    assert "picture" in root.refused("organization_patch", status, id=lab, title="New", files=logo(content))["message"]
    assert root.organization_show(id=lab)["title"] != "New"


@pytest.mark.parametrize("kind", ["organization", "group"])
@pytest.mark.parametrize(
    ("verb", "given"),
    [
        ("patch", {"files": logo(picture("gif"))}),
        ("patch", {"clear_upload": True}),
        ("update", {"image_url": "https://example.org/logo.png"}),
        ("purge", {}),
    ],
)
def test_a_logo_that_is_no_longer_used_is_removed(root, guest, committed, kind, verb, given):
    made = getattr(root, f"{kind}_create")(name="ours", files=logo(picture()))
    with committed():
        kept = getattr(root, f"{kind}_update")(**made)
    assert kept["image_display_url"] == made["image_display_url"]
    assert is_stored(made)
    with committed():
        changed = getattr(root, f"{kind}_{verb}")(id="ours", **given)
    assert guest.get(made["image_display_url"]).status_code == 404
    assert changed is None or changed["image_url"] != made["image_url"]


def test_deleting_the_dataverse_removes_its_logo(root, admin, committed):
    made = root.organization_create(name="org", files=logo(picture()))
    with committed():
        data(admin.delete("dataverses/org"))
    assert not is_stored(made)


def test_ckanapis_way_to_send_an_organizations_logo_keeps_its_extras(root):
    extras, address = [{"key": "a", "value": "1"}], "https://example.org/logo.png"
    root.organization_create(name="org", extras=extras, image_url="logo.png")
    sent = root.group_update(id="org", type="organization", image_url="logo.png", files=logo(picture()))
    assert (sent["extras"], is_stored(sent)) == (extras, True)
    linked = root.group_update(id="org", image_url=address, image_upload=address, clear_upload=True)
    assert (linked["extras"], linked["image_display_url"]) == (extras, address)


def test_only_pictures_are_served(guest):
    assert guest.get("pictures/notes.html").status_code == 404
