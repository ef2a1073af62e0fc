"""What is taken away is gone on the very next request, whichever process answers it, and races break no rule."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from tests.support.access import Group, add_provider, create_ip_group, grant, sign_on, user_with
from tests.support.api import data, unique
from tests.support.servers import installation, paused, wait_until, workers


def statuses(site, api, path, headers=None):
    """One from each worker: while one is paused, a new connection can only reach the other."""
    found = []
    for worker in workers(site):
        with paused(site, worker), api.using(api.token) as newly_connected:
            found.append(newly_connected.get(path, headers=headers).status_code)
    return found


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with installation(tmp_path_factory.mktemp("workers"), DATAVERSE_TRUSTED_PROXIES="127.0.0.1") as site:
        site.start()
        wait_until(lambda: len(workers(site)) == 2, "both workers")
        yield site


@pytest.fixture
def draft(site):
    return site.admin.create_dataset()


def test_a_revocation(site, draft):
    user = site.admin.create_user()
    assignment = grant(site.admin, user.identifier, "member", draft)
    assert statuses(site, user, f"datasets/{draft}") == [200, 200]
    data(site.admin.delete(assignment))
    assert statuses(site, user, f"datasets/{draft}") == [401, 401]


def test_a_removal_from_a_nested_group(site, draft):
    user = site.admin.create_user()
    inner = Group(site.admin, "root", user.identifier)
    grant(site.admin, Group(site.admin, "root", inner.identifier).identifier, "member", draft)
    assert statuses(site, user, f"datasets/{draft}") == [200, 200]
    data(site.admin.delete(inner.member_path(user.identifier)))
    assert statuses(site, user, f"datasets/{draft}") == [401, 401]


def test_a_deactivation(site, draft):
    user = user_with(site.admin, "member", draft)
    assert statuses(site, user, f"datasets/{draft}") == [200, 200]
    data(site.admin.post(f"admin/authenticatedUsers/{user.identifier}/deactivate"))
    assert statuses(site, user, f"datasets/{draft}") == [401, 401]


def test_a_change_to_an_ip_group(site, draft):
    group, forwarded = create_ip_group(site.admin, addresses=["192.0.2.7"]), {"X-Forwarded-For": "192.0.2.7"}
    grant(site.admin, group["identifier"], "member", draft)
    assert statuses(site, site.guest, f"datasets/{draft}", forwarded) == [200, 200]
    data(site.admin.put(f"admin/groups/ip/{group['alias']}", json=group | {"addresses": ["192.0.2.8"]}), 201)
    assert statuses(site, site.guest, f"datasets/{draft}", forwarded) == [401, 401]


def test_a_disabled_provider(site):
    provider, headers = add_provider(site.admin, "shib"), sign_on(unique("visitor"))
    assert statuses(site, site.guest, "users/:me", headers) == [200, 200]
    data(site.admin.put(f"{provider}/enabled", json=False))
    assert statuses(site, site.guest, "users/:me", headers) == [401, 401]


def test_sign_on_attributes_arrive_as_utf_8(site):
    provider = add_provider(site.admin, "shib")
    assert (
        data(site.guest.get("users/:me", headers=sign_on(unique("visitor"), sn="Żółć".encode())))["lastName"] == "Żółć"
    )
    data(site.admin.delete(provider))


def at_once(calls):
    """Each call is a client, a method, a path and a JSON body. Returns the statuses in the same order."""
    barrier = Barrier(len(calls))

    def make(call):
        api, method, path, body = call
        with api.using(api.token) as own:
            barrier.wait(90)
            return own.request(method, path, json=body).status_code

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(make, calls))


@pytest.mark.parametrize("size", [2, 3, 6])
def test_parallel_additions_cannot_close_a_ring_of_groups(site, size):
    owners = [site.admin.create_dataverse() for _ in range(size)]
    for _ in range(4):
        ring = [Group(site.admin, owner) for owner in owners]
        calls = [(site.admin, "PUT", ring[at - 1].member_path(ring[at].identifier), None) for at in range(size)]
        assert sorted(at_once(calls)) == [200] * (size - 1) + [403]
        assert sum(len(group.members()) for group in ring) == size - 1


def test_parallel_grants_of_one_role_make_one_assignment(site, draft):
    call = (site.admin, "POST", f"datasets/{draft}/assignments", {"assignee": ":guest", "role": "member"})
    assert sorted(at_once([call] * 6)) == [200] + [403] * 5


def test_two_superusers_cannot_both_step_down_at_once(site):
    pair = [site.admin, site.admin.create_user()]
    data(site.admin.put(f"admin/superuser/{pair[1].identifier}", json=True))
    for _ in range(8):
        found = at_once([(user, "PUT", f"admin/superuser/{user.identifier}", False) for user in pair])
        assert sorted(found) == [200, 403]
        data(pair[found.index(403)].put(f"admin/superuser/{pair[found.index(200)].identifier}", json=True))
