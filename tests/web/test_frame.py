import pytest
from django.contrib.sessions.models import Session

from tests.support.visitors import Visitor, texts


def test_an_unknown_address_gets_a_page_under_a_strict_policy(guest):
    response = Visitor(guest).get("/no/such/page")
    policy = response.headers["Content-Security-Policy"]
    assert (response.status_code, "There is no page at this address." in response.text) == (404, True)
    assert policy.startswith("default-src 'none';")
    assert ("frame-ancestors 'none'" in policy, "unsafe" in policy, "http" in policy) == (True, False, False)
    assert response.headers["Referrer-Policy"] == "same-origin"


def test_a_guest_gets_no_cookie_and_no_session(guest):
    assert "Set-Cookie" not in Visitor(guest).get("/nothing").headers
    assert not Session.objects.exists()


def test_no_page_is_for_a_shared_cache_and_a_users_is_not_kept_at_all(guest, stranger):
    assert Visitor(guest).get("/nothing").headers["Cache-Control"] == "private, no-cache"
    assert Visitor(stranger).get("/nothing").headers["Cache-Control"] == "private, no-store"


def test_one_session_serves_django_admin_for_a_superuser_alone_and_never_the_api(admin, stranger):
    assert Visitor(admin).get("/admin/").status_code == 200
    assert Visitor(stranger).get("/admin/").status_code == 302
    assert Visitor(admin).get("/api/users/:me").status_code == 401


@pytest.mark.parametrize("method", ["POST", "DELETE"])
def test_a_page_refuses_a_method_that_it_does_not_take(guest, method):
    response = Visitor(guest).request(method, "/custom.css")
    assert (response.status_code, response.headers["Allow"]) == (405, "GET, HEAD")


def test_a_nul_in_the_address_is_refused(guest):
    assert "NUL" in texts(Visitor(guest).read("/custom.css?q=%00", 400), "problem")[0]
