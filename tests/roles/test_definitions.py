import pytest

from tests.support.access import READING, create_role, grant, permissions, role_body, user_with
from tests.support.api import data, refusal


def aliases(api, path):
    return {role["alias"] for role in data(api.get(path))}


def test_a_role_is_shown_by_id_and_by_alias(admin):
    lab = admin.create_dataverse()
    body = role_body("DownloadFile", "EditDataset", description="Tidies <b>up</b>.")
    role = data(admin.post("roles", params={"dvo": lab}, json=body))
    assert role == body | {"id": role["id"], "ownerId": data(admin.get(f"dataverses/{lab}"))["id"]}
    assert data(admin.get(f"roles/{role['id']}")) == data(admin.get(f"roles/:alias?alias={body['alias']}")) == role


def test_a_dataverse_offers_the_global_roles_and_those_of_its_ancestors(admin):
    lab, other = admin.create_dataverse(), admin.create_dataverse()
    inner = admin.create_dataverse(lab)
    shared = data(admin.post("admin/roles", json=role_body("DownloadFile")))["alias"]
    own = {at: create_role(admin, at, "DownloadFile")["alias"] for at in (lab, other, inner)}
    everywhere = aliases(admin, "admin/roles")
    assert {shared, "admin", "curator"} <= everywhere
    assert aliases(admin, f"dataverses/{lab}/roles") - everywhere == {own[lab]}
    assert aliases(admin, f"dataverses/{inner}/roles") - everywhere == {own[lab], own[inner]}


@pytest.mark.parametrize(
    ("change", "status", "cause"),
    [
        ({"alias": "CURATOR"}, 403, "already exists"),
        ({"alias": "two words"}, 400, "Alias"),
        ({"alias": "a" * 61}, 400, "Alias"),
        ({"name": ""}, 400, "name"),
        ({"description": "d" * 2001}, 400, "Description"),
        ({"permissions": ["DownloadFile", "Fly"]}, 400, "'Fly'"),
        ({"permissions": []}, 400, "at least one"),
        ({"permissions": "DownloadFile"}, 400, "permissions"),
        ({"permissions": [None]}, 400, "permissions[0]"),
    ],
)
def test_a_bad_role_is_not_stored(admin, change, status, cause):
    before = aliases(admin, "admin/roles")
    assert cause in refusal(admin.post("admin/roles", json=role_body("DownloadFile") | change), status)
    assert aliases(admin, "admin/roles") == before


@pytest.mark.parametrize(("role", "status"), [("999999", 404), ("9" * 30, 400), ("one", 400), (":alias?alias=no", 404)])
def test_an_unknown_role_is_refused(admin, role, status):
    assert "role" in refusal(admin.get(f"roles/{role}"), status).lower()


@pytest.mark.parametrize("wanted", ["PublishDataset", "ALL"])
def test_nobody_defines_a_permission_that_they_lack(admin, wanted):
    lab = admin.create_dataverse()
    manager = user_with(admin, create_role(admin, lab, "ManageDataversePermissions", "DownloadFile")["alias"], lab)
    assert "PublishDataset" in refusal(manager.post(f"dataverses/{lab}/roles", json=role_body(wanted)), 401)
    assert create_role(manager, lab, "DownloadFile")["permissions"] == ["DownloadFile"]


def test_redefining_or_deleting_a_role_reaches_its_holders(admin):
    role = create_role(admin, "root", "DownloadFile")
    holder = user_with(admin, role["alias"], "root")
    data(admin.put(f"admin/roles/{role['id']}", json=role | {"permissions": ["AddDataset"]}))
    assert permissions(holder, "root") == {"AddDataset"}
    data(admin.delete(f"roles/{role['id']}"))
    assert permissions(holder, "root") == set()


def test_only_a_superuser_deletes_a_global_role(admin):
    path = f"roles/{data(admin.post('admin/roles', json=role_body('DownloadFile')))['id']}"
    assert "superuser" in refusal(user_with(admin, "admin", "root").delete(path), 401)
    data(admin.delete(path))
    refusal(admin.get(path), 404)


@pytest.mark.parametrize("method", ["PUT", "DELETE"])
def test_a_built_in_role_stays_as_it_is(admin, method):
    path = "admin/roles/:alias?alias=member"
    assert "built in" in refusal(admin.request(method, path, json=role_body("ALL")), 403)
    assert set(data(admin.get(path))["permissions"]) == READING


@pytest.mark.parametrize(("role", "held"), [("member", READING), ("none", set())])
def test_a_depositor_gets_the_default_contributor_role(admin, role, held):
    lab = admin.create_dataverse()
    data(admin.put(f"dataverses/{lab}/defaultContributorRole/{role}"))
    depositor = user_with(admin, "dsContributor", lab)
    assert permissions(depositor, depositor.create_dataset(lab)) == {"AddDataset", *held}


def test_the_default_contributor_role_goes_only_with_its_dataverse(admin):
    lab = admin.create_dataverse()
    role = create_role(admin, lab, "EditDataset")
    grant(admin, ":guest", role["alias"], lab)
    data(admin.put(f"dataverses/{lab}/defaultContributorRole/{role['alias']}"))
    assert "default contributor role" in refusal(admin.delete(f"roles/{role['id']}"), 403)
    data(admin.delete(f"dataverses/{lab}"))
    refusal(admin.get(f"roles/{role['id']}"), 404)
