from uuid import uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support.access import assignments, create_role, grant, user_with
from tests.support.api import data, refusal, unique
from tests.support.bodies import dataset_body, dataverse_body
from tests.support.ckan import Ckan
from tests.support.search import names, search


@pytest.fixture
def root(admin):
    return Ckan(admin)


@pytest.fixture
def founder(admin):
    return Ckan(user_with(admin, "dvContributor", "root"))


@pytest.fixture
def org(founder):
    return founder.organization_create(name=unique("org"), title="Rivers", extras=[{"key": "a", "value": "1"}])["name"]


def name(ckan):
    return ckan.api.identifier[1:]


def capacities(ckan, org):
    return {user["name"]: user["capacity"] for user in ckan.organization_show(id=org)["users"]}


def test_a_client_reads_back_what_it_wrote(founder, public):
    written = {
        "id": str(uuid4()),
        "name": "r" * 100,
        "title": "",
        "description": "<b>Rivers</b>",
        "image_url": "https://example.org/logo.png",
        "approval_status": "pending",
        "extras": [{"key": "city", "value": "Turku"}, {"key": "z", "value": ""}],
    }
    founder.organization_create(**written)
    shown = public.organization_show(id=written["id"])
    assert {key: shown[key] for key in written} == written
    assert (shown["display_name"], shown["image_display_url"]) == (written["name"], written["image_url"])
    assert data(public.api.get(f"dataverses/{written['name']}"))["description"] == written["description"]


def test_each_door_keeps_what_the_other_wrote(founder, org):
    data(founder.api.put(f"dataverses/{org}", json=dataverse_body(org.upper(), name="Lakes", affiliation="Turku")))
    shown = founder.organization_show(id=org)
    assert (shown["title"], shown["extras"]) == ("Lakes", [{"key": "a", "value": "1"}])
    founder.organization_update(**shown | {"title": "Seas"})
    native = data(founder.api.get(f"dataverses/{org}"))
    assert (native["alias"], native["name"], native["affiliation"]) == (org.upper(), "Seas", "Turku")
    assert native["dataverseContacts"]


def test_a_patch_keeps_what_an_update_empties(founder, org):
    patched = founder.organization_patch(id=org, description="Water")
    assert (patched["title"], len(patched["extras"]), patched["packages"]) == ("Rivers", 1, [])
    updated = founder.organization_update(id=org, name="renamed", extras=[])
    assert [updated[key] for key in ("name", "title", "description", "extras")] == ["renamed", "", "", []]
    assert capacities(founder, "renamed") == {name(founder): "admin"}


@pytest.mark.parametrize("kind", ["organization", "group"])
@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("name", "No Spaces"),
        ("name", "root"),
        ("title", "t" * 256),
        ("description", "d" * 100_001),
        ("image_url", "u" * 2001),
        ("image_upload", "text"),
        ("approval_status", "a" * 101),
        ("id", "1"),
        ("state", "gone"),
        ("extras", [{"value": "no key"}]),
        ("users", [{"name": "nobody"}]),
        ("users", [{"name": ["a"]}]),
        ("packages", [{}]),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_bad_field_is_named_and_nothing_is_made(root, kind, field, value):
    assert field in root.refused(f"{kind}_create", 409, **{"name": "new", field: value})
    root.refused(f"{kind}_show", 404, id="new")


def test_names_and_ids_are_unique_across_organizations_and_groups(root, org):
    group, org_id = root.group_create(name="water"), root.organization_show(id=org)["id"]
    assert "name" in root.refused("organization_create", 409, name="water")
    assert "name" in root.refused("organization_create", 409, name="2024")
    assert "name" in root.refused("organization_patch", 409, id=org, name="water")
    assert "name" in root.refused("group_patch", 409, id="water", name=org)
    for taken in (group["id"], org_id):
        assert "id" in root.refused("group_create", 409, name="other", id=taken)
    assert "id" in root.refused("organization_create", 409, name="other", id=org_id)
    assert "topic" in refusal(root.api.post("dataverses/root", json=dataverse_body("Water")), 403)
    root.group_patch(id="water", name="sea")
    assert root.organization_create(name="water")["name"] == "water"


def test_members_are_role_assignments(founder, org, stranger):
    def roles():
        held = data(founder.api.get(assignments(org)))
        return sorted(one["_roleAlias"] for one in held if one["assignee"] == stranger.identifier)

    user = Ckan(stranger)
    grant(founder.api, stranger.identifier, "fileDownloader", org)
    added = founder.organization_member_create(id=org, username=name(user), role="editor")
    assert roles() == ["curator", "fileDownloader"]
    assert founder.member_list(id=org, capacity="editor") == [[added["table_id"], "user", "Editor"]]
    founder.member_create(id=org, object=added["table_id"], object_type="user", capacity="member")
    assert roles() == ["fileDownloader", "member"]
    user.organization_member_delete(id=org, username=name(user))
    assert roles() == ["fileDownloader"]
    grant(founder.api, stranger.identifier, "admin", org)
    assert capacities(founder, org)[name(user)] == "admin"
    assert "capacity" in founder.refused(
        "member_create", 409, id=org, object=name(user), object_type="user", capacity="x"
    )


def test_nobody_grants_more_than_they_hold(admin, org):
    manager = Ckan(user_with(admin, create_role(admin, org, "ManageDataversePermissions")["alias"], org))
    error = manager.refused("organization_member_create", 403, id=org, username=name(manager), role="admin")
    assert "do not hold" in error["message"]
    writer = Ckan(user_with(admin, create_role(admin, org, "EditDataverse")["alias"], org))
    writer.organization_update(**writer.organization_show(id=org))
    writer.refused("organization_patch", 403, id=org, users=[{"name": name(writer), "capacity": "admin"}])


@pytest.mark.parametrize("kind", ["organization", "group"])
def test_the_last_admin_stays_until_there_is_another(founder, stranger, kind):
    id, heir = getattr(founder, f"{kind}_create")(name="ours")["id"], name(Ckan(stranger))
    assert "last admin" in founder.refused(f"{kind}_member_delete", 409, id=id, username=name(founder))["message"]
    founder.refused(f"{kind}_member_create", 409, id=id, username=name(founder), role="member")
    founder.refused(f"{kind}_patch", 409, id=id, users=[])
    users = getattr(founder, f"{kind}_patch")(id=id, users=[{"name": heir, "capacity": "admin"}])["users"]
    assert [(user["name"], user["capacity"]) for user in users] == [(heir, "admin")]
    assert "email" not in users[0]


def test_counts_and_lists_hold_only_what_the_caller_may_see(admin, lab, editor, public, stranger):
    shown, private, shared, deleted = (editor.new_package(lab, private=one) for one in (False, True, True, False))
    editor.package_delete(id=deleted["id"])
    shared_id = data(admin.get("datasets/:persistentId", params={"persistentId": shared["persistent_id"]}))["id"]
    grant(admin, stranger.identifier, "member", shared_id)
    everything = [shared, private, shown]
    member = Ckan(user_with(admin, "member", lab))
    for who, seen in (
        (public, [shown]),
        (Ckan(stranger), [shared, shown]),
        (member, everything),
        (Ckan(admin), everything),
    ):
        ids, organization = [one["id"] for one in seen], who.organization_show(id=lab, include_datasets=True)
        assert ([one["id"] for one in organization["packages"]], organization["package_count"]) == (ids, len(ids))
        assert [one[0] for one in who.member_list(id=lab, object_type="package")] == ids


def test_lists_are_sorted_filtered_and_paged(root, public, admin):
    for org, title in (("aa", "Zinc"), ("bb", "iron 100%"), ("cc", "")):
        root.organization_create(name=org, title=title)
    admin.create_dataverse(published=False)
    root.new_package("cc")
    root.new_package("bb", private=True)
    assert public.organization_list() == ["cc", "bb", "aa"]
    assert public.organization_list(sort="name desc", offset=1, limit=1) == ["bb"]
    assert public.organization_list(order_by="packages") == ["cc", "aa", "bb"]
    assert root.organization_list(sort="package_count asc", limit=1) == ["aa"]
    (only,) = public.organization_list(organizations=["cc"], all_fields=True, include_extras=True)
    assert (only["package_count"], only["extras"], "users" in only) == (1, [], False)
    assert [one["name"] for one in public.organization_autocomplete(q="%")] == ["bb"]
    assert "sort" in public.refused("organization_list", 409, sort="id")
    assert "limit" in public.refused("organization_list", 409, all_fields=True, limit=1001)


@pytest.mark.parametrize(("kind", "queries"), [("organization", 10), ("group", 9)])
def test_a_list_takes_a_fixed_number_of_queries(root, public, kind, queries):
    counts = []
    for more in (1, 3):
        for _ in range(more):
            getattr(root, f"{kind}_create")(name=unique("n"))
        with CaptureQueriesContext(connection) as made:
            getattr(public, f"{kind}_list")(all_fields=True, include_users=True, include_groups=True)
        counts.append(len(made))
    assert counts == [queries, queries]


def test_a_users_organizations_follow_the_permission_rule(admin, lab, editor, public, root):
    inner = admin.create_dataverse(lab, permissionRoot=False)

    def listed(who, **given):
        return {one["name"]: one["capacity"] for one in who.organization_list_for_user(**given)}

    assert listed(editor, permission="create_dataset") == {lab: "editor", inner: "editor"}
    assert listed(editor, permission="admin") == listed(public) == {}
    assert listed(root, id=name(editor)) == listed(editor)
    assert listed(public, id=name(editor)) == {lab: "editor"}
    assert [one["name"] for one in public.organization_show(id=inner)["groups"]] == [lab]
    assert [role["value"] for role in public.member_roles_list()] == ["admin", "editor", "member"]


def test_packages_move_in_and_out(root, org):
    package = root.new_package(org)["id"]
    assert root.organization_create(name="next", packages=[{"name": package}])["package_count"] == 1
    root.member_delete(id="next", object=package, object_type="package")
    assert root.package_show(id=package)["owner_org"] is None
    root.member_create(id=org, object=package, object_type="package", capacity="public")
    assert root.package_show(id=package)["organization"]["name"] == org


def test_deletion_waits_until_nothing_live_is_inside(founder, org):
    package = founder.new_package(org, private=True)
    assert "still has datasets" in founder.refused("organization_delete", 409, id=org)["message"]
    founder.refused("organization_patch", 409, id=org, state="deleted")
    founder.package_delete(id=package["id"])
    inner = founder.api.create_dataverse(org)
    assert "other dataverses" in founder.refused("organization_delete", 409, id=org)["message"]
    founder.organization_delete(id=inner)
    founder.organization_delete(id=org)
    founder.refused("organization_patch", 409, id=inner, state="active")
    for private in (False, True):
        founder.refused("package_patch", 409, id=package["id"], state="active", private=private)


def test_one_in_the_trash_is_hidden_and_takes_nothing_until_it_is_restored(founder, org, public, guest, admin, dataset):
    assert names(guest) == ["Rivers"]
    founder.organization_delete(id=org)
    public.refused("organization_show", 404, id=org)
    assert founder.organization_show(id=org)["state"] == "deleted"
    assert founder.organization_list() == founder.organization_list_for_user() == names(guest) == []
    assert search(founder.api)["total_count"] == 0
    assert search(founder.api)["items"] == data(founder.api.get("dataverses/root/contents")) == []
    assert guest.get(f"dataverses/{org}").status_code in (401, 403)
    founder.refused("package_create", 409, name="new", owner_org=org)
    for answer in (
        admin.post(f"dataverses/{org}/datasets", json=dataset_body()),
        admin.post(f"dataverses/{org}", json=dataverse_body("inner")),
        admin.post(f"datasets/{dataset}/move/{org}"),
        admin.put(f"datasets/{dataset}/link/{org}"),
    ):
        assert "in the trash" in refusal(answer, 403)
    founder.organization_patch(id=org, state="active")
    assert (public.organization_list(), names(guest)) == ([org], ["Rivers"])


def test_a_purge_frees_the_name_and_leaves_the_packages(root, org):
    package = root.new_package(org)
    root.organization_purge(id=org)
    root.refused("organization_show", 404, id=org)
    assert root.package_show(id=package["id"])["owner_org"] is None
    assert root.group_create(name=org)["name"] == org


def test_a_word_of_its_title_does_not_find_all_of_its_packages(founder, org, public):
    founder.new_package(org, title="Lake levels")
    founder.new_package(org, title="River levels")
    assert [one["title"] for one in public.package_search(q="rivers")["results"]] == ["River levels"]
