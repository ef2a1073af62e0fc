from ipaddress import ip_network
from urllib.parse import urlencode

import httpx
import pytest

from apps.core import limits
from tests.support.access import add_provider, sign_on
from tests.support.api import PASSWORD, data
from tests.support.visitors import Visitor, texts, words
from tests.users.issuer import CLIENT, running_issuer
from tests.web.deposit.forms import Form, lands, page_of


@pytest.fixture
def browser(guest):
    return Visitor(guest)


@pytest.fixture
def user(admin):
    return admin.create_user("deputy", PASSWORD)


def sign_in(browser, path="/login", password=PASSWORD):
    return Form(browser, path).send(username="deputy", password=password)


def signed_in_as(browser, **headers):
    answer = browser.get("/account", headers=headers)
    return None if answer.status_code == 403 else texts(page_of(answer), "particulars", "/dd")[1]


def test_a_password_opens_a_session_that_signing_out_ends(browser, user):
    assert lands(sign_in(browser)) == "/mydata"
    assert signed_in_as(browser) == "deputy"
    session = browser.cookies["sessionid"]

    assert browser.get("/logout").status_code == 200
    assert signed_in_as(browser) == "deputy"  # a link cannot sign anyone out
    assert lands(Form(browser, "/logout").send()) == "/login"
    assert signed_in_as(browser, Cookie=f"sessionid={session}") is None


def test_the_session_opens_neither_the_api_nor_django_admin(browser, user):
    lands(sign_in(browser))
    assert browser.get("/api/users/:me").status_code == 401
    assert lands(browser.get("/admin/")).startswith("/admin/login/")


def test_a_wrong_password_keeps_the_name_and_is_throttled(browser, user, monkeypatch):
    monkeypatch.setattr(limits, "SIGN_IN_FAILURES", 2)
    form = Form(browser, "/login")
    for _ in range(2):
        form.again(username="deputy", password="guess")
        assert (form.alert, form.values["username"], form.values["password"]) == (
            "Bad username or password",
            ["deputy"],
            [""],
        )
    refused = form.send(password=PASSWORD)
    assert (refused.status_code, refused.headers["Retry-After"]) == (429, "900")
    assert signed_in_as(browser) is None


def test_a_sign_in_needs_the_forms_token_and_storable_text(browser, user):
    form = Form(browser, "/login")
    assert form.send(username="deputy", password=PASSWORD, csrfmiddlewaretoken="x" * 64).status_code == 403
    assert form.send(username="dep\0uty", password=PASSWORD).status_code == 400
    assert form.again(username="x" * 5000).problems.keys() == {"id_username", "id_password"}
    assert signed_in_as(browser) is None


def test_a_sign_in_leads_on_only_within_the_site(browser, user):
    def after(asked):
        return lands(sign_in(browser, f"/login?{urlencode({'next': asked})}"))

    assert after("/edit/7/files?page=2") == "/edit/7/files?page=2"
    for other in ("https://example.org/", "//example.org", "/\\example.org", "/\t/example.org", "javascript:1", "x"):
        assert after(other) == "/mydata"


@pytest.mark.parametrize("ending", ["deactivate", "disable"])
def test_a_session_ends_with_its_user_or_its_provider(admin, browser, user, ending):
    lands(sign_in(browser))
    form = Form(browser, "/login")
    if ending == "deactivate":
        data(admin.post("admin/authenticatedUsers/deputy/deactivate"))
    else:
        data(admin.put("admin/authenticationProviders/builtin/enabled", content="false"))
        assert not browser.read("/login").xpath("//input[@name='password']")
    assert signed_in_as(browser) is None
    assert form.send(username="deputy", password=PASSWORD).status_code in (400, 403)


def test_a_proxys_sign_on_lasts_as_long_as_its_headers_and_its_provider(admin, browser, user, settings):
    provider = add_provider(admin, "shib")
    (link,) = browser.read("/login", next="/deposit").xpath("//*[@class='providers']//a/@href")
    assert "did not say who you are" in browser.get(link, headers=sign_on()).text  # from an untrusted address
    settings.TRUSTED_PROXIES = [ip_network("127.0.0.1")]
    lands(sign_in(browser))

    assert lands(browser.get(link, headers=sign_on())) == "/deposit"
    assert (signed_in_as(browser, **sign_on()), signed_in_as(browser)) == ("kim", None)
    assert "through your institution" in browser.get("/logout", headers=sign_on()).text

    data(admin.put(f"{provider}/enabled", content="false"))
    assert signed_in_as(browser, **sign_on()) is None
    assert browser.get(link, headers=sign_on()).status_code == 404


@pytest.fixture
def issuer(admin, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with running_issuer() as issuer:
        issuer.secret = "s3:cr&t"
        options = f"issuer: {issuer.url} | clientId: {CLIENT} | clientSecret: {issuer.secret}"
        issuer.provider = add_provider(admin, "oidc", options)
        yield issuer


def way_back(browser, issuer):
    """Follows the sign-in page's link to the issuer, and gives the address that the issuer returns to."""
    (link,) = browser.read("/login", next="/deposit").xpath("//*[@class='providers']//a/@href")
    return httpx.URL(issuer.authorize(lands(browser.get(link))))


@pytest.mark.parametrize("method", ["client_secret_basic", "client_secret_post"])
def test_the_code_flow_signs_in_to_the_account_that_a_bearer_token_finds(guest, browser, issuer, method):
    issuer.configuration["token_endpoint_auth_methods_supported"] = [method]
    back = way_back(browser, issuer)
    assert lands(browser.get(back)) == "/deposit"
    assert signed_in_as(browser) == "kim"
    assert data(guest.get("users/:me", headers={"Authorization": f"Bearer {issuer.token()}"}))["identifier"] == "@kim"
    assert browser.get(back).status_code == 403  # it works once
    assert not browser.read("/account").xpath("//input[@type='password']")


def test_a_client_without_a_secret_relies_on_pkce(admin, browser, issuer):
    data(admin.delete(issuer.provider))
    issuer.secret = None
    add_provider(admin, "oidc", f"issuer: {issuer.url} | clientId: {CLIENT}")
    lands(browser.get(way_back(browser, issuer)))
    assert signed_in_as(browser) == "kim"


def test_what_the_id_token_lacks_is_asked_for_but_only_of_the_same_subject(browser, issuer):
    issuer.id_token, issuer.userinfo = {"email": None}, {"sub": "u-99", "email": "kim@example.org"}
    assert "No account can be made" in browser.get(way_back(browser, issuer)).text
    issuer.userinfo["sub"] = "u-17"
    lands(browser.get(way_back(browser, issuer)))
    assert "kim@example.org" in words(browser.read("/account"))


@pytest.mark.parametrize(
    ("token", "query", "cause"),
    [
        ({"nonce": "another"}, {}, "another sign-in"),
        ({"nonce": None}, {}, "another sign-in"),
        ({"aud": "other"}, {}, "another client"),
        ({"aud": ["other", CLIENT], "azp": "other"}, {}, "another client"),
        ({"iss": "https://example.org"}, {}, "Invalid issuer"),
        ({"exp": 1}, {}, "expired"),
        ({"key": "second", "kid": "first"}, {}, "Signature"),
        ({}, {"state": "another"}, "not started in this browser"),
        ({}, {"code": "made up"}, "did not confirm"),
        ({}, {"code": "", "error": "access_denied"}, "did not sign you in"),
        ({}, {"iss": "https://example.org"}, "another issuer"),
    ],
)
def test_a_bad_answer_signs_nobody_in(browser, issuer, token, query, cause):
    issuer.id_token = token
    assert cause in words(page_of(browser.get(way_back(browser, issuer).copy_merge_params(query)), 403))
    assert signed_in_as(browser) is None


def test_an_answer_works_only_in_the_browser_that_asked(guest, browser, issuer):
    back, other = way_back(browser, issuer), Visitor(guest)
    assert other.get(back).status_code == 403
    own_state = way_back(other, issuer).params["state"]
    assert "did not confirm" in other.get(back.copy_set_param("state", own_state)).text  # its verifier differs


@pytest.mark.parametrize("fault", ["hangs up", "fails", b"[1]"])
def test_an_issuer_that_fails_is_named_as_the_cause(browser, issuer, fault, caplog):
    back = way_back(browser, issuer)
    issuer.fault = fault
    assert "does not answer" in words(page_of(browser.get(back), 503))
    assert issuer.secret not in caplog.text


def test_a_disabled_provider_ends_its_sessions_and_the_sign_ins_under_way(admin, browser, issuer):
    lands(browser.get(way_back(browser, issuer)))
    back = way_back(browser, issuer)
    data(admin.put(f"{issuer.provider}/enabled", content="false"))
    assert signed_in_as(browser) is None
    assert "switched off" in browser.get(back).text
