from tests.django_admin.pages import errors, texts, typed
from tests.support.api import data, refusal


def test_a_dataverse_is_added_edited_published_and_deleted(pages, admin, guest):
    contacts = "one@example.org\r\ntwo@example.org"
    pages.press(
        pages.find("dataverses/dataverse", "root"), "Add a dataverse", name="A", alias="coast", contacts=contacts
    )
    path = pages.find("dataverses/dataverse", "coast")
    pages.save(path, name="Shore", description="Two\r\nlines")
    refusal(guest.get("dataverses/coast"), 401)
    pages.press(path, "Publish")
    shown = data(guest.get("dataverses/coast"))
    assert (shown["name"], shown["description"], shown["permissionRoot"]) == ("Shore", "Two\nlines", True)
    assert [contact["contactEmail"] for contact in shown["dataverseContacts"]] == contacts.split()
    dataset = admin.create_dataset("coast")
    assert errors(pages.press(path, "Delete")) == ["Cannot delete non-empty dataverses"]
    data(admin.delete(f"datasets/{dataset}"))
    pages.press(path, "Delete")
    refusal(admin.get("dataverses/coast"), 404)


def test_a_refused_edit_writes_nothing(pages, admin):
    lab = admin.create_dataverse()
    before = data(admin.get(f"dataverses/{lab}")), data(admin.get("admin/events"))
    page = pages.submit(pages.find("dataverses/dataverse", lab), name="Renamed", alias="ROOT")
    assert errors(page) == ["A dataverse with alias ROOT already exists"]
    assert typed(page)["name"] == ["Renamed"]
    assert (data(admin.get(f"dataverses/{lab}")), data(admin.get("admin/events"))) == before


def test_blocks_facets_and_the_contributor_role_are_chosen(pages, admin):
    lab = admin.create_dataverse()
    path = pages.find("dataverses/dataverse", lab)

    def blocks():
        return [block["name"] for block in data(admin.get(f"dataverses/{lab}/metadatablocks"))]

    pages.press(path, "Choose blocks", references=["geospatial"])
    assert blocks() == ["citation", "geospatial"]
    pages.press(path, "Inherit blocks")
    assert blocks() == ["citation"]
    pages.press(path, "Choose facets")
    assert data(admin.get(f"dataverses/{lab}/facets")) == data(admin.get("dataverses/root/facets"))
    pages.press(path, "Choose facets", names=["subject"])
    assert data(admin.get(f"dataverses/{lab}/facets")) == ["subject"]
    for alias, granted in (("curator", ["curator"]), ("", [])):
        pages.press(path, "Contributor role", alias=alias)
        dataset = admin.create_dataset(lab)
        held = data(admin.get(f"datasets/{dataset}/assignments"))
        assert [one["_roleAlias"] for one in held if one["definitionPointId"] == dataset] == granted


def test_a_dataset_is_published_and_its_draft_deleted(pages, admin):
    lab = admin.create_dataverse(published=False)
    dataset = admin.create_dataset(lab)
    path = pages.find("datasets/dataset", admin.pid(dataset))
    assert "has not been published" in errors(pages.press(path, "Publish"))[0]
    data(admin.post(f"dataverses/{lab}/actions/:publish"))
    pages.press(path, "Publish")
    admin.edit(dataset, title="Second")
    pages.press(path, "Publish as minor")
    admin.edit(dataset, title="Third")
    assert pages.column(path, "version") == ["DRAFT", "1.1", "1.0"]
    pages.press(path, "Delete draft")
    assert [v["versionMinorNumber"] for v in data(admin.get(f"datasets/{dataset}/versions"))] == [1, 0]


def test_a_deaccessioned_dataset_keeps_its_title(pages, admin):
    dataset = admin.create_dataset()
    admin.publish(dataset)
    data(admin.post(f"datasets/{dataset}/versions/1.0/deaccession", json={"deaccessionReason": "Faulty gauge"}))
    assert pages.column("datasets/dataset/", "state") == ["Deaccessioned"]
    assert pages.column(pages.find("datasets/dataset", "gauge"), "version") == ["1.0 (deaccessioned)"]
    assert pages.column("datasets/dataset/", "title") == ["Tide gauge readings"]


def test_a_version_shows_its_metadata_as_text_and_links_to_its_own_files(pages, admin):
    dataset = admin.create_dataset(title="<b>Tides</b>")
    admin.add_file(dataset, "first.txt")
    admin.publish(dataset)
    admin.add_file(dataset, "second.txt", b"more")
    for version, files in (("1.0", ["first.txt"]), (":draft", ["second.txt", "first.txt"])):
        page = pages.read(f"datasets/datasetversion/{admin.version(dataset, version)['id']}/change/")
        facts = dict(zip(texts(page, "facts", "//th"), texts(page, "facts", "//td"), strict=True))
        assert facts["Title"] == "<b>Tides</b>"
        assert facts["Author"] == "Name: Harbour Survey Group; Affiliation: Coast Institute"
        (url,) = page.xpath("//a[contains(@href, 'fileentry')]/@href")
        assert pages.column(url, "label") == files


def test_a_block_lists_its_fields(pages):
    assert "westLongitude" in pages.column(pages.find("metadatablocks/metadatablock", "geospatial"), "name")
    assert "Portugal" in pages.column(pages.find("metadatablocks/metadatafield", "country"), "vocabulary")[0]


def test_a_licence_is_added_and_keeps_its_name_while_in_use(pages, admin):
    pages.save("datasets/license/add/", name="Harbour 1.0", uri="https://example.org/harbour", is_default="on")
    dataset = admin.create_dataset()
    assert admin.version(dataset)["license"]["name"] == "Harbour 1.0"
    path = pages.find("datasets/license", "harbour")
    assert "Datasets use Harbour 1.0" in errors(pages.submit(path, name="Harbour 2.0"))[0]
    assert "cannot be deleted" in errors(pages.press(path, "Delete"))[0]
    data(admin.delete(f"datasets/{dataset}"))
    pages.save(path, is_default=None)
    pages.press(path, "Delete")
    assert pages.column("datasets/license/", "name", q="harbour") == []
