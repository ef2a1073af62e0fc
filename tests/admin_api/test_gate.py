"""Who reaches /api/admin: the blocking settings, and DATAVERSE_ADMIN_API=localhost."""

from ipaddress import ip_network

import pytest

from apps.core import limits
from tests.support.api import data, refusal

REMOTE = "192.0.2.1"


def block(admin, policy, endpoints="admin, builtin-users", key="let-me-in"):
    for name, value in {":BlockedApiKey": key, ":BlockedApiPolicy": policy, ":BlockedApiEndpoints": endpoints}.items():
        if value:
            admin.set_setting(name, value)


@pytest.fixture
def remote(admin, guest_at):
    return guest_at(REMOTE).using(admin.token)


@pytest.mark.parametrize(
    ("policy", "statuses"),
    [
        ("allow", [200, 200, 200]),
        ("drop", [503, 503, 503]),
        ("localhost-only", [200, 503, 503]),
        (None, [200, 503, 503]),
        ("unblock-key", [503, 503, 200]),
    ],
)
def test_each_policy_for_a_local_call_a_remote_one_and_one_with_the_key(admin, remote, policy, statuses):
    block(admin, policy)
    calls = [admin.get("admin/roles"), remote.get("admin/roles"), remote.get("admin/roles?unblock-key=let-me-in")]
    assert [response.status_code for response in calls] == statuses
    data(remote.get("dataverses/root"))


def test_no_spelling_of_a_path_gets_round_the_block(admin):
    block(admin, "drop")
    for path in ("/api/v1/admin/roles", "//api//admin/roles/", "/api/%61dmin/roles", "/api/admin%2Froles"):
        assert "blocked" in refusal(admin.get(admin.url + path), 503)
    refusal(admin.get("builtin-users/dataverseAdmin/api-token"), 503)


@pytest.mark.parametrize(
    ("endpoints", "status"),
    [
        ("/api/admin/", 503),
        ("api/v1/admin/roles", 503),
        ("test,admin", 503),
        ("/api/", 503),
        ("api/v1", 503),
        ("adm", 200),
        ("admin/settings", 200),
    ],
)
def test_an_endpoint_is_blocked_by_whole_segments(admin, remote, endpoints, status):
    block(admin, "localhost-only", endpoints)
    assert remote.get("admin/roles").status_code == status


def test_the_unblock_key_replaces_no_token(admin, guest):
    block(admin, "unblock-key")
    headers = {"X-Dataverse-unblock-key": "let-me-in"}
    data(admin.get("admin/roles", headers=headers))
    refusal(guest.get("admin/roles", headers=headers), 401)


@pytest.mark.parametrize("given", ["", "%20", "None"])
def test_without_an_unblock_key_nothing_unblocks(admin, given):
    block(admin, "unblock-key", key=None)
    refusal(admin.get(f"admin/roles?unblock-key={given}"), 503)


def test_guesses_at_the_unblock_key_are_throttled(admin, remote):
    block(admin, "unblock-key")
    for guess in range(limits.SIGN_IN_FAILURES):
        refusal(remote.get(f"admin/roles?unblock-key=é{guess}"), 503)
    refusal(remote.get("admin/roles?unblock-key=let-me-in"), 429)
    data(admin.get("admin/roles?unblock-key=let-me-in"))


@pytest.mark.parametrize(
    ("proxy", "peer", "headers", "local"),
    [
        (None, "127.0.0.1", {}, True),
        (None, "::1", {}, True),
        (None, REMOTE, {}, False),
        (None, REMOTE, {"X-Forwarded-For": "127.0.0.1"}, False),
        (None, "127.0.0.1", {"X-Forwarded-For": "127.0.0.1"}, False),
        (None, "127.0.0.1", {"Forwarded": f"for={REMOTE}"}, False),
        ("127.0.0.1", "127.0.0.1", {"X-Forwarded-For": "127.0.0.1"}, True),
        ("127.0.0.1", "127.0.0.1", {"X-Forwarded-For": f"127.0.0.1, {REMOTE}"}, False),
        ("127.0.0.1", "127.0.0.1", {"X-Real-IP": REMOTE}, False),
        ("127.0.0.1", "127.0.0.1", {"X-Real-IP": REMOTE, "X-Forwarded-For": ""}, False),
        ("127.0.0.1", "127.0.0.1", {"X-Real-IP": REMOTE, "X-Forwarded-For": "127.0.0.1"}, False),
        ("203.0.113.1", "203.0.113.1", {"X-Forwarded-For": "127.0.0.1"}, False),  # local to the proxy, not to us
    ],
)
def test_what_counts_as_localhost(admin, guest_at, settings, proxy, peer, headers, local):
    settings.LOCAL_ADMIN_API, settings.TRUSTED_PROXIES = True, [ip_network(proxy)] if proxy else []
    caller = guest_at(peer)
    assert caller.get("admin/roles", headers=headers).status_code == (200 if local else 401)
    block(admin, "localhost-only")
    assert caller.using(admin.token).get("admin/roles", headers=headers).status_code == (200 if local else 503)


@pytest.mark.parametrize(
    "headers", [{"Origin": "https://elsewhere.example.org"}, {"Sec-Fetch-Site": "none"}, {"Host": "data.example.org"}]
)
def test_a_browser_on_this_machine_still_needs_a_token(guest, settings, headers):
    settings.LOCAL_ADMIN_API = True
    refusal(guest.get("admin/roles", headers=headers), 401)


def test_localhost_opens_only_the_admin_routes_and_only_to_callers_without_a_token(admin, guest, stranger, settings):
    settings.LOCAL_ADMIN_API = True
    guest.set_setting(":Shoulder", "LAB/")
    assert data(admin.get("admin/events?limit=1"))[0]["actor"] == ":operator"
    refusal(stranger.get("admin/roles"), 401)
    refusal(guest.get("dataverses/root/assignments"), 401)


def test_the_environment_variable_turns_localhost_on(fresh):
    fresh.environment["DATAVERSE_ADMIN_API"] = "localhost"
    assert data(fresh.start().guest.get("admin/authenticatedUsers"))[0]["identifier"] == "@dataverseAdmin"
