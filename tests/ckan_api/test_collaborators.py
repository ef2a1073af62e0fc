import pytest

from tests.support.access import assignments, grant
from tests.support.api import data
from tests.support.ckan import Ckan


@pytest.fixture(autouse=True)
def dataset(admin, editor, lab):
    """The id of the private package named plans, which the editor created."""
    pid = editor.new_package(lab, name="plans", private=True)["persistent_id"]
    return data(admin.get("datasets/:persistentId", params={"persistentId": pid}))["id"]


def name_of(api):
    return api.identifier[1:]


def roles_of(api, admin, dataset):
    held = data(admin.get(assignments(dataset)))
    return [
        one["_roleAlias"] for one in held if (one["assignee"], one["definitionPointId"]) == (api.identifier, dataset)
    ]


def test_a_collaborator_may_do_what_their_capacity_allows(editor, stranger, admin, dataset):
    ckan, who = Ckan(stranger), {"id": "plans", "user_id": name_of(stranger)}
    member = editor.package_collaborator_create(**who, capacity="member")
    assert member["package_id"] == ckan.package_show(id="plans")["id"]
    ckan.refused("package_patch", 403, id="plans", notes="Mine")
    assert editor.package_collaborator_create(**who, capacity="member") == member
    assert editor.package_collaborator_list(id="plans") == [member]

    editor.package_collaborator_create(id="plans", user_id=member["user_id"], capacity="editor")
    assert ckan.package_patch(id="plans", notes="Mine")["notes"] == "Mine"
    assert roles_of(stranger, admin, dataset) == ["curator"]

    editor.package_collaborator_delete(**who)
    ckan.refused("package_show", 403, id="plans")
    editor.refused("package_collaborator_delete", 404, **who)


def test_roles_given_through_the_native_api_are_listed_once_for_each_user(editor, admin, lab, dataset):
    user = admin.create_user("MixedCase")
    for role in ("curator", "member"):
        grant(admin, user.identifier, role, dataset)
    grant(admin, user.identifier, "member", lab)
    grant(admin, ":authenticated-users", "member", dataset)

    (listed,) = editor.package_collaborator_list(id="plans", capacity="editor")
    assert editor.package_collaborator_list(id="plans", capacity="member") == []
    assert Ckan(user).package_collaborator_list_for_user(id="mixedcase") == [listed]
    assert Ckan(admin).package_collaborator_list_for_user(id="mixedcase", capacity="admin") == []
    editor.refused("package_collaborator_list_for_user", 403, id="mixedcase")


def test_the_creators_own_assignment_is_neither_listed_nor_touched(editor, admin, dataset):
    who = {"id": "plans", "user_id": name_of(editor.api)}
    assert editor.package_collaborator_list(id="plans") == []
    editor.package_collaborator_create(**who, capacity="member")
    editor.package_collaborator_delete(**who)
    assert roles_of(editor.api, admin, dataset) == ["contributor"]


def test_nobody_gives_more_than_they_hold(editor, admin, stranger, dataset):
    who = {"id": "plans", "user_id": name_of(stranger)}
    editor.package_collaborator_create(**who, capacity="member")
    editor.refused("package_collaborator_create", 403, **who, capacity="admin")
    assert roles_of(stranger, admin, dataset) == ["member"]

    Ckan(admin).package_collaborator_create(**who, capacity="admin")
    Ckan(stranger).package_collaborator_create(**who, capacity="member")  # stepping down
    assert roles_of(stranger, admin, dataset) == ["member"]


def test_an_unknown_user_or_capacity_is_refused(editor, stranger):
    editor.refused("package_collaborator_create", 404, id="plans", user_id="nobody", capacity="member")
    editor.refused("package_collaborator_create", 409, id="plans", user_id=name_of(stranger), capacity="owner")


def test_the_lists_take_a_fixed_number_of_queries(admin, django_assert_num_queries):
    ckan = Ckan(admin)
    for _ in range(3):
        user = name_of(admin.create_user())
        ckan.package_collaborator_create(id="plans", user_id=user, capacity="member")
    with django_assert_num_queries(6):
        assert len(ckan.package_collaborator_list(id="plans")) == 3
    with django_assert_num_queries(4):
        assert len(ckan.package_collaborator_list_for_user(id=user)) == 1
