"""A package's `groups`."""

from uuid import uuid4

import pytest

from tests.support.ckan import Ckan


def groups_of(package):
    return [group["name"] for group in package["groups"]]


def test_groups_are_set_when_they_are_given_and_make_no_version(editor, lab, public):
    water, _ = editor.group_create(name="water", title="Water"), editor.group_create(name="coast")
    package = editor.new_package(lab, name="tides", groups=[{"id": water["id"]}, {"name": "water"}])
    keys = ("id", "name", "title", "display_name", "description", "image_display_url")
    assert public.package_show(id="tides")["groups"] == [{key: water[key] for key in keys}]

    moved = editor.package_patch(id="tides", groups=[{"id": str(uuid4()), "name": "coast"}])
    assert (groups_of(moved), moved["metadata_modified"]) == (["coast"], package["metadata_modified"])
    assert groups_of(editor.package_update(id="tides", title="Tides")) == ["coast"]
    revised = editor.package_revise(match__name="tides", update__groups__extend=[{"name": "water"}])
    assert groups_of(revised["package"]) == ["coast", "water"]
    assert groups_of(editor.package_update(id="tides", groups=[])) == []


def test_only_a_change_takes_being_in_the_group(editor, lab, admin):
    Ckan(admin).group_create(name="water")
    editor.refused("package_create", 403, name="tides", owner_org=lab, groups=[{"name": "water"}])
    Ckan(admin).new_package(lab, name="tides", groups=[{"name": "water"}])
    editor.refused("package_patch", 403, id="tides", groups=[])
    assert groups_of(editor.package_update(**editor.package_show(id="tides") | {"notes": "Hourly"})) == ["water"]


@pytest.mark.parametrize("groups", [[{"name": "nowhere"}], [{}], [{"id": []}], ["water"]])
def test_a_bad_group_leaves_no_package(editor, lab, groups):
    assert editor.refused("package_create", 409, name="tides", owner_org=lab, groups=groups)["groups"]
    assert editor.package_list() == []
