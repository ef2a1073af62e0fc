from ipaddress import ip_network

import pytest

from tests.support.access import add_provider, create_shib_group, grant, sign_on
from tests.support.api import data, refusal


@pytest.fixture
def provider(admin, settings):
    settings.TRUSTED_PROXIES = [ip_network("127.0.0.1")]
    return add_provider(admin, "shib")


@pytest.fixture
def draft(admin, provider):
    """The path of a draft that staff may read."""
    dataset = admin.create_dataset()
    grant(admin, create_shib_group(admin, "Affiliation", "staff@example.org")["identifier"], "member", dataset)
    return f"datasets/{dataset}"


@pytest.mark.parametrize(
    ("value", "status"),
    [
        ("staff@example.org", 200),
        ("member@example.org;staff@example.org", 200),
        ("member\\;staff@example.org", 401),
        ("ex-staff@example.org", 401),
        ("staff@exampleXorg", 401),
        ("", 401),
    ],
)
def test_one_whole_value_of_the_attribute_must_match(guest, draft, value, status):
    assert guest.get(draft, headers=sign_on(affiliation=value)).status_code == status


def test_attributes_count_only_in_a_trusted_proxys_sign_on(admin, guest, guest_at, provider, draft):
    staff = sign_on(affiliation="staff@example.org")
    data(guest.get(draft, headers=staff))
    refusal(guest_at("192.0.2.1").get(draft, headers=staff), 401)
    refusal(guest.get(draft, headers={"affiliation": "staff@example.org"}), 401)
    refusal(guest.get(draft, headers=sign_on()), 401)  # membership is not remembered
    data(admin.put(f"{provider}/enabled", json=False))
    refusal(guest.get(draft, headers=staff), 401)


def test_a_group_is_listed_and_deleted_only_without_roles(admin):
    group = create_shib_group(admin)
    path, assignment = f"admin/groups/shib/{group['id']}", grant(admin, group["identifier"], "member", "root")
    assert [found["identifier"] for found in data(admin.get("admin/groups/shib"))] == [f"&shib/{group['id']}"]
    assert "has assignments" in refusal(admin.delete(path), 400)
    data(admin.delete(assignment))
    data(admin.delete(path))
    refusal(admin.delete(path), 404)


@pytest.mark.parametrize(("key", "value"), [("attribute", "two words"), ("pattern", ""), ("pattern", "p" * 501)])
def test_a_bad_group_is_not_stored(admin, key, value):
    body = {"name": "Staff", "attribute": "affiliation", "pattern": "staff", key: value}
    assert key in refusal(admin.post("admin/groups/shib", json=body), 400).lower()
    assert data(admin.get("admin/groups/shib")) == []
