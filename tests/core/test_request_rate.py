from types import SimpleNamespace

import pytest

from apps.core import rates
from tests.support.api import refusal
from tests.support.servers import paused, wait_until, workers

SAID = "Too many requests: one address may make 2 a minute. Try again in 30 s."


@pytest.fixture
def clock(settings, monkeypatch):
    """Two requests a minute, by a clock that moves only when the test says. Ask for it last."""
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    settings.REQUESTS_PER_MINUTE = 2
    monkeypatch.setattr(rates, "time", clock)
    monkeypatch.setattr(rates, "_rested_at", [0.0] * rates.SLOTS)
    return clock


def statuses(api, times, **options):
    return [api.get("info/version", **options).status_code for _ in range(times)]


@pytest.mark.parametrize(
    ("path", "status", "said"),
    [
        ("/api/info/version", 429, '{"status":"ERROR","message":"%s"}'),
        ("/api/admin/settings", 429, '{"status":"ERROR","message":"%s"}'),
        ("/api/3/action/status_show", 429, '"success":false,"error":{"__type":"Service Error","message":"%s"}'),
        ("/api/1/organizations/", 429, '{"message":"%s"}'),
        ("/dvn/api/data-deposit/v1.1/swordv2/service-document", 429, "<summary>%s</summary>"),
        ("/oai?verb=Identify", 503, "%s\n"),
        ("/login", 429, "%s</"),
    ],
)
def test_each_door_refuses_in_its_own_form_and_says_how_long_to_wait(guest, clock, path, status, said):
    *allowed, refused = [guest.get(guest.url + path) for _ in range(3)]

    assert [answer for answer in allowed if "Retry-After" in answer.headers] == []
    assert (refused.status_code, refused.headers["Retry-After"]) == (status, "30")
    assert said % SAID in refused.text


def test_the_allowance_comes_back_evenly_and_a_refusal_spends_none(guest, clock):
    assert statuses(guest, 9) == [200] * 2 + [429] * 7
    clock.now += 30
    assert statuses(guest, 2) == [200, 429]
    clock.now += 3600
    assert statuses(guest, 3) == [200, 200, 429]


def test_a_user_has_one_allowance_at_any_address_and_spends_nobody_elses(admin, guest, guest_at, clock):
    assert statuses(admin, 2) == [200, 200]
    assert "one user" in refusal(guest_at("192.0.2.7").using(admin.token).get("info/version"), 429)
    assert statuses(guest, 2) == [200, 200]


def test_wrong_tokens_and_forged_addresses_gain_nothing(guest, clock):
    assert statuses(guest.using("wrong"), 3) == [401, 401, 429]
    assert statuses(guest, 1, headers={"X-Forwarded-For": "192.0.2.7"}) == [429]


def test_an_ipv6_subscriber_is_one_address(guest_at, clock):
    asking = ["2001:db8::1", "2001:db8::2", "2001:db8::3", "2001:db8:0:1::1"]
    assert [statuses(guest_at(address), 1)[0] for address in asking] == [200, 200, 429, 200]


def test_a_refused_write_changes_nothing_and_health_checks_go_on(admin, guest, clock):
    statuses(admin, 2), statuses(guest, 2)
    refusal(admin.put("admin/settings/:ApiTermsOfUse", content="changed"), 429)
    assert guest.get(f"{guest.url}/healthz").status_code == 200
    clock.now += 60
    assert "changed" not in guest.get("info/apiTermsOfUse").text


def test_counting_takes_no_query(guest, clock, django_assert_num_queries):
    statuses(guest, 2)
    with django_assert_num_queries(1):  # the site's revision, as for any request
        assert statuses(guest, 1) == [429]


def test_a_servers_workers_count_together(fresh):
    fresh.environment["DATAVERSE_RATE_LIMIT"] = "1"
    fresh.start()
    seen = []
    for worker in wait_until(lambda: len(found := workers(fresh)) == 2 and found, "both workers"):
        with paused(fresh, worker):
            seen += statuses(fresh.guest, 1, headers={"Connection": "close"})
    assert seen == [200, 429]
