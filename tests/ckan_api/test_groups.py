from uuid import uuid4

import pytest

from apps.ckan_api.shapes.groups import Parts, topics_json
from apps.community.topics import find_topic
from apps.core.models import Event
from apps.core.principal import GUEST
from tests.support.ckan import Ckan


@pytest.fixture
def owner(stranger):
    """The admin of the group water, who has no role anywhere."""
    Ckan(stranger).group_create(name="water", title="Water")
    return Ckan(stranger)


def held(ckan, **given):
    return [package["id"] for package in ckan.group_package_show(id="water", **given)]


def test_a_client_reads_back_what_it_wrote(owner, public):
    written = {"id": str(uuid4()), "name": "air", "type": "theme", "extras": [{"key": "a", "value": "1"}]}
    owner.group_create(**written, image_url="javascript:alert(1)")
    shown = public.group_show(id="air")
    assert {key: shown[key] for key in written} == written
    assert (shown["image_url"], shown["image_display_url"]) == ("javascript:alert(1)", "")
    assert public.group_list() == ["air", "water"]
    assert [one["title"] for one in public.group_autocomplete(q="WAT")] == ["Water"]
    assert "type" in owner.refused("group_create", 409, name="other", type="organization")
    assert "users" not in public.group_show(id="air", include_users=False)


def test_a_member_adds_and_removes_packages_and_no_more(owner, editor, lab, public):
    package, name = editor.new_package(lab)["id"], editor.api.identifier[1:]
    member = {"id": "water", "object": package, "object_type": "package"}
    assert editor.group_list_authz() == []
    owner.group_member_create(id="water", username=name, role="member")
    assert [group["name"] for group in editor.group_list_authz()] == ["water"]
    assert editor.member_create(**member, capacity="public")["table_id"] == package
    assert public.member_list(id="water", object_type="package") == [[package, "package", "public"]]
    editor.refused("group_patch", 403, id="water", title="Mine")
    editor.member_delete(**member)
    assert held(public) == []
    editor.group_member_delete(id="water", username=name)
    editor.refused("member_create", 403, **member, capacity="public")


def test_private_packages_stay_unseen_and_in_place(owner, editor, lab, admin, public):
    first, private, last = (editor.new_package(lab, private=one)["id"] for one in (False, True, False))
    owner.refused("group_patch", 403, id="water", packages=[{"id": private}])
    root = Ckan(admin)
    root.group_patch(id="water", packages=[{"id": first}, {"id": private}])
    root.group_create(name="other", packages=[{"id": first}])
    changed = owner.group_update(id="water", packages=[{"name": last}])
    assert ([one["id"] for one in changed["packages"]], changed["package_count"]) == ([last], 1)
    assert (held(public), held(editor), held(editor, limit=1)) == ([last], [last, private], [last])
    assert owner.group_update(id="water")["package_count"] == 1
    counts = editor.group_list(all_fields=True, sort="package_count")
    assert [(one["name"], one["package_count"]) for one in counts] == [("water", 2), ("other", 1)]


def test_groups_nest_but_not_in_a_circle(owner):
    outer = owner.group_create(name="nature", groups=[{"name": "water", "capacity": "child"}])
    assert [(one["name"], one["capacity"]) for one in outer["groups"]] == [("water", "child")]
    owner.refused("member_create", 409, id="water", object="nature", object_type="group", capacity="child")
    assert len(owner.member_list(id="nature", object_type="group")) == 1
    owner.member_delete(id="nature", object="water", object_type="group")
    assert owner.group_show(id="nature")["groups"] == []


def test_the_trash_hides_a_group_and_a_purge_frees_its_name(owner, editor, lab, admin, public):
    package = editor.new_package(lab)["id"]
    owner.group_patch(id="water", packages=[{"id": package}])
    owner.group_delete(id="water")
    public.refused("group_show", 404, id="water")
    assert public.group_list() == owner.group_list_authz() == public.package_show(id=package)["groups"] == []
    assert "name" in editor.refused("group_create", 409, name="water")
    assert owner.group_patch(id="water", state="active")["package_count"] == 1
    Ckan(admin).group_purge(id="water")
    assert editor.group_create(name="water")["package_count"] == 0
    assert set(Event.objects.filter(subject_type="topic").values_list("verb", flat=True)) == {
        "created",
        "updated",
        "deleted",
    }


def test_several_groups_are_shown_with_their_newest_visible_packages(owner, editor, lab, admin):
    old, new, private = ({"id": editor.new_package(lab, private=one)["id"]} for one in (False, False, True))
    Ckan(admin).group_patch(id="water", packages=[old, new, private])
    Ckan(admin).group_create(name="other", packages=[old])
    shown = topics_json(GUEST, [find_topic("water"), find_topic("other")], Parts(packages=1))
    assert [[package["id"] for package in one["packages"]] for one in shown] == [[new["id"]], [old["id"]]]


def test_search_and_the_activity_stream_follow_a_group(owner, editor, lab, public):
    def found(name):
        return public.package_search(fq=f"groups:{name}")["count"]

    owner.group_patch(id="water", packages=[{"id": editor.new_package(lab)["id"]}])
    assert found("water") == 1
    owner.group_patch(id="water", name="sea")
    assert (found("water"), found("sea")) == (0, 1)
    owner.group_delete(id="sea")
    assert found("sea") == 0
    owner.group_patch(id="sea", state="active")
    assert found("sea") == 1
    types = {activity["activity_type"] for activity in public.group_activity_list(id="sea")}
    assert types >= {"new group", "changed group", "deleted group"}
