from ipaddress import ip_network

import pytest

from tests.support.access import IDP, add_provider, sign_on
from tests.support.api import data, refusal


@pytest.fixture(autouse=True)
def provider(admin, settings):
    settings.TRUSTED_PROXIES = [ip_network("127.0.0.1")]
    return add_provider(admin, "shib")


def test_the_first_sign_on_makes_the_account_that_later_ones_find(guest, provider):
    first = data(guest.get("users/:me", headers=sign_on("kim", o="Coast Institute")))
    assert (first["identifier"], first["lastName"], first["affiliation"]) == ("@kim", "Visitor", "Coast Institute")
    assert (first["persistentUserId"], first["superuser"]) == (f"{IDP}|kim@example.org", False)
    assert provider.endswith(first["authenticationProviderId"])
    assert data(guest.get("users/:me", headers=sign_on("kim")))["id"] == first["id"]


def test_a_sign_on_never_takes_over_another_account(guest):
    namesake = data(guest.get("users/:me", headers=sign_on("dataverseAdmin")))
    assert (namesake["identifier"], namesake["superuser"]) == ("@dataverseAdmin1", False)
    other_idp = sign_on("dataverseAdmin", mail="other@example.org") | {"Shib-Identity-Provider": f"{IDP}2"}
    assert data(guest.get("users/:me", headers=other_idp))["identifier"] == "@dataverseAdmin2"
    assert "already exists" in refusal(guest.get("users/:me", headers=sign_on(mail="admin@example.org")), 401)


@pytest.mark.parametrize(
    ("peer", "change"),
    [
        ("192.0.2.1", {}),
        ("192.0.2.1", {"X-Forwarded-For": "127.0.0.1"}),
        ("127.0.0.1", {"Origin": "https://elsewhere.example.org"}),
        ("127.0.0.1", {"Shib-Identity-Provider": ""}),
        ("127.0.0.1", {"eppn": ""}),
        ("127.0.0.1", {"eppn": "e" * 600}),
        ("127.0.0.1", {"mail": ""}),
    ],
)
def test_an_untrusted_or_incomplete_sign_on_makes_no_account(admin, guest_at, peer, change):
    refusal(guest_at(peer).get("users/:me", headers=sign_on() | change), 401)
    assert len(data(admin.get("admin/authenticatedUsers"))) == 1


def test_a_provider_can_name_other_headers(admin, guest, provider):
    data(admin.delete(provider))
    add_provider(admin, "shib", "idp: X-Realm | uid: X-User | email: X-Mail")
    headers = {"X-Realm": "campus", "X-User": "kim", "X-Mail": "kim@example.org"}
    assert data(guest.get("users/:me", headers=headers))["persistentUserId"] == "campus|kim"
    refusal(guest.get("users/:me", headers=sign_on("other")), 401)


def test_a_deactivated_user_cannot_sign_on(admin, guest):
    data(guest.get("users/:me", headers=sign_on("kim")))
    data(admin.post("admin/authenticatedUsers/kim/deactivate"))
    assert "deactivated" in refusal(guest.get("users/:me", headers=sign_on("kim")), 401)
