from tests.support.bodies import values_of
from tests.support.ckan import Ckan


def test_a_package_with_an_upload_is_a_published_dataset_that_anyone_downloads(admin, guest):
    ckan = Ckan(admin)
    package = ckan.new_package(admin.create_dataverse(), title="Ferry times", tags=[{"name": "boats"}])
    ckan.resource_create(package_id=package["id"], files={"upload": ("times.txt", b"06:10\n")})

    shown = Ckan(guest).package_show(id=package["name"])
    assert guest.get(shown["resources"][0]["url"]).content == b"06:10\n"
    version = guest.get("datasets/:persistentId/versions/2.0", params={"persistentId": shown["persistent_id"]})
    values = values_of(version.json()["data"])
    assert (values["title"], values["keyword"]) == ("Ferry times", [{"keywordValue": "boats"}])
