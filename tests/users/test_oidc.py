import hmac
import json

import pytest
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from jwt.utils import base64url_encode

from apps.users import oidc
from tests.support.access import add_provider
from tests.support.api import data, refusal
from tests.users.issuer import CLIENT, private_key, running_issuer


@pytest.fixture
def issuer(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(oidc, "REFETCH_PAUSE", 3600)  # a test that needs it to be over says so
    with running_issuer() as issuer:
        yield issuer


@pytest.fixture
def provider(admin, issuer):
    return add_provider(admin, "oidc", f"type: oidc | issuer: {issuer.url} | clientId: {CLIENT} | clientSecret: s")


@pytest.fixture
def me(guest, provider):
    return lambda token: guest.get("users/:me", headers={"Authorization": f"Bearer {token}"})


def hand_made(header, claims, secret=None):
    parts = [part if isinstance(part, str) else json.dumps(part) for part in (header, claims)]
    signed = b".".join(base64url_encode(part.encode()) for part in parts)
    return (signed + b"." + base64url_encode(hmac.digest(secret, signed, "sha256") if secret else b"")).decode()


def test_a_good_token_signs_in_to_the_account_of_its_subject(issuer, me):
    first = data(me(issuer.token()))
    assert (first["identifier"], first["displayName"], first["persistentUserId"]) == ("@kim", "Test Visitor", "u-17")
    assert data(me(issuer.token(aud=["other", CLIENT], email="new@example.org")))["id"] == first["id"]
    assert data(me(issuer.token(aud="account", azp=CLIENT)))["id"] == first["id"]
    assert data(me(issuer.token(sub="u-18", email="other@example.org")))["identifier"] == "@kim1"
    assert issuer.requests == 2  # its configuration and its keys, once


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"aud": "another-app"}, "audience"),
        ({"aud": None}, "audience"),
        ({"exp": 1}, "expired"),
        ({"exp": None}, "exp"),
        ({"exp": float("inf")}, "Bad bearer token"),
        ({"nbf": 2**40}, "not yet valid"),
        ({"sub": None}, "sub"),
        ({"sub": 17}, "Subject"),
        ({"sub": "a\0b"}, "cannot be stored"),
        ({"sub": "\ud800"}, "cannot be stored"),
        ({"name": "Half \ud83d"}, "cannot be stored"),
        ({"email": None}, "Email"),
        ({"email": "admin@example.org"}, "already exists"),
        ({"key": "second", "kid": "first"}, "Signature"),
        ({"key": "second"}, "does not publish"),
    ],
    ids=ascii,
)
def test_a_bad_token_is_refused_and_makes_no_account(admin, issuer, me, change, cause):
    assert cause in refusal(me(issuer.token(**change)), 401)
    assert len(data(admin.get("admin/authenticatedUsers"))) == 1


@pytest.mark.parametrize("algorithm", ["none", "HS256", "ES256", "EdDSA", ["RS256"], None])
def test_a_token_cannot_choose_a_weaker_algorithm(issuer, me, algorithm):
    public = private_key("first").public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)
    token = hand_made({"alg": algorithm, "kid": "first"}, issuer.claims(), public if algorithm == "HS256" else None)
    assert "Bad bearer token" in refusal(me(token), 401)


def test_a_malformed_token_is_refused(issuer, me):
    header, claims = {"alg": "RS256"}, issuer.claims()
    odd = [(header, []), (header, "[" * 5000), ("[" * 5000, claims), (header | {"kid": []}, claims)]
    odd += [(header | {"crit": ["\ud800"]}, claims), (header, claims | {"aud": {}, "iss": []})]
    for token in ["", "abc", "a.b.c", *(hand_made(*parts) for parts in odd)]:
        assert "Bad bearer token" in refusal(me(token), 401)


def test_an_issuer_that_no_provider_names_is_never_contacted(me):
    with running_issuer() as other:
        assert "issuer" in refusal(me(other.token()), 401)
        assert other.requests == 0


def test_a_new_key_is_fetched_and_a_withdrawn_one_expires(issuer, me, monkeypatch):
    data(me(issuer.token("first")))
    issuer.published = ["first", "second"]
    monkeypatch.setattr(oidc, "REFETCH_PAUSE", 0)
    data(me(issuer.token("second")))
    issuer.published = ["second"]
    monkeypatch.setattr(oidc, "KEYS_LIFETIME", 0)
    assert "does not publish" in refusal(me(issuer.token("first")), 401)


def test_made_up_key_ids_do_not_flood_the_issuer(issuer, me):
    for number in range(5):
        refusal(me(issuer.token(kid=f"made-up-{number}")), 401)
    assert issuer.requests == 2


@pytest.mark.parametrize("fault", ["hangs up", "fails", b"<html>", b"[]", b'{"jwks_uri": 7}'])
def test_an_issuer_that_is_down_is_left_alone_and_then_tried_again(issuer, me, monkeypatch, fault):
    issuer.fault = fault
    for _ in range(3):
        assert "could not be fetched" in refusal(me(issuer.token()), 503)
    assert issuer.requests == 1
    issuer.fault = None
    monkeypatch.setattr(oidc, "REFETCH_PAUSE", 0)
    data(me(issuer.token()))


def test_known_keys_outlast_a_short_outage(issuer, me):
    data(me(issuer.token()))
    issuer.fault = "fails"
    data(me(issuer.token()))


def test_disabling_or_deleting_the_provider_stops_its_sign_ins(admin, issuer, provider, me):
    account = data(me(issuer.token()))["id"]
    data(admin.put(f"{provider}/enabled", json=False))
    assert "no enabled provider" in refusal(me(issuer.token()), 401)
    data(admin.put(f"{provider}/enabled", json=True))
    assert data(me(issuer.token()))["id"] == account
    data(admin.delete(provider))
    refusal(me(issuer.token()), 401)


def test_a_deactivated_user_is_refused_despite_a_good_token(admin, issuer, me):
    data(me(issuer.token()))
    data(admin.post("admin/authenticatedUsers/kim/deactivate"))
    assert "deactivated" in refusal(me(issuer.token()), 401)
