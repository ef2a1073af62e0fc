import io
from ipaddress import ip_network

import httpx
import pytest
from django.core.management import CommandError, call_command
from lxml import html

from apps.core import limits
from tests.django_admin.pages import Pages, errors, typed
from tests.support.api import PASSWORD, data

REFUSED = ["Bad username or password, or not a superuser's account."]
SIGN_ON = {
    "HTTP_SHIB_IDENTITY_PROVIDER": "https://idp.example.org",
    "HTTP_EPPN": "keeper@example.org",
    "HTTP_MAIL": "keeper@example.org",
}


@pytest.fixture
def deputy(admin):
    """A second superuser, signed in."""
    admin.create_user("deputy", PASSWORD)
    data(admin.put("admin/superuser/deputy", content="true"))
    pages = Pages()
    pages.sign_in("DEPUTY", PASSWORD)
    assert pages.is_in
    return pages


@pytest.mark.parametrize(("name", "password"), [("plain", PASSWORD), ("dataverseAdmin", "wrong"), ("nobody", PASSWORD)])
def test_only_a_superuser_with_their_password_gets_in(admin, name, password):
    admin.create_user("plain", PASSWORD)
    pages = Pages()
    assert errors(pages.sign_in(name, password)) == REFUSED
    assert not pages.is_in


def test_guessing_is_throttled(deputy, monkeypatch):
    monkeypatch.setattr(limits, "SIGN_IN_FAILURES", 2)
    pages = Pages()
    for _ in range(2):
        assert errors(pages.sign_in("deputy", "wrong")) == REFUSED
    assert "Too many failed attempts" in errors(pages.sign_in("deputy", PASSWORD))[0]
    assert not pages.is_in


def test_disabling_the_builtin_provider_stops_sign_ins(admin, deputy):
    data(admin.put("admin/authenticationProviders/builtin/enabled", content="false"))
    assert "switched off" in errors(Pages().sign_in("deputy", PASSWORD))[0]


@pytest.mark.parametrize("route", ["admin/superuser/deputy", "admin/authenticatedUsers/deputy/deactivate"])
def test_demotion_and_deactivation_hold_on_the_next_request(admin, deputy, route):
    data(admin.post(route))
    assert not deputy.is_in


def test_a_new_password_ends_the_session(deputy):
    deputy.submit(deputy.get("password_change/").redirect_chain[0][0], password="another one", again="another one")
    assert not deputy.is_in
    deputy.sign_in("deputy", "another one")
    assert deputy.is_in


def test_a_session_does_not_authenticate_the_api(pages):
    response = pages.client.get("/api/admin/settings")  # this client sends its cookies to every path
    assert response.status_code == 401
    assert "Cookie" not in response.headers.get("Vary", "")


def test_a_form_needs_its_csrf_token_and_cannot_be_framed(pages, admin):
    assert pages.client.post("/admin/core/setting/add/", {"name": "a", "value": "b"}).status_code == 403
    assert pages.client.post("/admin/users/user/do/recreate-token/?id=1").status_code == 403
    assert data(admin.get("admin/settings")) == {}
    assert pages.get("").headers["X-Frame-Options"] == "DENY"


def test_a_trusted_proxys_sign_on_lets_a_superuser_in(admin, settings):
    settings.TRUSTED_PROXIES = [ip_network("192.0.2.1")]
    data(admin.post("admin/authenticationProviders", json={"id": "campus", "factoryAlias": "shib"}), 201)
    through_proxy = Pages(REMOTE_ADDR="192.0.2.1", **SIGN_ON)
    assert not through_proxy.is_in
    data(admin.put("admin/superuser/keeper", content="true"))
    through_proxy.save("core/setting/add/", name="a", value="b")
    assert data(admin.get("admin/events", params={"subjectType": "setting"}))[0]["actor"] == "@keeper"
    assert not Pages(REMOTE_ADDR="192.0.2.2", **SIGN_ON).is_in
    data(admin.put("admin/authenticationProviders/campus/enabled", content="false"))
    assert not through_proxy.is_in


def test_behind_an_https_proxy_cookies_are_secure_and_only_the_sites_origin_may_post(fresh):
    fresh.environment |= {"DATAVERSE_SITE_URL": "https://data.example.org", "DATAVERSE_TRUSTED_PROXIES": "127.0.0.1"}
    site = fresh.start()
    site.admin.create_user("deputy", PASSWORD)
    data(site.admin.put("admin/superuser/deputy", content="true"))
    url = f"{site.url}/admin/login/"
    form = httpx.get(url, trust_env=False)

    def post(origin):
        values = typed(html.fromstring(form.text)) | {"username": "deputy", "password": PASSWORD}
        headers = {"Origin": origin, "X-Forwarded-Proto": "https", "Cookie": f"csrftoken={form.cookies['csrftoken']}"}
        return httpx.post(url, data=values, headers=headers, trust_env=False)

    assert post("https://other.example.org").status_code == 403
    cookies = {(c.name, c.secure, c.path) for c in post("https://data.example.org").cookies.jar}
    assert cookies == {("csrftoken", True, "/"), ("sessionid", True, "/")}


def test_the_commands_create_a_superuser_and_change_a_password(admin, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("the first one\nshort\n\nthe second one\n"))
    call_command("createsuperuser", username="rescue", email="rescue@example.org")
    assert errors(Pages().sign_in("rescue", "the first one")) == []
    for cause in ("too short", "empty"):
        with pytest.raises(CommandError, match=cause):
            call_command("changepassword", "rescue")
    call_command("changepassword", "rescue")
    pages = Pages()
    pages.sign_in("rescue", "the second one")
    assert pages.is_in
    assert [event["verb"] for event in data(admin.get("admin/events"))[:2]] == ["updated", "created"]
