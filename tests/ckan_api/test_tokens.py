import pytest

from apps.users.authentication import user_by_token
from apps.users.models import ApiToken, User
from tests.django_admin.pages import Pages
from tests.support.api import data, refusal
from tests.support.ckan import Ckan


@pytest.fixture
def owner(admin):
    return Ckan(admin.create_user("keeper"))


@pytest.fixture
def made(owner):
    return owner.api_token_create(user="keeper", name="scripts")


def me(guest, token):
    return guest.using(token["token"]).get("users/:me")


def test_a_named_token_opens_every_door_and_notes_its_use(owner, made, guest):
    assert owner.api_token_list()[0]["last_access"] is None
    assert data(me(guest, made))["identifier"] == "@keeper"
    assert Ckan(guest.using(made["token"])).user_show()["name"] == "keeper"
    sword = f"{guest.url}/dvn/api/data-deposit/v1.1/swordv2/service-document"
    assert guest.get(sword, auth=(made["token"], "")).status_code == 200
    (listed,) = owner.api_token_list(user_id="keeper")
    assert (listed["id"], listed["name"], bool(listed["last_access"])) == (made["id"], "scripts", True)


def test_only_its_digest_is_kept(owner, made):
    assert made["token"] not in str([*ApiToken.objects.values(), owner.api_token_list()])
    assert ApiToken.objects.get(name="scripts").sealed == ""


def test_checking_it_takes_one_query(made, django_assert_num_queries):
    user_by_token(made["token"])
    with django_assert_num_queries(1):
        assert user_by_token(made["token"]).username == "keeper"


@pytest.mark.parametrize(("parameter", "key"), [("token", "token"), ("jti", "id")])
def test_revoking_ends_that_token_alone(owner, made, guest, parameter, key):
    other = owner.api_token_create(user="keeper", name="scripts")
    for _ in range(2):
        owner.api_token_revoke(**{parameter: made[key]})
    refusal(me(guest, made), 401)
    data(me(guest, other))


def test_it_outlives_the_main_token_but_not_deactivation(admin, owner, made, guest):
    data(owner.api.post("users/token/recreate"))
    data(guest.using(made["token"]).delete("users/token"))
    data(me(guest, made))
    Ckan(admin).user_delete(id="keeper")
    Ckan(admin).refused("api_token_create", 409, user="keeper", name="late")
    Ckan(admin).user_patch(id="keeper", state="active")
    refusal(me(guest, made), 401)


def test_it_expires_only_if_asked_to(owner, made, guest, set_clock):
    brief = owner.api_token_create(user="keeper", name="brief", expires_in=2, unit=3600)
    data(me(guest, brief))
    set_clock("2200-01-01T00:00:00")
    assert "expired" in refusal(me(guest, brief), 401)
    data(me(guest, made))


def test_bad_requests_are_refused(owner, made, monkeypatch):
    for wrong in ({"name": " "}, {"name": "x" * 256}, {"expires_in": 0}, {"expires_in": 2**30, "unit": 2**30}):
        owner.refused("api_token_create", 409, **{"user": "keeper", "name": "more"} | wrong)
    assert "token" in owner.refused("api_token_revoke", 409)
    monkeypatch.setattr("apps.core.limits.NAMED_TOKENS", 1)
    assert "at most 1" in owner.refused("api_token_create", 409, user="keeper", name="more")["message"]


def test_an_operator_sees_and_revokes_it(made, guest):
    pages = Pages()
    pages.client.force_login(User.objects.get(username="dataverseAdmin"))
    (link,) = pages.read(pages.find("users/user", "keeper")).xpath("//a[text()='scripts']/@href")
    pages.press(link, "Revoke")
    refusal(me(guest, made), 401)
