import pytest

from tests.support.api import data, refusal
from tests.support.bodies import dataverse_body
from tests.support.rows import grant


def test_the_details_are_replaced_and_the_contents_and_choices_stay(admin, guest):
    choices = {"permissionRoot": False, "metadataBlocks": {"facetIds": ["subject"]}}
    dataset = admin.create_dataset(admin.create_dataverse(alias="lab", description="Dropped", **choices))
    updated = data(admin.put("dataverses/lab", json=dataverse_body("coast", dataverseType="LABORATORY")))
    assert updated == data(guest.get("dataverses/coast"))
    assert updated.items() >= {"name": "The coast", "dataverseType": "LABORATORY", "permissionRoot": False}.items()
    assert "description" not in updated
    assert data(guest.get("dataverses/coast/facets")) == ["subject"]
    assert [child["id"] for child in data(admin.get("dataverses/coast/contents"))] == [dataset]
    assert refusal(admin.get("dataverses/lab"), 404)


def test_what_a_get_gave_can_be_sent_back(admin):
    shown = data(admin.get(f"dataverses/{admin.create_dataverse(affiliation='Coast Institute')}"))
    assert data(admin.put(f"dataverses/{shown['id']}", json=shown)) == shown


@pytest.mark.parametrize(
    ("change", "status", "cause"),
    [
        ({"alias": "ROOT"}, 403, "already exists"),
        ({"alias": "a b"}, 400, "Alias"),
        ({"dataverseContacts": []}, 400, "dataverseContacts"),
        ({"metadataBlocks": {"metadataBlockNames": ["tides"]}}, 400, "tides"),
    ],
)
def test_a_refused_update_changes_nothing(admin, change, status, cause):
    before = data(admin.get(f"dataverses/{admin.create_dataverse(alias='lab')}"))
    assert cause in refusal(admin.put("dataverses/lab", json=dataverse_body("other") | change), status)
    assert data(admin.get("dataverses/lab")) == before


def test_the_roots_new_name_is_in_citations_and_cached_exports(admin, guest, dataset):
    admin.publish(dataset)
    export = f"datasets/export?exporter=ddi&persistentId={admin.pid(dataset)}"
    assert "Coast Archive" not in guest.get(export).text
    data(admin.put("dataverses/root", json=dataverse_body("root", name="Coast Archive")))
    assert "Coast Archive" in guest.get(export).text
    assert "Coast Archive" in guest.version(dataset)["citation"]


def test_letting_roles_in_from_above_takes_every_permission(admin, stranger):
    dataset, body = (
        admin.create_dataset(admin.create_dataverse(alias="lab")),
        dataverse_body("lab", permissionRoot=False),
    )
    admin.post("dataverses/lab/roles", json={"alias": "ed", "name": "Ed", "permissions": ["EditDataverse"]})
    grant(stranger, "ed", "lab")
    grant(stranger, "member", "root")
    data(stranger.put("dataverses/lab", json=dataverse_body("lab")))
    assert "do not hold" in refusal(stranger.put("dataverses/lab", json=body), 401)
    assert stranger.get(f"datasets/{dataset}").status_code == 401
    data(admin.put("dataverses/lab", json=body))
    assert stranger.get(f"datasets/{dataset}").status_code == 200
