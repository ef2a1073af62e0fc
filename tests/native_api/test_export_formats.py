from tests.support.api import data


def test_every_listed_format_is_exported_with_the_listed_type(admin, guest, dataset):
    admin.publish(dataset)
    formats = data(guest.get("info/exportFormats"))
    assert {"dataverse_json", "ddi", "oai_dc"} <= set(formats)
    for name, listed in formats.items():
        response = guest.get("datasets/export", params={"exporter": name, "persistentId": admin.pid(dataset)})
        assert (response.status_code, response.headers["Content-Type"].split(";")[0]) == (200, listed["mediaType"])


def test_only_an_xml_format_names_a_namespace(guest):
    formats = data(guest.get("info/exportFormats"))
    assert formats["ddi"]["XMLNameSpace"] == "ddi:codebook:2_5"
    assert set(formats["dataverse_json"]) == {"displayName", "mediaType", "isHarvestable", "isVisibleInUserInterface"}
