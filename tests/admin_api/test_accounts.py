import pytest

from tests.support.access import Group, assignments
from tests.support.api import PASSWORD, data, refusal


def test_the_superuser_toggle_holds_at_once(admin, stranger):
    for status in (200, 401):
        data(admin.post(f"admin/superuser/{stranger.identifier[1:]}"))
        assert stranger.get("admin/settings").status_code == status
    assert "true or false" in refusal(admin.put(f"admin/superuser/{stranger.identifier}", content="maybe"), 400)


@pytest.mark.parametrize("call", ["POST superuser/{}", "PUT superuser/{}", "POST authenticatedUsers/{}/deactivate"])
def test_the_last_active_superuser_stays(admin, stranger, call):
    method, path = call.format("dataverseAdmin").split()
    retired = admin.create_user().identifier
    data(admin.post(f"admin/superuser/{retired}"))
    data(admin.post(f"admin/authenticatedUsers/{retired}/deactivate"))
    assert "last superuser" in refusal(admin.request(method, f"admin/{path}", json=False), 403)
    data(admin.post(f"admin/superuser/{stranger.identifier}"))
    data(admin.request(method, f"admin/{path}", json=False))
    refusal(admin.get("admin/settings"), 401)


def test_a_deactivated_user_cannot_sign_in_or_be_given_anything(admin, guest):
    user = admin.create_user("leaver", PASSWORD)
    former, other = Group(admin, "root", "@leaver"), Group(admin, "root")
    data(admin.post("admin/authenticatedUsers/leaver/deactivate"))
    assert data(admin.get("admin/authenticatedUsers/leaver"))["deactivated"] is True
    refusal(user.get("users/:me"), 401)
    refusal(guest.get("builtin-users/leaver/api-token", params={"password": PASSWORD}), 400)
    for attempt in (
        admin.post(assignments("root"), json={"assignee": "@leaver", "role": "member"}),
        admin.put(other.member_path("@leaver")),
        admin.post("admin/superuser/leaver"),
    ):
        assert "deactivated" in refusal(attempt, 403)
    assert data(admin.delete(former.member_path("@leaver")))["containedRoleAssignees"] == []


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("GET", "authenticatedUsers/nobody", 400),
        ("POST", "authenticatedUsers/nobody/deactivate", 404),
        ("POST", "superuser/nobody", 404),
    ],
)
def test_an_unknown_user_is_named(admin, method, path, status):
    assert "'nobody'" in refusal(admin.request(method, f"admin/{path}"), status)
