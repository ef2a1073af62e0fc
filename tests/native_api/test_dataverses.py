import pytest

from apps.core import limits
from apps.dataverses.models import Category, Dataverse
from tests.support.api import data, refusal
from tests.support.bodies import dataverse_body
from tests.support.rows import grant


def test_a_new_dataverse_keeps_its_details_and_is_unpublished(admin):
    details = {"name": "海洋 <&> lab", "affiliation": "Coast", "description": "Tides", "dataverseType": "LABORATORY"}
    created = data(admin.post("dataverses/:root", json=dataverse_body("lab", **details)), 201)
    assert created.items() >= (details | {"isReleased": False, "permissionRoot": True}).items()
    assert created["dataverseContacts"] == [{"displayOrder": 0, "contactEmail": "lab@example.org"}]
    assert created["ownerId"] == data(admin.get("dataverses/:root"))["id"]
    for reference in ("lab", "LAB", created["id"]):
        assert data(admin.get(f"dataverses/{reference}")) == created


@pytest.mark.parametrize("reference", ["nothing", "999999", "9" * 30, ":other"])
def test_an_unknown_dataverse_is_not_found(admin, reference):
    assert reference in refusal(admin.get(f"dataverses/{reference}"), 404)


def test_all_missing_keys_are_named_together(admin):
    message = refusal(admin.post("dataverses/root", json={}), 400)
    assert all(key in message for key in ("alias", "name", "dataverseContacts"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"alias": "two words"}, "letters, digits"),
        ({"alias": "123"}, "cannot be a number"),
        ({"alias": "a" * 101}, "at most 100"),
        ({"name": " "}, "name"),
        ({"name": "a" * 256}, "at most 255"),
        ({"dataverseContacts": []}, "dataverseContacts"),
        ({"dataverseContacts": [{}]}, "dataverseContacts[0].contactEmail"),
        ({"dataverseContacts": [{"contactEmail": "nobody"}]}, "'nobody' is not a valid email"),
        ({"dataverseType": "SHED"}, ", ".join(Category.values)),
        ({"metadataBlocks": {"metadataBlockNames": ["nothing"]}}, "'nothing'"),
        ({"metadataBlocks": {"facetIds": ["nothing"]}}, "'nothing'"),
        ({"metadataBlocks": {"inputLevels": [{}]}}, "not supported"),
    ],
)
def test_bad_details_are_refused_and_nothing_is_created(admin, change, cause):
    assert cause in refusal(admin.post("dataverses/root", json=dataverse_body("lab") | change), 400)
    assert data(admin.get("dataverses/root/contents")) == []


def test_an_alias_is_unique_in_any_letter_case(admin):
    assert "already exists" in refusal(admin.post("dataverses/root", json=dataverse_body("ROOT")), 403)


def test_the_root_is_created_once_and_by_a_superuser(admin, stranger):
    assert "already exists" in refusal(admin.post("dataverses", json=dataverse_body("top")), 403)
    Dataverse.objects.all().delete()
    assert "superuser" in refusal(stranger.post("dataverses", json=dataverse_body("top")), 401)

    assert "ownerId" not in data(admin.post("dataverses", json=dataverse_body("top")), 201)

    assert data(admin.get("dataverses/:root"))["alias"] == "top"
    assert "The top" in admin.version(admin.create_dataset("top"))["citation"]


def test_publishing_goes_from_the_top_down_and_happens_once(admin, guest):
    outer = admin.create_dataverse(published=False)
    inner = admin.create_dataverse(outer, published=False)
    assert f"({outer}) has not been published" in refusal(admin.post(f"dataverses/{inner}/actions/:publish"), 403)
    for alias in (outer, inner):
        assert data(admin.post(f"dataverses/{alias}/actions/:publish"))["isReleased"]
    assert data(guest.get(f"dataverses/{inner}"))["isReleased"]
    assert "already been published" in refusal(admin.post(f"dataverses/{inner}/actions/:publish"), 403)


def test_only_an_empty_dataverse_below_the_root_is_deleted(admin):
    assert "root" in refusal(admin.delete("dataverses/root"), 403)
    lab = admin.create_dataverse()
    dataset = admin.create_dataset(lab)
    assert "non-empty" in refusal(admin.delete(f"dataverses/{lab}"), 403)
    data(admin.delete(f"datasets/{dataset}"))
    data(admin.delete(f"dataverses/{lab}"))
    refusal(admin.get(f"dataverses/{lab}"), 404)


def test_nesting_has_a_limit(admin, monkeypatch):
    monkeypatch.setattr(limits, "TREE_DEPTH", 3)
    deepest = admin.create_dataverse(admin.create_dataverse())
    assert "at most 3 deep" in refusal(admin.post(f"dataverses/{deepest}", json=dataverse_body("lab")), 403)


def test_contents_list_dataverses_and_then_datasets_a_page_at_a_time(admin):
    first, second = admin.create_dataset(), admin.create_dataset()
    admin.create_dataset(admin.create_dataverse(alias="lab"))
    whole = data(admin.get("dataverses/root/contents"))
    assert (whole[0]["type"], whole[0]["title"]) == ("dataverse", "The lab")
    assert [(item["type"], item["id"]) for item in whole[1:]] == [("dataset", first), ("dataset", second)]
    for query, page in [("limit=2", whole[:2]), ("offset=1&limit=1", whole[1:2]), ("offset=9", []), ("limit=0", [])]:
        assert data(admin.get(f"dataverses/root/contents?{query}")) == page


@pytest.mark.parametrize("query", ["limit=-1", "limit=many", f"limit={limits.PAGE_SIZE + 1}", f"offset={10**30}"])
def test_a_bad_page_is_refused(guest, query):
    assert "must be a whole number" in refusal(guest.get(f"dataverses/root/contents?{query}"), 400)


def test_owners_are_given_on_request(admin):
    lab = admin.create_dataverse()
    for path in (f"dataverses/{admin.create_dataverse(lab)}", f"datasets/{admin.create_dataset(lab)}"):
        owner = data(admin.get(path, params={"returnOwners": True}))["isPartOf"]
        assert (owner["identifier"], owner["isPartOf"]["identifier"]) == (lab, "root")
        assert "isPartOf" not in data(admin.get(path))


def test_the_creator_of_a_dataverse_is_its_admin(stranger):
    grant(stranger, "dvContributor", "root")
    lab = stranger.create_dataverse()
    assert stranger.publish(stranger.create_dataset(lab))["versionState"] == "RELEASED"


@pytest.mark.parametrize(("permission_root", "status"), [(True, 401), (False, 200)])
def test_roles_reach_down_to_the_next_permission_root(admin, stranger, permission_root, status):
    grant(stranger, "member", "root")
    lab = admin.create_dataverse(published=False, permissionRoot=permission_root)
    assert stranger.get(f"datasets/{admin.create_dataset(lab)}").status_code == status
    assert len(data(stranger.get("dataverses/root/contents"))) == (0 if permission_root else 1)
