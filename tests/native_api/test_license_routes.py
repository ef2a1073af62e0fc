import pytest

from tests.support.api import data, refusal
from tests.support.bodies import dataset_body

NEW = {"name": "Coast 1.0", "uri": "https://example.org/coast", "shortDescription": "Cite us.", "sortOrder": 999}


@pytest.fixture
def license(admin):
    return data(admin.post("licenses", json=NEW), 201)["id"]


def test_a_new_licence_is_listed_and_can_be_chosen_at_once(admin, guest, license):
    shown = data(guest.get(f"licenses/{license}"))
    assert shown == NEW | {"id": license, "active": True, "isDefault": False} == data(guest.get("licenses"))[-1]
    assert admin.version(admin.create_dataset(beside={"license": "Coast 1.0"}))["license"]["uri"] == NEW["uri"]


def test_there_is_one_default_and_it_is_active(admin, guest, license):
    assert data(guest.get("licenses/default"))["name"] == "CC0 1.0"
    data(admin.put(f"licenses/default/{license}"))
    assert [one["id"] for one in data(guest.get("licenses")) if one["isDefault"]] == [license]
    assert "must be active" in refusal(admin.put(f"licenses/{license}/:active/false"), 403)
    assert "cannot be deleted" in refusal(admin.delete(f"licenses/{license}"), 403)
    assert admin.version(admin.create_dataset())["license"]["name"] == "Coast 1.0"


def test_an_inactive_licence_cannot_be_chosen(admin, license):
    body = dataset_body({"license": "Coast 1.0"})
    data(admin.put(f"licenses/{license}/:active/false"))
    assert "unsupported license" in refusal(admin.post("dataverses/root/datasets", json=body), 400)
    assert "must be active" in refusal(admin.put(f"licenses/default/{license}"), 403)
    data(admin.put(f"licenses/{license}/:active/true"))
    data(admin.post("dataverses/root/datasets", json=body), 201)


def test_a_licence_is_deleted_only_while_no_version_uses_it(admin, license):
    dataset = admin.create_dataset(beside={"license": "Coast 1.0"})
    assert "in use" in refusal(admin.delete(f"licenses/{license}"), 403)
    admin.edit(dataset)
    data(admin.delete(f"licenses/{license}"))
    assert "not found" in refusal(admin.get(f"licenses/{license}"), 404)


@pytest.mark.parametrize(
    ("change", "status", "cause"),
    [
        ({"name": "MIT"}, 409, "Another licence"),
        ({"name": "mit"}, 409, "Another licence"),
        ({"name": "CC-BY-4.0"}, 409, "Another licence"),
        ({"uri": "https://creativecommons.org/licenses/by/4.0/"}, 409, "Another licence"),
        ({"name": None}, 400, "name"),
        ({"name": "n" * 201}, 400, "200 characters"),
        ({"uri": "javascript:alert(1)"}, 400, "valid URL"),
        ({"iconUrl": "no address"}, 400, "valid URL"),
        ({"sortOrder": -1}, 400, "Sort order"),
    ],
)
def test_a_licence_that_is_malformed_or_would_be_taken_for_another_is_refused(admin, change, status, cause):
    before = data(admin.get("licenses"))
    assert cause in refusal(admin.post("licenses", json=NEW | change), status)
    assert data(admin.get("licenses")) == before
