"""One dataset, through the Native API and through CKAN's."""

import pytest
from lxml import etree

from tests.support.access import user_with
from tests.support.api import data
from tests.support.bodies import field, values_of
from tests.support.ckan import Ckan

AUTHORS = [{"authorName": "Survey Group", "authorAffiliation": "Coast Institute"}, {"authorName": "Pilots"}]
KEYWORD = {"keywordValue": "tides", "keywordVocabulary": "LCSH"}


@pytest.fixture
def deposit(admin, lab, public):
    """A native dataset's id, and its package's name."""
    dataset = admin.create_dataset(lab, {"license": "CC BY 4.0"}, author=AUTHORS, keyword=[KEYWORD], subtitle="Hourly")
    admin.add_file(dataset, "levels día.txt", b"1.5", description="Raw", directoryLabel="data")
    admin.add_file(dataset, "names.txt", b"names", restrict=True)
    admin.publish(dataset)
    return dataset, public.package_list()[0]


def id_of(admin, package):
    return data(admin.get("datasets/:persistentId", params={"persistentId": package["persistent_id"]}))["id"]


def test_a_native_deposit_is_a_package_whose_resources_download(deposit, public, guest):
    package = public.package_show(id=deposit[1])
    assert [package[name] for name in ("title", "notes", "author", "maintainer", "license_id")] == [
        "Tide gauge readings",
        "Hourly sea levels at three piers.",
        "Survey Group; Pilots",
        "Data desk",
        "cc-by",
    ]
    opened, restricted = package["resources"]
    assert (opened["name"], opened["description"], guest.get(opened["url"]).content) == (
        "levels día.txt",
        "Raw",
        b"1.5",
    )
    assert guest.get(restricted["url"]).status_code == 403


def test_writing_a_native_deposit_back_unchanged_makes_no_version(deposit, editor, admin):
    editor.package_update(**editor.package_show(id=deposit[1]))
    assert len(data(admin.get(f"datasets/{deposit[0]}/versions"))) == 1


def test_a_ckan_edit_keeps_what_the_native_api_wrote(deposit, editor, admin):
    dataset, name = deposit
    before = admin.version(dataset)
    shown = editor.package_show(id=name)
    editor.package_update(
        **shown | {"title": "Tides", "author": "Survey Group; Divers", "tags": [*shown["tags"], {"name": "sea"}]}
    )

    after = admin.version(dataset)
    assert values_of(after) == values_of(before) | {
        "title": "Tides",
        "author": [AUTHORS[0], {"authorName": "Divers"}],
        "keyword": [KEYWORD, {"keywordValue": "sea"}],
    }
    assert after["license"] == before["license"]
    assert [(f["label"], f.get("directoryLabel"), f["restricted"]) for f in after["files"]] == [
        ("levels día.txt", "data", False),
        ("names.txt", None, True),
    ]


def test_a_native_edit_keeps_what_ckan_wrote_and_shows_in_the_package(editor, lab, admin, public):
    link = {"url": "https://example.org/a.csv", "name": "Levels", "piers": 12}
    package = editor.new_package(
        lab, title="Ferries", version="2b", extras=[{"key": "k", "value": "v"}], resources=[link]
    )
    dataset = id_of(admin, package)
    body = admin.version(dataset)
    body["metadataBlocks"]["citation"]["fields"][0]["value"] = "Boats"
    data(admin.put(f"datasets/{dataset}/versions/:draft", json=body))
    admin.post(f"files/{body['files'][0]['dataFile']['id']}/metadata", json={"description": "By pier"})
    assert public.package_show(id=package["id"]) == package

    admin.publish(dataset)

    shown = public.package_show(id=package["id"])
    assert [shown[name] for name in ("title", "author", "version", "extras", "license_id")] == [
        "Boats",
        None,
        "2b",
        package["extras"],
        None,
    ]
    assert {name: shown["resources"][0][name] for name in (*link, "description")} == link | {"description": "By pier"}


def test_a_write_is_refused_while_a_native_draft_waits(deposit, editor, admin, public):
    dataset, name = deposit
    data(admin.put(f"datasets/{dataset}/editMetadata?replace=true", json=field("title", "Unreviewed")))

    assert "draft" in editor.refused("package_patch", 409, id=name, notes="x")["message"]
    assert "draft" in editor.refused("resource_create", 409, package_id=name, url="x")["message"]
    assert editor.package_show(id=name)["title"] == "Tide gauge readings"
    editor.package_patch(id=name, private=True)  # taking it down publishes nothing
    assert public.package_list() == []


def test_a_contributor_cannot_publish_by_way_of_ckan(deposit, admin, lab):
    contributor = Ckan(user_with(admin, "contributor", lab))
    contributor.refused("package_patch", 403, id=deposit[1], notes="x")
    contributor.refused("package_delete", 403, id=deposit[1])
    assert admin.version(deposit[0])["versionState"] == "RELEASED"


def test_hidden_contact_addresses_stay_hidden(deposit, admin, public, editor):
    admin.set_setting(":ExcludeEmailFromExport", "true")
    assert "desk@example.org" not in public.send("package_show", id=deposit[1]).text
    assert editor.package_show(id=deposit[1])["maintainer_email"] == "desk@example.org"


@pytest.mark.parametrize(
    "given", [{}, {"title": "<&> \x03 🌊", "notes": "Notes", "tags": [{"name": "sea"}], "resources": [{"url": "x"}]}]
)
def test_a_package_has_a_valid_ddi_export(editor, lab, guest, ddi_schema, given):
    package = editor.new_package(lab, **given)
    export = guest.get("datasets/export", params={"exporter": "ddi", "persistentId": package["persistent_id"]})
    ddi_schema.assertValid(etree.fromstring(export.content))
