import pytest

from apps.users.models import User
from tests.support.api import PASSWORD, data, refusal

PROFILE = {"userName": "reader", "firstName": "Tést", "lastName": "Reader", "email": "reader@example.org"}


@pytest.fixture
def sign_up(admin, guest):
    admin.set_setting("BuiltinUsers.KEY", "site-key")
    return lambda key="site-key", password=PASSWORD, **changes: guest.post(
        "builtin-users", params={"key": key, "password": password}, json=PROFILE | changes
    )


def test_a_new_user_gets_a_token_for_an_ordinary_account(sign_up, guest):
    created = data(sign_up(affiliation="Coast", superuser=True))
    me = data(guest.using(created["apiToken"]).get("users/:me"))
    expected = {"identifier": "@reader", "displayName": "Tést Reader", "affiliation": "Coast", "superuser": False}
    assert me.items() >= expected.items()
    assert created["user"] == {"id": me["id"], "userName": "reader"}


def test_the_password_is_stored_with_argon2(sign_up):
    data(sign_up())
    assert User.objects.get(username="reader").password.startswith("argon2$argon2id$")


def test_nobody_signs_up_until_the_site_has_a_key(guest):
    assert "BuiltinUsers.KEY is set" in refusal(guest.post("builtin-users?key=", json=PROFILE), 403)


@pytest.mark.parametrize(
    ("change", "status", "cause"),
    [
        ({"key": "wrong"}, 401, "Bad api key"),
        ({"key": ""}, 401, "Bad api key"),
        ({"password": "short"}, 400, "too short"),
        ({"userName": "DATAVERSEADMIN"}, 400, "username 'DATAVERSEADMIN' already exists"),
        ({"email": "Admin@Example.org"}, 400, "already exists"),
        ({"userName": "two words"}, 400, "letters, digits"),
        ({"userName": "u" * 61}, 400, "at most 60"),
        ({"email": "nobody"}, 400, "valid email"),
        ({"lastName": None}, 400, "lastName"),
    ],
)
def test_a_bad_sign_up_creates_nobody(sign_up, change, status, cause):
    assert cause in refusal(sign_up(**{"password": ""} | change), status)
    assert User.objects.count() == 1


def test_the_password_finds_the_same_token_again(sign_up, guest):
    password = "pâss & wörd+%"
    token = data(sign_up(password=password))["apiToken"]
    assert data(guest.get("builtin-users/READER/api-token", params={"password": password})) == {"message": token}


@pytest.mark.parametrize(("name", "password"), [("dataverseAdmin", "wrong"), ("nobody", "wrong"), ("reader", "")])
def test_a_wrong_name_a_wrong_password_and_having_none_get_one_answer(sign_up, guest, name, password):
    data(sign_up(password=""))
    response = guest.get(f"builtin-users/{name}/api-token", params={"password": password})
    assert refusal(response, 400) == "Bad username or password"


def test_the_look_up_can_be_turned_off(admin, guest, django_db_setup):
    admin.set_setting(":AllowApiTokenLookupViaApi", "false")
    response = guest.get("builtin-users/dataverseAdmin/api-token", params={"password": django_db_setup.password})
    assert ":AllowApiTokenLookupViaApi" in refusal(response, 403)
