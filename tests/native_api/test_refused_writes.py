import pytest

from apps.core.models import Event
from tests.support.api import refusal
from tests.support.bodies import dataset_body, dataverse_body, version_body
from tests.support.rows import grant

WRITES = {
    "POST dataverses/lab": dataverse_body("inner"),
    "DELETE dataverses/lab": None,
    "POST dataverses/lab/actions/:publish": None,
    "POST dataverses/lab/datasets": dataset_body(),
    "POST dataverses/lab/facets": ["subject"],
    "POST dataverses/lab/metadatablocks": ["journal"],
    "PUT dataverses/lab/metadatablocks/isRoot": True,
    "DELETE datasets/{}": None,
    "PUT datasets/{}/versions/:draft": version_body(),
    "DELETE datasets/{}/versions/:draft": None,
    "POST datasets/{}/actions/:publish?type=major": None,
    "PUT datasets/{}/citationdate": "productionDate",
    "DELETE datasets/{}/citationdate": None,
}


@pytest.mark.parametrize("route", WRITES)
def test_neither_a_guest_nor_a_member_may_write(admin, guest, stranger, route):
    method, path = route.format(admin.create_dataset(admin.create_dataverse(alias="lab", published=False))).split()
    grant(stranger, "member", "lab")
    events = Event.objects.count()
    for client in (guest, stranger):
        assert refusal(client.request(method, path, json=WRITES[route]), 401)
    assert Event.objects.count() == events


def test_the_creator_of_a_dataset_may_edit_and_delete_it_but_not_publish(stranger):
    grant(stranger, "dsContributor", "root")
    dataset = stranger.create_dataset()
    stranger.edit(dataset, title="Mine")
    stranger.add_file(dataset)
    assert "not permitted" in refusal(stranger.post(f"datasets/{dataset}/actions/:publish?type=major"), 401)
    assert stranger.delete(f"datasets/{dataset}").status_code == 200
