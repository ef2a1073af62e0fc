import pytest

from apps.roles.models import Role
from tests.django_admin.pages import errors, texts, typed
from tests.support.api import data, refusal


def grant(pages, assignee, role, node):
    role, node = pages.suggestions("role", role)[0], pages.suggestions("node", node)[0]
    return pages.submit("roles/assignment/add/", assignee=assignee, role=role, node=node)


def test_a_role_is_defined_changed_and_deleted(pages, admin):
    lab = admin.create_dataverse()
    (owner,) = pages.suggestions("dataverse", lab)
    pages.save("roles/role/add/", owner=owner, name="Reader", alias="reader", permissions=["DownloadFile"])
    path = pages.find("roles/role", "reader")
    assert typed(pages.read(path))["permissions"] == ["DownloadFile"]
    pages.save(path, permissions=["AddDataset", "DownloadFile"])
    role = data(admin.get("roles/:alias", params={"alias": "reader"}))
    assert (role["permissions"], role["ownerId"]) == (["AddDataset", "DownloadFile"], int(owner))
    assert "only at or below its owner" in errors(grant(pages, ":AllUsers", "reader", "root"))[0]
    pages.press(path, "Delete")
    refusal(admin.get("roles/:alias", params={"alias": "reader"}), 404)


def test_a_builtin_role_is_read_only(pages):
    member = Role.objects.get(alias="member").pk
    path = f"/admin/roles/role/{member}/change/"
    page = pages.read(path)
    assert "DownloadFile" in texts(page, "field-permissions")[0]
    assert pages.client.post(path, typed(page) | {"name": "Other"}).status_code == 403
    assert "is built in" in errors(pages.submit(f"roles/role/do/delete/?id={member}"))[0]


def test_a_role_is_granted_shown_with_its_user_and_revoked(pages, admin, stranger):
    dataset = admin.create_dataset()
    assert errors(grant(pages, stranger.identifier, "member", "gauge")) == []
    data(stranger.get(f"datasets/{dataset}"))
    user = pages.find("users/user", stranger.identifier)
    assert pages.column(user, "on") == [f"Tide gauge readings ({admin.pid(dataset)})"]
    pages.press(user, "Revoke")
    refusal(stranger.get(f"datasets/{dataset}"), 401)
    events = data(admin.get("admin/events", params={"subjectType": "dataset", "subjectId": dataset}))
    assert [event["verb"] for event in events[:2]] == ["role_revoked", "role_granted"]


def test_access_to_a_file_is_listed_and_revoked(pages, admin, stranger):
    dataset = admin.create_dataset()
    file = admin.add_file(dataset, restrict=True)
    admin.publish(dataset)
    data(admin.put(f"access/datafile/{file}/grantAccess/{stranger.identifier}"))
    user = pages.find("users/user", stranger.identifier)
    assert pages.column(user, "on") == [f"File {file}"]
    pages.press(user, "Revoke")
    refusal(stranger.get(f"access/datafile/{file}"), 403)


@pytest.mark.parametrize(("assignee", "cause"), [("@nobody", "not found"), ("@dataverseAdmin", "already has")])
def test_a_refused_grant_keeps_its_choices(pages, assignee, cause):
    page = grant(pages, assignee, "admin", "root")
    assert cause in " ".join(errors(page))
    assert texts(page, "picker", "/option[@selected]") == [assignee, "Admin (admin)", "Root (root)"]


def test_nodes_are_suggested_and_assignments_found_by_name_alias_title_and_doi(pages, admin):
    lab = data(admin.get(f"dataverses/{admin.create_dataverse(alias='coast', name='Shore studies')}"))["id"]
    dataset = admin.create_dataset()
    pid = admin.pid(dataset)
    terms = {"shore": lab, "COAST": lab, "readings tide": dataset, pid: dataset, f"https://doi.org/{pid[4:]}": dataset}
    for term, node in terms.items():
        assert pages.suggestions("node", term) == [str(node)]
        found = pages.column("roles/assignment/", "on", q=term)
        assert found == ["Shore studies (coast)" if node == lab else f"Tide gauge readings ({pid})"]
    assert pages.column("roles/assignment/", "on", q="@dataverseAdmin shore") == ["Shore studies (coast)"]
    assert pages.column("roles/assignment/", "on", q="@nobody shore") == []


def test_assignees_of_every_kind_are_suggested_with_the_exact_name_first(pages, admin):
    for name in ("all", "allotment"):
        admin.create_user(name)
    pages.save("groups/ipgroup/add/", alias="hall", name="Hall", addresses="192.0.2.1")
    assert pages.suggestions("assignee", "@all") == ["@all", "@allotment"]
    assert set(pages.suggestions("assignee", "all")) == {"@all", "@allotment", "&ip/hall", ":AllUsers"}
    assert pages.suggestions("assignee", "&ip/hall") == ["&ip/hall"]


def test_an_explicit_group_gains_and_loses_members(pages, admin, stranger):
    (root,) = pages.suggestions("dataverse", "root")
    pages.save("groups/explicitgroup/add/", owner=root, alias="crew", display_name="Crew")
    path, (crew,) = pages.find("groups/explicitgroup", "crew"), pages.suggestions("group", "crew")
    pages.save(path, display_name="Deck crew")
    pages.press(path, "Add a member", member=stranger.identifier)
    assert "would contain itself" in errors(pages.press(path, "Add a member", member=crew))[0]
    group = data(admin.get("dataverses/root/groups/crew"))
    assert (group["displayName"], group["containedRoleAssignees"]) == ("Deck crew", [stranger.identifier])
    pages.press(pages.find("users/user", stranger.identifier), "Remove")
    assert data(admin.get("dataverses/root/groups/crew"))["containedRoleAssignees"] == []
    pages.press(path, "Delete")
    assert data(admin.get("dataverses/root/groups")) == []


def test_an_ip_group_holds_at_once_and_is_kept_while_it_has_roles(pages, admin, guest_at):
    dataset = admin.create_dataset()
    pages.save("groups/ipgroup/add/", alias="campus", name="Campus", ranges="192.0.2.0 - 192.0.2.9\r\n\r\n::2-::5")
    grant(pages, "&ip/campus", "member", "gauge")
    path = pages.find("groups/ipgroup", "campus")
    pages.save(path, addresses="198.51.100.7")
    for address, status in {"192.0.2.9": 200, "::3": 200, "198.51.100.7": 200, "192.0.2.10": 401}.items():
        assert guest_at(address).get(f"datasets/{dataset}").status_code == status
    assert "not an IPv4 or IPv6 address" in errors(pages.submit(path, ranges="192.0.2.0/24"))[0]
    assert "exists already" in errors(pages.submit("groups/ipgroup/add/", alias="campus", name="Other"))[0]
    assert "has assignments" in errors(pages.press(path, "Delete"))[0]
    pages.press(path, "Revoke")
    pages.press(path, "Delete")
    assert data(admin.get("admin/groups/ip")) == []


def test_a_shibboleth_group_is_added_and_changed(pages, admin):
    pages.save("groups/shibgroup/add/", name="Staff", attribute="affiliation", pattern="staff")
    path = pages.find("groups/shibgroup", "staff")
    assert "header's name" in errors(pages.submit(path, attribute="two words"))[0]
    pages.save(path, pattern="faculty")
    assert [(g["attribute"], g["pattern"]) for g in data(admin.get("admin/groups/shib"))] == [
        ("affiliation", "faculty")
    ]
