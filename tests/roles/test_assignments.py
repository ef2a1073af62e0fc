from urllib.parse import quote

import pytest

from tests.support.access import (
    READING,
    Group,
    assignments,
    create_ip_group,
    create_role,
    create_shib_group,
    grant,
    permissions,
    user_with,
)
from tests.support.api import data, refusal
from tests.support.bodies import version_body

ASSIGNEES = {
    "user": lambda admin: admin.create_user().identifier,
    "explicit": lambda admin: Group(admin, "root").identifier,
    "ip": lambda admin: create_ip_group(admin, addresses=["192.0.2.1"])["identifier"],
    "shib": lambda admin: create_shib_group(admin)["identifier"],
    "signed in": lambda admin: ":authenticated-users",
    "all": lambda admin: ":AllUsers",
    "guest": lambda admin: ":guest",
}


def held(api, on):
    return [(found["assignee"], found["_roleAlias"]) for found in data(api.get(assignments(on)))]


@pytest.mark.parametrize("kind", ASSIGNEES)
def test_every_kind_of_assignee_is_granted_shown_and_revoked(admin, kind):
    assignee, dataset = ASSIGNEES[kind](admin), admin.create_dataset()
    assignment = grant(admin, assignee, "member", dataset)
    assert (assignee, "member") in held(admin, dataset)
    for spelt in (assignee, quote(assignee, safe="")):
        assert data(admin.get(f"admin/assignee/{spelt}"))["identifier"] == assignee
        listed = data(admin.get(f"admin/assignments/assignees/{spelt}"))
        assert [found["definitionPointId"] for found in listed] == [dataset]
    data(admin.delete(assignment))
    assert (assignee, "member") not in held(admin, dataset)
    refusal(admin.delete(assignment), 404)


@pytest.mark.parametrize("prefix", ["%23", "!"])
def test_a_private_url_is_an_assignee_that_can_be_given_nothing_more(admin, prefix):
    dataset = admin.create_dataset()
    refusal(admin.get(f"admin/assignee/{prefix}{dataset}"), 404)
    data(admin.post(f"datasets/{dataset}/privateUrl"))
    assert data(admin.get(f"admin/assignee/{prefix}{dataset}"))["identifier"] == f"!{dataset}"
    assert len(data(admin.get(f"admin/assignments/assignees/{prefix}{dataset}"))) == 1
    body = {"assignee": f"{prefix.replace('%23', '#')}{dataset}", "role": "member"}
    assert "one draft" in refusal(admin.post(assignments("root"), json=body), 403)
    assert "one draft" in refusal(admin.put(Group(admin, "root").member_path(f"{prefix}{dataset}")), 403)


@pytest.mark.parametrize(
    "assignee", ["@nobody", "dataverseAdmin", "@", "&", "&ip/no", "&shib/x", "&shib/" + "9" * 30, ":operator", "#1"]
)
def test_an_unknown_assignee_gets_no_role(admin, assignee):
    assert "not found" in refusal(admin.post(assignments("root"), json={"assignee": assignee, "role": "member"}), 400)
    assert held(admin, "root") == [("@dataverseAdmin", "admin")]


def test_another_letter_case_names_the_same_user_and_role(admin, stranger):
    grant(admin, stranger.identifier.upper(), "MEMBER", "root")
    assert permissions(stranger, "root") == READING
    again = admin.post(assignments("root"), json={"assignee": stranger.identifier, "role": "member"})
    assert "already has" in refusal(again, 403)


def test_a_role_reaches_down_to_the_next_permission_root(admin):
    lab = admin.create_dataverse()
    member, annex = user_with(admin, "member", lab), admin.create_dataverse(lab, permissionRoot=False)
    dataset, vault = admin.create_dataset(annex), admin.create_dataverse(lab)
    assert permissions(member, dataset) == permissions(member, admin.pid(dataset)) == READING
    assert permissions(member, vault) == permissions(member, "root") == set()
    assert (member.identifier, "member") in held(admin, dataset)
    assert (member.identifier, "member") not in held(admin, vault)


def test_a_role_is_assignable_only_at_or_below_its_owner(admin, stranger):
    lab = admin.create_dataverse()
    role = create_role(admin, lab, "DownloadFile")["alias"]
    for outside in ("root", admin.create_dataverse(), admin.create_dataset()):
        refused = admin.post(assignments(outside), json={"assignee": stranger.identifier, "role": role})
        assert "at or below" in refusal(refused, 400)
    assert "at or below" in refusal(admin.put(f"dataverses/root/defaultContributorRole/{role}"), 400)
    for inside in (admin.create_dataverse(lab), admin.create_dataset(lab), lab):
        grant(admin, stranger.identifier, role, inside)
        assert permissions(stranger, inside) == {"DownloadFile"}


def test_a_manager_cannot_raise_themselves_by_any_route(admin):
    lab = admin.create_dataverse()
    manager = user_with(admin, create_role(admin, lab, "ManageDataversePermissions", "AddDataset")["alias"], lab)
    inner, own = Group(admin, lab), Group(manager, lab, manager.identifier)
    outer = Group(admin, lab, inner.identifier)
    grant(admin, outer.identifier, "admin", lab)
    for attempt in (
        manager.post(assignments(lab), json={"assignee": manager.identifier, "role": "admin"}),
        manager.post(assignments(lab), json={"assignee": own.identifier, "role": "admin"}),
        manager.put(f"dataverses/{lab}/defaultContributorRole/admin"),
        manager.put(outer.member_path(manager.identifier)),
        manager.put(inner.member_path(manager.identifier)),
        manager.post(f"{inner.path}/roleAssignees", json=[own.identifier]),
    ):
        assert "do not hold" in refusal(attempt, 401)
    assert permissions(manager, lab) == {"ManageDataversePermissions", "AddDataset"}


def test_an_assignment_is_revoked_only_where_it_was_made(admin, stranger):
    dataset = admin.create_dataset()
    above = grant(admin, stranger.identifier, "member", "root").rpartition("/")[2]
    refusal(user_with(admin, "curator", dataset).delete(f"{assignments(dataset)}/{above}"), 404)
    assert permissions(stranger, dataset) == READING


@pytest.mark.parametrize(
    ("assignee", "for_guest", "for_user"),
    [(":guest", 200, 401), (":authenticated-users", 401, 200), (":AllUsers", 200, 200)],
)
def test_whom_the_built_in_assignees_cover(admin, guest, stranger, assignee, for_guest, for_user):
    dataset = admin.create_dataset()
    grant(admin, assignee, "member", dataset)
    assert [api.get(f"datasets/{dataset}").status_code for api in (guest, stranger)] == [for_guest, for_user]


@pytest.mark.parametrize("through", ["guest", "all", "ip", "explicit"])
def test_a_guest_reads_but_never_writes_through_a_group(admin, guest_at, through):
    assignee = Group(admin, "root", ":AllUsers").identifier if through == "explicit" else ASSIGNEES[through](admin)
    grant(admin, assignee, "admin", "root")
    guest, dataset = guest_at("192.0.2.1"), admin.create_dataset()
    assert data(guest.get(f"datasets/{dataset}"))["id"] == dataset
    refusal(guest.put(f"datasets/{dataset}/versions/:draft", json=version_body()), 401)
    refusal(guest.post(f"datasets/{dataset}/privateUrl"), 401)
    refusal(guest.get(assignments("root")), 401)
