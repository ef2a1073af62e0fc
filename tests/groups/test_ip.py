from ipaddress import ip_network

import pytest

from tests.support.access import Group, create_ip_group, grant
from tests.support.api import data, refusal


@pytest.fixture
def draft(admin):
    """The path of a draft that the campus may read."""
    ranges = [["192.0.2.9", "192.0.2.100"], ["2001:db8::ff", "2001:db8::10"]]
    campus = create_ip_group(admin, ranges=ranges, addresses=["198.51.100.7", "2001:DB8:1::1"])
    dataset = admin.create_dataset()
    grant(admin, campus["identifier"], "member", dataset)
    return f"datasets/{dataset}"


def test_ranges_include_their_ends_and_nothing_beyond(guest_at, draft):
    inside = ["192.0.2.9", "192.0.2.20", "192.0.2.100", "::ffff:192.0.2.20", "198.51.100.7"]
    inside += ["2001:db8::10", "2001:db8::ff", "2001:db8:1:0:0:0:0:1"]
    outside = ["192.0.2.8", "192.0.2.101", "198.51.100.70", "2001:db8::f", "2001:db8::100", "::192.0.2.20", ""]
    assert [address for address in inside + outside if guest_at(address).get(draft).is_success] == inside


@pytest.mark.parametrize(
    ("peer", "forwarded", "status"),
    [
        ("203.0.113.1", "192.0.2.20", 200),
        ("203.0.113.1", "2001:db8::20", 200),
        ("203.0.113.1", "198.51.100.1, 192.0.2.20, 203.0.113.2", 200),
        ("203.0.113.1", "192.0.2.20, 198.51.100.1", 401),  # the client typed the first itself
        ("203.0.113.1", "192.0.2.20, unknown", 401),
        ("198.51.100.1", "192.0.2.20", 401),
        ("127.0.0.1", "192.0.2.20", 401),
        ("192.0.2.20", "198.51.100.1", 200),
    ],
)
def test_a_forwarded_address_counts_only_from_a_trusted_proxy(settings, guest_at, draft, peer, forwarded, status):
    settings.TRUSTED_PROXIES = [ip_network("203.0.113.0/24")]
    assert guest_at(peer).get(draft, headers={"X-Forwarded-For": forwarded}).status_code == status


def test_another_sites_page_cannot_borrow_the_visitors_address(settings, guest_at, draft):
    visitor = guest_at("192.0.2.20")
    refusal(visitor.get(draft, headers={"Origin": "https://elsewhere.example.org"}), 401)
    data(visitor.get(draft, headers={"Origin": settings.SITE_URL}))


def test_posting_a_taken_alias_makes_a_new_one(admin):
    assert [create_ip_group(admin, alias="hall")["alias"] for _ in range(3)] == ["hall", "hall-1", "hall-2"]


@pytest.mark.parametrize("method", ["PUT", "POST"])
def test_an_alias_in_the_path_creates_and_then_replaces(admin, method):
    path, ranges = "admin/groups/ip/hall", [["192.0.2.1", "192.0.2.5"]]
    first = data(admin.request(method, path, json={"name": "Hall", "addresses": ["192.0.2.1"]}), 201)
    data(admin.request(method, path, json={"name": "New hall", "ranges": ranges}), 201)
    wanted = {"id": first["id"], "alias": "hall", "identifier": "&ip/hall", "name": "New hall", "ranges": ranges}
    assert data(admin.get("admin/groups/ip")) == [wanted]
    assert data(admin.get(path)) == data(admin.get(f"admin/groups/ip/{first['id']}")) == wanted


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"addresses": ["300.1.1.1"]}, "'300.1.1.1'"),
        ({"addresses": ["192.0.2.0/24"]}, "as a range"),
        ({"addresses": "192.0.2.1"}, "addresses"),
        ({"ranges": [["192.0.2.1"]]}, "two addresses"),
        ({"ranges": [[]]}, "two addresses"),
        ({"ranges": ["192.0.2.1", "192.0.2.5"]}, "ranges[0]"),
        ({"ranges": [["192.0.2.1", "2001:db8::1"]]}, "mixes"),
        ({"alias": "42"}, "number"),
        ({"alias": "a/b"}, "Alias"),
        ({"name": None}, "name"),
    ],
)
def test_a_bad_group_is_not_stored(admin, change, cause):
    assert cause in refusal(admin.post("admin/groups/ip", json={"alias": "hall", "name": "Hall"} | change), 400)
    assert data(admin.get("admin/groups/ip")) == []


def test_a_group_is_deleted_only_without_roles_and_leaves_no_membership(admin):
    create_ip_group(admin, alias="hall")
    assignment, team = grant(admin, "&ip/hall", "member", "root"), Group(admin, "root", "&ip/hall")
    assert "has assignments" in refusal(admin.delete("admin/groups/ip/hall"), 400)
    data(admin.delete(assignment))
    data(admin.delete("admin/groups/ip/hall"))
    refusal(admin.get("admin/groups/ip/hall"), 404)
    assert team.members() == []
