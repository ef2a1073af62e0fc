from datetime import timedelta

import pytest
from django.db.models import F

from apps.core import limits
from apps.users.models import SignInFailure
from tests.support.api import refusal


@pytest.fixture(autouse=True)
def low_limits(monkeypatch):
    """Each guess costs an Argon2 hash."""
    monkeypatch.setattr(limits, "SIGN_IN_FAILURES", 2)
    monkeypatch.setattr(limits, "SIGN_IN_FAILURES_PER_ADDRESS", 3)


@pytest.fixture
def right(django_db_setup):
    return django_db_setup.password


def guess(client, password, name="dataverseAdmin", **options):
    return client.get(f"builtin-users/{name}/api-token", params={"password": password}, **options)


def use_up(client):
    assert [guess(client, "wrong", name).status_code for name in ("dataverseAdmin", "DATAVERSEADMIN")] == [400, 400]


def test_after_too_many_failures_even_the_right_password_waits_out_the_window(guest, right):
    use_up(guest)
    response = guess(guest, right)
    assert "Too many failed attempts" in refusal(response, 429)
    assert response.headers["Retry-After"] == str(limits.SIGN_IN_WINDOW_SECONDS)
    SignInFailure.objects.update(at=F("at") - timedelta(seconds=limits.SIGN_IN_WINDOW_SECONDS + 1))
    assert guess(guest, right).status_code == 200


@pytest.mark.parametrize(
    ("first", "second", "status"),
    [
        ("192.0.2.1", "192.0.2.2", 200),
        ("192.0.2.1", "::ffff:192.0.2.1", 429),
        ("2001:db8::1", "2001:db8::2", 429),
        ("2001:db8::1", "2001:db8:0:1::1", 200),
    ],
)
def test_failures_count_against_one_subscriber(guest_at, right, first, second, status):
    use_up(guest_at(first))
    assert guess(guest_at(second), right).status_code == status


def test_a_forwarded_address_from_an_untrusted_peer_changes_nothing(guest, right):
    use_up(guest)
    assert guess(guest, right, headers={"X-Forwarded-For": "192.0.2.9"}).status_code == 429


def test_success_clears_the_count(guest, right):
    assert [guess(guest, word).status_code for word in ("wrong", right, "wrong", right)] == [400, 200, 400, 200]


def test_guesses_spread_over_many_names_are_throttled_too(guest):
    assert [guess(guest, "wrong", f"user{number}").status_code for number in range(4)] == [400, 400, 400, 429]


def test_guesses_at_the_site_key_are_throttled(admin, guest):
    admin.set_setting("BuiltinUsers.KEY", "site-key")
    profile = {"userName": "reader", "firstName": "Test", "lastName": "Reader", "email": "reader@example.org"}
    assert [guest.post("builtin-users?key=wrong", json=profile).status_code for _ in range(3)] == [401, 401, 429]
