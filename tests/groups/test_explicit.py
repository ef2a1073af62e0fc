import pytest

from tests.support.access import READING, Group, create_ip_group, grant, permissions
from tests.support.api import data, refusal


def test_a_group_is_created_renamed_listed_and_deleted(admin):
    lab = admin.create_dataverse()
    owner, group = data(admin.get(f"dataverses/{lab}"))["id"], Group(admin, lab, ":guest", alias="ccs")
    data(admin.put(group.path, json={"displayName": "Équipe", "description": "Close ones", "aliasInOwner": "other"}))
    assert data(admin.get(f"dataverses/{lab}/groups")) == [
        {
            "identifier": f"&explicit/{owner}-ccs",
            "groupAliasInOwner": "ccs",
            "owner": owner,
            "displayName": "Équipe",
            "description": "Close ones",
            "containedRoleAssignees": [":guest"],
        }
    ]
    refusal(admin.get("dataverses/root/groups/ccs"), 404)
    data(admin.delete(group.path))
    refusal(admin.get(group.path), 404)


@pytest.mark.parametrize(
    ("change", "status", "cause"),
    [
        ({"aliasInOwner": "taken"}, 409, "exists"),
        ({"aliasInOwner": "a/b"}, 400, "Alias"),
        ({"aliasInOwner": "a" * 101}, 400, "Alias"),
        ({"aliasInOwner": None}, 400, "aliasInOwner"),
        ({"displayName": "n" * 256}, 400, "Display name"),
    ],
)
def test_a_bad_group_is_not_created(admin, change, status, cause):
    Group(admin, "root", alias="taken")
    body = {"aliasInOwner": "new", "displayName": "New"} | change
    assert cause in refusal(admin.post("dataverses/root/groups", json=body), status)
    assert len(data(admin.get("dataverses/root/groups"))) == 1


def test_a_role_reaches_through_nested_groups_until_a_link_is_cut(admin, stranger):
    inner = Group(admin, "root", stranger.identifier)
    middle = Group(admin, "root", inner.identifier)
    grant(admin, Group(admin, "root", middle.identifier).identifier, "member", "root")
    assert permissions(stranger, "root") == READING
    data(admin.delete(middle.member_path(inner.identifier)))
    assert permissions(stranger, "root") == set()


def test_a_member_is_held_once_however_often_and_however_spelt(admin, stranger):
    campus = create_ip_group(admin, addresses=["192.0.2.1"])["identifier"]
    group = Group(admin, "root", stranger.identifier, stranger.identifier.upper(), campus)
    data(admin.put(group.member_path(campus)))
    assert group.members() == [campus, stranger.identifier]
    data(admin.delete(group.member_path(stranger.identifier.upper())))
    assert group.members() == [campus]


@pytest.mark.parametrize("length", [1, 2, 4])
def test_a_cycle_is_refused(admin, length):
    first = last = Group(admin, "root")
    for _ in range(length - 1):
        last = Group(admin, "root", last.identifier)
    assert "contain itself" in refusal(admin.put(first.member_path(last.identifier)), 403)
    assert first.members() == []


def test_two_ways_to_one_group_are_no_cycle(admin):
    shared = Group(admin, "root")
    sides = [Group(admin, "root", shared.identifier).identifier for _ in range(2)]
    assert Group(admin, "root", *sides, shared.identifier).members() == sorted([*sides, shared.identifier])


@pytest.mark.parametrize(
    ("bad", "status", "cause"),
    [("@nobody", 403, "'@nobody'"), ("itself", 403, "contain itself"), (None, 400, "[1]"), ({}, 400, "[1]")],
)
def test_a_bulk_addition_is_all_or_nothing(admin, bad, status, cause):
    group = Group(admin, "root")
    members = [admin.identifier, group.identifier if bad == "itself" else bad, ":guest"]
    assert cause in refusal(admin.post(f"{group.path}/roleAssignees", json=members), status)
    assert group.members() == []


def test_a_new_group_inherits_nothing_from_a_deleted_one_of_its_alias(admin, stranger):
    old = Group(admin, "root", alias="team")
    outer = Group(admin, "root", old.identifier)
    grant(admin, old.identifier, "admin", "root")
    grant(admin, outer.identifier, "member", "root")
    data(admin.delete(old.path))
    assert Group(admin, "root", stranger.identifier, alias="team").identifier == old.identifier
    assert permissions(stranger, "root") == set()


def test_deleting_a_dataverse_ends_its_groups_roles_elsewhere(admin, stranger):
    lab = admin.create_dataverse()
    grant(admin, Group(admin, lab, stranger.identifier).identifier, "member", "root")
    data(admin.delete(f"dataverses/{lab}"))
    assert [found["assignee"] for found in data(admin.get("dataverses/root/assignments"))] == [admin.identifier]
