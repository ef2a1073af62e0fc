"""ckanapi as a library."""

import io

import ckanapi
import pytest

from tests.support.api import unique


@pytest.fixture
def ckan(live):
    with ckanapi.RemoteCKAN(live.url, apikey=live.token) as client:
        yield client.action


@pytest.fixture
def reader(live):
    """A guest who calls by GET."""
    with ckanapi.RemoteCKAN(live.url, get_only=True) as client:
        yield client.action


def test_a_package_is_created_filled_found_and_deleted(live, ckan, reader):
    organization, group = ckan.organization_create(name=unique("port")), ckan.group_create(name=unique("water"))
    name = unique("tides")
    package = ckan.package_create(name=name, owner_org=organization["id"], groups=[{"name": group["name"]}])
    resource = ckan.resource_create(package_id=name, name="Levels", upload=("levels.csv", io.BytesIO(b"a\n1\n")))
    ckan.resource_patch(id=resource["id"], upload=("levels.csv", io.BytesIO(b"a\n2\n")))
    ckan.package_patch(id=name, notes="Hourly, día y noche")

    shown = reader.package_show(id=package["id"], use_default_schema=False)
    assert (shown["notes"], [one["id"] for one in shown["resources"]]) == ("Hourly, día y noche", [resource["id"]])
    assert live.guest.get(shown["resources"][0]["url"]).content == b"a\n2\n"
    assert reader.package_search(fq=f"groups:{group['name']}", include_private=False)["results"] == [shown]
    assert reader.organization_show(id=organization["name"], include_datasets=True)["packages"][0]["name"] == name

    ckan.package_delete(id=name)
    assert name not in reader.package_list()


def test_each_refusal_is_raised_as_its_own_exception(ckan, reader):
    private = ckan.package_create(name=unique("plans"), private=True)
    with pytest.raises(ckanapi.NotFound):
        reader.package_show(id="no-such-package")
    with pytest.raises(ckanapi.NotAuthorized):
        reader.package_show(id=private["id"])
    with pytest.raises(ckanapi.SearchQueryError):
        reader.package_search(q="title:(")
    with pytest.raises(ckanapi.ValidationError) as refusal:
        ckan.package_create(name=private["name"])
    assert refusal.value.error_dict["name"] == ["That URL is already in use."]
