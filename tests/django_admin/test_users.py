import pytest

from tests.django_admin.pages import Pages, errors, texts, typed
from tests.support.api import PASSWORD, data, refusal

PROFILE = {"username": "keeper", "first_name": "Test", "last_name": "Keeper", "email": "keeper@example.org"}


def account(admin, user):
    return data(admin.get(f"admin/authenticatedUsers/{user.identifier}"))


def test_a_user_is_added_and_edited_in_the_operators_name(pages, admin):
    pages.save("users/user/add/", **PROFILE, new_password=PASSWORD, is_superuser="on")
    assert errors(Pages().sign_in("keeper", PASSWORD)) == []
    path = pages.find("users/user", "@keeper")
    pages.save(path, affiliation="Coast Institute")
    pages.save(path)  # with no change, and so with no event
    assert data(admin.get("admin/authenticatedUsers/keeper"))["affiliation"] == "Coast Institute"
    assert pages.column(path.replace("change", "history"), "verb") == ["updated", "created"]
    assert {event["actor"] for event in data(admin.get("admin/events"))[:2]} == {"@dataverseAdmin"}


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"username": "DATAVERSEADMIN"}, "username 'DATAVERSEADMIN' already exists"),
        ({"email": "admin@example.org"}, "email 'admin@example.org' already exists"),
        ({"username": "two words"}, "Use 2 to 60 letters"),
        ({"new_password": "tiny"}, "too short"),
        ({"position": "a\0b"}, "Null characters"),
    ],
)
def test_a_refusal_keeps_what_was_typed_but_the_password(pages, admin, values, cause):
    page = pages.submit("users/user/add/", **PROFILE | {"new_password": PASSWORD} | values)
    assert cause in errors(page)[0]
    assert typed(page)["last_name"] == ["Keeper"]
    assert "new_password" not in typed(page)
    assert len(data(admin.get("admin/authenticatedUsers"))) == 1


def test_superuser_is_given_and_taken(pages, admin, stranger):
    path = pages.find("users/user", stranger.identifier)
    for label, expected in (("Make superuser", True), ("Remove superuser", False)):
        pages.press(path, label)
        assert account(admin, stranger)["superuser"] is expected


def test_deactivation_ends_the_token_and_can_be_undone(pages, admin, stranger):
    path = pages.find("users/user", stranger.identifier)
    pages.press(path, "Deactivate")
    refusal(stranger.get("users/:me"), 401)
    pages.press(path, "Reactivate")
    assert account(admin, stranger)["deactivated"] is False


def test_a_list_action_changes_all_or_none(pages, admin, stranger):
    deputy = admin.create_user()
    data(admin.post(f"admin/superuser/{deputy.identifier}"))
    values = typed(pages.read("users/user/")) | {"action": "deactivate", "index": 0}
    ids = [user["id"] for user in data(admin.get("admin/authenticatedUsers"))]
    asking = pages.client.post("/admin/users/user/", values | {"_selected_action": ids}).headers["Location"]
    assert "is the last superuser" in errors(pages.submit(asking))[0]
    assert data(admin.get("admin/authenticatedUsers", params={"deactivated": True})) == []
    pages.save(pages.client.post("/admin/users/user/", values | {"_selected_action": ids[1:]}).headers["Location"])
    assert len(data(admin.get("admin/authenticatedUsers", params={"deactivated": True}))) == 2


def test_a_recreated_token_is_shown_once_and_can_be_deleted(pages, stranger):
    path = pages.find("users/user", stranger.identifier)
    (token,) = texts(pages.press(path, "Recreate token"), "secret")
    refusal(stranger.get("users/:me"), 401)
    assert data(stranger.using(token).get("users/:me"))["identifier"] == stranger.identifier
    assert token not in pages.get(path).text
    pages.press(path, "Delete token")
    refusal(stranger.using(token).get("users/:me"), 401)


def test_a_password_must_be_typed_twice(pages, guest, stranger):
    path = pages.find("users/user", stranger.identifier)
    assert errors(pages.press(path, "Set password", password=PASSWORD, again="other")) == ["The two passwords differ."]
    pages.press(path, "Set password", password=PASSWORD, again=PASSWORD)
    found = guest.get(f"builtin-users/{stranger.identifier[1:]}/api-token", params={"password": PASSWORD})
    assert data(found)["message"] == stranger.token
