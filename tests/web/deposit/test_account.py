import pytest

from tests.support.api import PASSWORD, data, refusal
from tests.support.visitors import Visitor, texts
from tests.web.deposit.forms import Form, lands

NEW = "another long password"


def test_the_token_is_shown_and_renewed(stranger):
    browser = Visitor(stranger)
    assert texts(browser.read("/account"), "token") == [stranger.token]
    assert "no-store" in browser.get("/account").headers["Cache-Control"]
    lands(Form(browser, "/account").send())
    (renewed,) = texts(browser.read("/account"), "token")
    refusal(stranger.get("users/:me"), 401)
    assert data(stranger.using(renewed).get("users/:me"))["identifier"] == stranger.identifier


def test_looking_makes_no_token(stranger):
    data(stranger.delete("users/token"))
    assert texts(Visitor(stranger).read("/account"), "token") == []


@pytest.mark.parametrize("superuser", [False, True])
def test_a_new_password_needs_the_present_one_and_ends_other_sessions(admin, guest, superuser):
    user = admin.create_user("deputy", PASSWORD)
    data(admin.put("admin/superuser/deputy", content=str(superuser)))
    browser, other = Visitor(user), Visitor(user)
    form = Form(browser, "/account", "again")

    assert list(form.again(old_password="guess", password=NEW, again=NEW).problems) == ["id_old_password"]
    assert list(form.again(old_password=PASSWORD, password="short", again="short").problems) == ["id_password"]
    assert list(form.again(old_password=PASSWORD, password=NEW, again="typo").problems) == ["id_again"]
    lands(form.send(old_password=PASSWORD, password=NEW, again=NEW))

    assert (browser.get("/account").status_code, other.get("/account").status_code) == (200, 403)
    data(guest.get("builtin-users/deputy/api-token", params={"password": NEW}))
