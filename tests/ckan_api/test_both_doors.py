"""One dataset, through the Native API and through CKAN's."""

import pytest
from lxml import etree

from apps.files.addresses import with_files
from apps.files.models import FileEntry
from apps.packages.resource_lists import ResourceReader
from apps.packages.resources import resource_record
from tests.support.access import user_with
from tests.support.api import data
from tests.support.bodies import field, values_of
from tests.support.ckan import Ckan
from tests.support.files import embargo
from tests.support.udata import Udata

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


SECRET = "https://example.org/signed-wxyzq/levels.csv"


def linking(admin, editor, lab, **given):
    """A package with one link, and the ids of its dataset and its file."""
    package = editor.new_package(lab, resources=[{"url": SECRET}], **given)
    dataset = id_of(admin, package)
    return package, dataset, admin.version(dataset)["files"][0]["dataFile"]["id"]


@pytest.mark.parametrize("closing", ["restriction", "embargo", "deaccessioned restriction"])
def test_a_closed_links_address_is_only_for_those_who_may_download_it(admin, editor, lab, guest, public, closing):
    package, dataset, file = linking(admin, editor, lab, private=closing == "embargo")
    data(embargo(admin, dataset, [file]) if closing == "embargo" else admin.put(f"files/{file}/restrict", json=True))
    admin.publish(dataset)
    if closing == "deaccessioned restriction":
        data(admin.post(f"datasets/{dataset}/versions/2.0/deaccession", json={"deaccessionReason": "Wrong."}))
    resource = package["resources"][0]["id"]

    answers = [
        public.send("package_show", id=package["id"]),
        public.send("package_search"),
        public.send("package_activity_list", id=package["id"]),
        public.send("resource_show", id=resource),
        public.send("resource_search", query="url:levels"),
        *(guest.get(path) for path in ("1/datasets/", f"2/datasets/resources/{resource}/", "1/site/catalog.json")),
    ]
    assert [("levels.csv" in one.text, "wxyzq" in one.text) for one in answers] == [(True, False)] * len(answers)
    assert public.resource_search(query="url:wxyzq")["count"] == 0
    assert public.package_search(fq=f'res_url:"{SECRET}"')["count"] == 0
    address = public.resource_show(id=resource)["url"]
    assert guest.get(address).status_code == 403
    assert admin.get(address).headers["Location"] == SECRET


def test_a_later_restriction_closes_a_link_however_its_entry_was_read(admin, editor, lab):
    _, dataset, file = linking(admin, editor, lab, private=False)
    first = FileEntry.objects.filter(pk=FileEntry.objects.get(file_id=file).pk)
    version = first.get().added_in

    def closed():
        (from_rows,) = ResourceReader([version]).read(version)
        return from_rows.is_closed, resource_record(with_files(first).get()).is_closed

    data(admin.put(f"files/{file}/restrict", json=True))
    assert closed() == (False, False)

    admin.publish(dataset)
    assert closed() == (True, True)
    with pytest.raises(AttributeError, match="restricted_later"):  # it cannot be taken for open
        resource_record(first.get())


def test_a_closed_link_outlasts_being_written_back(admin, editor, lab):
    package, dataset, file = linking(admin, editor, lab)
    data(admin.put(f"files/{file}/restrict", json=True))
    admin.publish(dataset)
    closed = editor.package_show(id=package["id"])
    editor.package_update(**closed)
    assert len(data(admin.get(f"datasets/{dataset}/versions"))) == 2

    editor.resource_patch(id=closed["resources"][0]["id"], description="By pier")
    data(admin.put(f"files/{file}/restrict", json=False))
    admin.publish(dataset)
    assert editor.package_update(**closed)["resources"][0]["url"] == SECRET


def test_a_contributor_renames_only_what_is_not_public(deposit, admin, lab, editor, public):
    contributor = Ckan(user_with(admin, "contributor", lab))
    contributor.refused("package_patch", 403, id=deposit[1], name="renamed")
    assert public.package_list() == [deposit[1]]
    assert contributor.package_patch(id=editor.new_package(lab, private=True)["id"], name="mine")["name"] == "mine"


def test_restoring_a_package_does_not_publish_the_draft_that_was_waiting(deposit, admin, editor, public):
    dataset, name = deposit
    data(admin.put(f"datasets/{dataset}/editMetadata?replace=true", json=field("title", "Unreviewed")))
    editor.package_delete(id=name)

    restored = editor.package_patch(id=name, state="active")

    assert (restored["title"], restored["private"], public.package_list()) == ("Unreviewed", True, [])


def test_editing_the_notes_keeps_the_descriptions_that_stay(admin, lab, editor):
    later = {"dsDescriptionValue": "Corrected.\n\nTwice.", "dsDescriptionDate": "2021-02-03"}
    dataset = admin.create_dataset(lab, dsDescription=[{"dsDescriptionValue": "Levels."}, later])
    admin.publish(dataset)
    name = editor.package_list()[0]

    editor.package_patch(id=name, notes="Sea " + editor.package_show(id=name)["notes"])

    assert values_of(admin.version(dataset))["dsDescription"] == [{"dsDescriptionValue": "Sea Levels."}, later]


def test_a_private_url_opens_the_draft_and_not_its_history_or_discussions(admin, editor, lab):
    package = editor.new_package(lab, notes="Withdrawn words")
    editor.package_patch(id=package["id"], notes="For review", private=True)
    discussion = Udata(editor.api).new_discussion(package)
    reviewer = admin.using(data(admin.post(f"datasets/{id_of(admin, package)}/privateUrl"))["token"])

    assert Ckan(reviewer).package_show(id=package["id"])["notes"] == "For review"
    assert Ckan(reviewer).package_activity_list(id=package["id"]) == []
    Udata(reviewer).get(f"discussions/{discussion['id']}", 404)
