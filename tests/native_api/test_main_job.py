import pytest

from tests.support.api import data, refusal
from tests.support.bodies import REQUIRED, values_of


@pytest.fixture(params=["in process", "live"])
def superuser(request, admin):
    return request.getfixturevalue("live").admin if request.param == "live" else admin


def test_a_published_deposit_is_fetched_by_doi_downloaded_and_exported_by_anyone(superuser):
    guest = superuser.using(None)
    dataset = superuser.create_dataset(superuser.create_dataverse())
    superuser.add_file(dataset, "levels.csv", b"pier,level\nA,1.5\n")
    by_doi = {"persistentId": superuser.pid(dataset)}
    assert "not permitted" in refusal(guest.get("datasets/:persistentId/", params=by_doi), 401)

    superuser.publish(dataset)

    version = data(guest.get("datasets/:persistentId/", params=by_doi))["latestVersion"]
    assert (version["versionNumber"], version["versionMinorNumber"], values_of(version)) == (1, 0, REQUIRED)
    assert guest.get(f"access/datafile/{version['files'][0]['dataFile']['id']}").content == b"pier,level\nA,1.5\n"
    assert "<titl>Tide gauge readings</titl>" in guest.get("datasets/export", params=by_doi | {"exporter": "ddi"}).text
