import pytest

from tests.support.access import user_with
from tests.support.api import data
from tests.support.bodies import values_of
from tests.support.ckan import Ckan

WRITTEN = {
    "title": "Ferry times",
    "notes": "All *crossings*.\n\nBy season.",
    "author": "Harbour Office;  Pilots",
    "author_email": "office@example.org",
    "maintainer": "Data desk",
    "maintainer_email": None,
    "license_id": "cc-by",
    "url": "see the notice board",
    "version": "2b",
    "type": "timetable",
    "extras": [{"key": "period", "value": "2031"}, {"key": "empty", "value": ""}],
    "spatial": {"type": "Point", "coordinates": [20.1, 60.2]},
}
AN_ID = "0b9d3f6e-6f0c-4a55-9a53-0d5c1d1e7a10"


def versions(api, package):
    listed = data(api.get("datasets/:persistentId/versions", params={"persistentId": package["persistent_id"]}))
    return [f"{v.get('versionNumber', '-')}.{v.get('versionMinorNumber', '-')} {v['versionState']}" for v in listed]


def test_what_was_written_is_read_back_exactly(editor, lab, public):
    editor.package_create(name="ferries", id=AN_ID, owner_org=lab, tags=[{"name": "sea"}, {"name": "boats"}], **WRITTEN)

    shown = public.package_show(id=AN_ID)
    assert {name: shown[name] for name in WRITTEN} == WRITTEN
    assert [tag["name"] for tag in shown["tags"]] == ["sea", "boats"]
    assert (shown["name"], shown["organization"]["name"], shown["isopen"], shown["private"]) == (
        "ferries",
        lab,
        True,
        False,
    )


def test_a_name_alone_is_enough_and_grants_no_licence(editor, lab, admin):
    package = editor.package_create(name="ferries", owner_org=lab)
    assert [package[name] for name in ("title", "notes", "author", "maintainer_email", "license_id")] == [
        "ferries",
        *[None] * 4,
    ]

    version = data(admin.get("datasets/:persistentId", params={"persistentId": package["persistent_id"]}))[
        "latestVersion"
    ]
    assert ("license" in version, version["termsOfUse"]) == (False, "No licence has been specified.")
    assert values_of(version) == {
        "title": "ferries",
        "author": [{"authorName": f"Test {editor.api.identifier[1:]}"}],
        "datasetContact": [{"datasetContactEmail": "lab@example.org"}],
        "dsDescription": [{"dsDescriptionValue": "N/A"}],
        "subject": ["N/A"],
    }


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"name": "Bad Name"}, "name"),
        ({"name": "x"}, "name"),
        ({"name": "taken"}, "name"),
        ({"name": AN_ID}, "name"),
        ({"id": "7"}, "id"),
        ({"id": AN_ID}, "id"),
        ({"owner_org": "nope"}, "owner_org"),
        ({"author_email": "office"}, "author_email"),
        ({"tags": [{"name": " "}]}, "tags"),
        ({"extras": [{"key": "a", "value": "1"}, {"key": "a", "value": "2"}]}, "extras"),
        ({"resources": [{"url": "https://example.org"}, {"size": "big"}]}, "resources"),
        ({"state": "asleep"}, "state"),
    ],
)
def test_a_bad_package_is_refused_by_field_and_leaves_nothing(editor, lab, admin, given, field):
    editor.package_create(name="taken", id=AN_ID, owner_org=lab)
    assert set(editor.refused("package_create", 409, **{"name": "ferries", "owner_org": lab} | given)) == {
        "__type",
        field,
    }
    assert len(data(admin.get(f"dataverses/{lab}/contents"))) == 1


def test_update_replaces_the_fields_and_patch_keeps_them(editor, lab):
    package = editor.new_package(lab, resources=[{"url": "https://example.org/a.csv"}], **WRITTEN)

    patched = editor.package_patch(id=package["id"], name="renamed", notes="Winter only.")
    assert {name: patched[name] for name in WRITTEN} == WRITTEN | {"notes": "Winter only."}
    assert (patched["name"], patched["resources"]) == ("renamed", package["resources"])

    updated = editor.package_update(name="renamed", title="Boats")
    assert [updated[name] for name in ("title", "notes", "license_id", "extras", "num_resources")] == [
        "Boats",
        None,
        None,
        [],
        1,
    ]
    assert "spatial" not in updated


def test_each_real_change_to_a_public_package_is_one_version(editor, lab, guest):
    package = editor.new_package(lab, resources=[{"url": "https://example.org/a.csv"}], **WRITTEN)
    editor.package_update(**editor.package_show(id=package["id"]))
    editor.package_patch(id=package["id"], title="Boats")
    editor.package_patch(id=package["id"], notes="Two links.", resources=[*package["resources"], {"url": "b"}])

    assert versions(guest, package) == ["2.0 RELEASED", "1.1 RELEASED", "1.0 RELEASED"]


def test_a_private_package_is_a_draft_for_members_only(editor, lab, admin, public, stranger):
    package = editor.new_package(lab, private=True)
    editor.package_patch(id=package["id"], title="Still secret")

    assert versions(admin, package) == ["-.- DRAFT"]
    member = Ckan(user_with(admin, "member", lab))
    assert member.package_show(id=package["name"])["title"] == "Still secret"
    assert member.package_list(include_private=True) == [package["name"]]
    for outsider in (public, Ckan(stranger)):
        assert outsider.refused("package_show", 403, id=package["name"])["__type"] == "Authorization Error"
        assert outsider.package_list(include_private=True, include_deleted=True, include_drafts=True) == []
        assert outsider.current_package_list_with_resources() == []


def test_going_private_withdraws_the_versions_and_going_public_leaves_them_withdrawn(editor, lab, admin, public, guest):
    package = editor.new_package(lab)
    url = editor.resource_create(package_id=package["id"], files={"upload": ("names.txt", b"names")})["url"]

    editor.bulk_update_private(datasets=[package["id"]], org_id=lab)
    public.refused("package_show", 403, id=package["id"])
    assert (versions(guest, package), guest.get(url).status_code) == ([], 403)

    editor.bulk_update_public(datasets=[package["id"]], org_id=lab)
    assert versions(admin, package) == ["3.0 RELEASED", "2.0 DEACCESSIONED", "1.0 DEACCESSIONED"]
    assert guest.get(url).content == b"names"


@pytest.mark.parametrize("private", [True, False])
def test_a_deleted_package_is_restored_as_it_was(editor, lab, public, private):
    package = editor.new_package(lab, private=private)
    editor.package_delete(id=package["id"])

    trashed = editor.package_show(id=package["id"])
    assert (trashed["state"], trashed["private"]) == ("deleted", private)
    assert (editor.package_list(include_private=True), editor.package_list(include_deleted=True)) == (
        [],
        [package["name"]],
    )
    public.refused("package_show", 403, id=package["id"])

    restored = editor.package_patch(id=package["id"], state="active")
    assert (restored["state"], restored["private"]) == ("active", private)
    assert public.package_list() == ([] if private else [package["name"]])


def test_a_package_in_the_state_draft_is_released_when_it_becomes_active(editor, lab, public):
    package = editor.new_package(lab, state="draft")
    assert (package["state"], public.package_list()) == ("draft", [])
    editor.package_patch(id=package["id"], state="active")
    assert public.package_list() == [package["name"]]


def test_a_bulk_update_is_all_or_nothing(editor, lab, admin, public):
    own, foreign = (
        editor.new_package(lab, name="own"),
        Ckan(admin).new_package(admin.create_dataverse(), name="foreign"),
    )
    assert (
        "foreign"
        in editor.refused("bulk_update_delete", 409, datasets=[own["id"], foreign["id"]], org_id=lab)["datasets"][0]
    )
    assert public.package_list() == ["foreign", "own"]
    editor.bulk_update_delete(datasets=[own["id"]], org_id=lab)
    assert public.package_list() == ["foreign"]


def test_only_a_superuser_purges_and_the_name_is_then_free(editor, lab, admin):
    package = editor.new_package(lab, name="ferries")
    editor.refused("dataset_purge", 403, id="ferries")
    Ckan(admin).dataset_purge(id="ferries")
    editor.refused("package_show", 404, id=package["id"])
    assert editor.new_package(lab, name="ferries")["id"] != package["id"]


def test_a_package_moves_only_to_where_the_caller_may_add(editor, lab, admin):
    package, other = editor.new_package(lab), admin.create_dataverse()
    editor.refused("package_owner_org_update", 403, id=package["id"], organization_id=other)
    Ckan(admin).package_owner_org_update(id=package["id"], organization_id=other)
    assert editor.package_show(id=package["id"])["organization"]["name"] == other


def test_the_lists_are_paged(editor, lab, public):
    for name in ("bb", "cc", "aa"):
        editor.new_package(lab, name=name)
    assert public.package_list(limit=1, offset=1) == ["bb"]
    assert [one["name"] for one in public.current_package_list_with_resources(limit=2)] == ["aa", "cc"]
    assert [one["name"] for one in public.current_package_list_with_resources(limit=2, page=2)] == ["bb"]
    assert "Not supported" in public.refused("package_show", 409, id="aa", include_tracking=True)["include_tracking"][0]


def test_a_list_of_packages_takes_no_query_for_each(editor, lab, public, django_assert_max_num_queries):
    for _ in range(8):
        editor.new_package(lab, resources=[{"url": "https://example.org/a.csv"}])
    public.current_package_list_with_resources()
    with django_assert_max_num_queries(10):
        assert len(public.current_package_list_with_resources()) == 8
