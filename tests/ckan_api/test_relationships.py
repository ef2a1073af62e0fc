from uuid import uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support.access import user_with
from tests.support.ckan import Ckan

RIVERS_ON_LAKES = {"subject": "rivers", "type": "depends_on", "object": "lakes"}


@pytest.fixture(autouse=True)
def ids(editor, lab):
    return {name: editor.new_package(lab, name=name)["id"] for name in ("rivers", "lakes")}


@pytest.fixture
def secret(admin):
    """A private package of another organization, to which rivers links."""
    package = Ckan(admin).new_package(admin.create_dataverse(), name="secret", private=True)
    Ckan(admin).package_relationship_create(subject="rivers", type="links_to", object="secret", comment="Hush")
    return package


def stated(ckan, name, **more):
    return [(one["type"], one["object"]) for one in ckan.package_relationships_list(id=name, **more)]


@pytest.mark.parametrize(
    ("forward", "reverse"),
    [
        ("depends_on", "dependency_of"),
        ("derives_from", "has_derivation"),
        ("links_to", "linked_from"),
        ("child_of", "parent_of"),
    ],
)
def test_a_relationship_is_the_same_from_either_end(editor, public, forward, reverse):
    one_way = {"subject": "rivers", "type": forward, "object": "lakes"}
    other_way = {"subject": "lakes", "type": reverse, "object": "rivers"}
    assert editor.package_relationship_create(**other_way, comment="Old") == other_way | {"comment": "Old"}
    assert editor.package_relationship_create(**one_way) == one_way | {"comment": "Old"}
    assert editor.package_relationship_update(**one_way, comment="New") == one_way | {"comment": "New"}
    assert public.package_relationships_list(id="lakes") == [other_way | {"comment": "New"}]

    editor.package_relationship_delete(**other_way)

    assert stated(public, "rivers") == []
    editor.refused("package_relationship_delete", 404, **one_way)
    editor.refused("package_relationship_update", 404, **one_way)


def test_the_list_narrows_by_package_and_by_type(editor, lab, public):
    editor.new_package(lab, name="seas")
    editor.package_relationship_create(**RIVERS_ON_LAKES)
    editor.package_relationship_create(subject="seas", type="child_of", object="rivers")
    assert stated(public, "rivers", id2="lakes") == [("depends_on", "lakes")]
    assert stated(public, "rivers", rel="parent_of") == [("parent_of", "seas")]
    public.refused("package_relationships_list", 404, id="rivers", rel="child_of")
    public.refused("package_relationships_list", 409, id="rivers", rel="likes")


@pytest.mark.parametrize(
    ("given", "status"),
    [({"object": "rivers"}, 409), ({"type": "likes"}, 409), ({"comment": "x" * 10_001}, 409), ({"object": "no"}, 404)],
)
def test_a_bad_relationship_is_refused(editor, given, status):
    editor.refused("package_relationship_create", status, **RIVERS_ON_LAKES | given)
    assert stated(editor, "rivers") == []


def test_a_package_has_only_so_many_relationships(editor, monkeypatch):
    monkeypatch.setattr("apps.core.limits.RELATIONSHIPS_PER_DATASET", 1)
    editor.package_relationship_create(**RIVERS_ON_LAKES)
    editor.refused("package_relationship_create", 409, **RIVERS_ON_LAKES | {"type": "links_to"})
    assert stated(editor, "rivers") == [("depends_on", "lakes")]


def test_a_change_takes_the_right_to_edit_both_packages(editor, admin):
    Ckan(admin).new_package(name="foreign")
    theirs = {"subject": "rivers", "type": "links_to", "object": "foreign"}
    editor.refused("package_relationship_create", 403, **theirs)
    editor.refused("package_patch", 403, id="rivers", relationships_as_subject=[theirs])
    Ckan(admin).package_relationship_create(**theirs)
    editor.refused("package_relationship_update", 403, **theirs, comment="Mine")
    editor.refused("package_relationship_delete", 403, **theirs)
    editor.refused("package_patch", 403, id="rivers", relationships_as_subject=[])

    editor.package_update(**editor.package_show(id="rivers") | {"title": "Rivers"})  # which leaves it as it is

    assert stated(editor, "rivers") == [("links_to", "foreign")]


def test_a_relationship_to_a_hidden_package_neither_shows_nor_is_lost(editor, admin, public, secret):
    for ckan in (editor, public):
        assert stated(ckan, "rivers") == []
        assert secret["id"] not in ckan.send("current_package_list_with_resources").text
        ckan.refused("package_relationships_list", 403, id="rivers", id2="secret")
    editor.package_patch(id="rivers", relationships_as_subject=[])
    assert stated(Ckan(user_with(admin, "member", secret["organization"]["name"])), "rivers") == [
        ("links_to", "secret")
    ]


def test_a_purged_package_takes_its_relationships_along(admin, secret):
    Ckan(admin).dataset_purge(id="secret")
    assert stated(Ckan(admin), "rivers") == []


def test_a_package_is_written_with_its_relationships(editor, lab, ids):
    seas = editor.new_package(
        lab,
        name="seas",
        relationships_as_subject=[{"type": "derives_from", "object": "rivers", "comment": "Downstream"}],
        relationships_as_object=[{"type": "links_to", "__extras": {"subject_package_id": ids["lakes"]}}],
    )
    (derived,) = seas["relationships_as_subject"]
    assert [derived[key] for key in ("subject_package_id", "type", "object_package_id", "comment")] == [
        seas["id"],
        "derives_from",
        ids["rivers"],
        "Downstream",
    ]
    assert editor.package_show(id="rivers")["relationships_as_object"] == [derived]

    editor.package_update(id="seas", title="Seas")
    editor.package_patch(id="seas", notes="Salt")
    assert stated(editor, "seas") == [("derives_from", "rivers"), ("linked_from", "lakes")]
    editor.package_patch(id="seas", relationships_as_object=[])
    editor.package_revise(match__name="seas", update={"relationships_as_subject": [{"comment": "Upstream"}]})
    assert [one["comment"] for one in editor.package_relationships_list(id="seas")] == ["Upstream"]
    editor.package_revise(match__name="seas", filter=["-relationships_as_subject"])
    assert stated(editor, "seas") == []


@pytest.mark.parametrize(
    "given",
    [
        {"object": "lakes"},
        {"type": "links_to"},
        {"type": "links_to", "object": "nowhere"},
        {"type": "links_to", "object": ["lakes"]},
        {"type": "links_to", "object": "lakes", "subject": "rivers"},
    ],
)
def test_a_bad_relationship_leaves_no_package(editor, lab, given):
    error = editor.refused("package_create", 409, name="seas", owner_org=lab, relationships_as_subject=[given])
    assert error["relationships_as_subject"]
    assert editor.package_list() == ["lakes", "rivers"]


def test_a_dumped_relationship_waits_for_its_other_package(editor, lab):
    first, second = str(uuid4()), str(uuid4())
    dumped = [{"subject_package_id": first, "type": "child_of", "object_package_id": second}]
    assert editor.new_package(lab, id=first, relationships_as_subject=dumped)["relationships_as_subject"] == []
    editor.new_package(lab, id=second, name="seas", relationships_as_object=dumped)
    assert stated(editor, first) == [("child_of", "seas")]


def test_relationships_take_no_query_for_each(editor, lab, secret):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            editor.current_package_list_with_resources()
        return len(captured)

    queries()  # fills the site's cache
    before = queries()
    for private in (True, True, False, False):
        editor.new_package(lab, private=private, relationships_as_subject=[{"type": "links_to", "object": "lakes"}])
    assert queries() == before
