import hashlib

from apps.files.counting import write_counts
from tests.support.api import data
from tests.support.ckan import Ckan
from tests.udata_api import keys

DESCRIBED = {
    "title": "Marées de Brest",
    "description": "Hourly *readings*.",
    "acronym": "MDB",
    "tags": ["tides", "Sea level"],
    "license": "odc-odbl",
    "frequency": "hourly",
    "frequency_date": "2030-01-01T00:00:00.000000+00:00",
    "temporal_coverage": {"start": "2020-03-01", "end": "2021-02-28"},
    "spatial": {"zones": ["fr:commune:29019"], "granularity": "poi", "geom": {"type": "Point", "coordinates": [4, 48]}},
    "schema": {"name": "gauges", "url": None, "version": "1.0"},
    "extras": {"gauges": 3, "unit": "m"},
}


def versions(udata, dataset):
    return data(udata.api.get("datasets/:persistentId/versions", params={"persistentId": dataset["persistent_id"]}))


def test_a_dataset_is_created_as_one_release_with_every_key(editor, public, org):
    link = {"title": "Mirror", "url": "https://example.org/a.csv", "schema": {"name": "gauges"}}
    created = editor.new_dataset(org, **DESCRIBED, resources=[link | {"checksum": {"type": "md5", "value": "ab"}}])
    assert created.items() >= (DESCRIBED | {"slug": "marees-de-brest", "private": False, "owner": None}).items()
    assert public.get(created["uri"]) == created
    (version,) = versions(public, created)
    assert (version["license"]["rightsIdentifier"], len(version["files"])) == ("ODbL-1.0", 1)
    assert "2020-03-01" in str(version["metadataBlocks"])
    Ckan(editor.api).package_patch(id=created["id"], maintainer="Harbour office")
    page = public.get(f"organizations/{org}/datasets")
    assert page["data"][0]["contact_points"][0]["name"] == "Harbour office"
    assert keys.missing(page, keys.page_of(keys.DATASET)) == []
    assert editor.new_dataset(org, title=DESCRIBED["title"])["slug"] == "marees-de-brest-1"


def test_a_dataset_outside_any_organization_has_an_owner(root):
    assert root.new_dataset(private=True)["owner"]["slug"] == root.name


def test_a_refused_dataset_leaves_nothing(editor, root, org):
    given = {"title": "Tides", "description": "Readings.", "organization": org}
    for wrong in (
        {"organization": "nowhere"},
        {"frequency": "often"},
        {"temporal_coverage": {"start": "2021-01-01", "end": "2020-01-01"}},
        {"resources": [{"title": "A", "url": "javascript:x"}]},
        {"contact_points": ["an-id"]},
    ):
        assert set(editor.post("datasets", 400, **given | wrong)["errors"]) == set(wrong)
    editor.post("datasets", 413, **given, extras={"a": "x" * 2**20})
    assert root.get("datasets")["total"] == 0


def test_an_update_changes_what_it_gives_and_an_echo_changes_nothing(editor, org):
    created = editor.new_dataset(org, **DESCRIBED)
    assert editor.put(created["uri"], **created) == created
    emptied = {"acronym": None, "temporal_coverage": None, "spatial": None, "tags": [], "license": "notspecified"}
    assert editor.put(created["uri"], **emptied).items() >= (DESCRIBED | emptied).items()
    assert len(versions(editor, created)) == 2


def test_each_door_keeps_what_the_others_wrote(admin, root):
    native = admin.create_dataset(admin.create_dataverse(), subtitle="Hourly")
    admin.publish(native)
    (dataset,) = root.get("datasets")["data"]
    path, ckan = f"datasets/{dataset['id']}", Ckan(admin)
    assert root.put(path, **dataset) == dataset
    root.put(path, **DESCRIBED)
    assert "Hourly'" in str(admin.version(native)["metadataBlocks"])
    package = ckan.package_show(id=dataset["id"])
    assert {"key": "gauges", "value": "3"} in package["extras"]
    ckan.package_update(**package | {"version": "b"})
    data(admin.put(f"datasets/{native}/versions/:draft", json=admin.version(native)))
    assert "draft" in root.put(path, 409, title="Too soon")["message"]
    admin.publish(native)
    assert root.get(path).items() >= DESCRIBED.items()
    root.put(path, title="Tides")
    assert ckan.package_show(id=dataset["id"])["version"] == "b"


def test_a_hidden_contact_address_stays_hidden(admin, root, public):
    admin.publish(admin.create_dataset())
    admin.set_setting(":ExcludeEmailFromExport", "true")
    assert root.listed("datasets", "contact_points")[0][0]["email"]
    assert "@" not in public.send("GET", "datasets").text


def test_a_private_dataset_does_not_exist_for_others(editor, outsider, public, org):
    dataset = editor.new_dataset(org, private=True)
    rid, path = editor.upload(f"datasets/{dataset['id']}/upload")["id"], f"datasets/{dataset['id']}"
    reads = [path, f"{path}/followers", f"{path}/resources/{rid}", f"2/datasets/resources/{rid}", f"2/{path}/extras"]
    for read in (*reads, f"2/{path}/resources", f"2/{path}/resources/{rid}/extras"):
        assert outsider.get(read, 404) == public.get(read, 404) != editor.get(read)
    public.get(f"datasets/r/{rid}", 404)
    assert [one.get(f"organizations/{org}/datasets")["total"] for one in (editor, outsider, public)] == [1, 0, 0]
    editor.put(path, private=False)
    assert public.get(path)["private"] is False


def test_a_deleted_dataset_is_gone_until_it_is_restored(editor, public, org):
    path = editor.new_dataset(org)["uri"]
    editor.delete(path)
    public.get(path, 410)
    editor.put(path, 410, title="Back")
    assert editor.get(path)["deleted"]
    editor.put(path, deleted=None)
    assert public.get(path)["deleted"] is None


def test_a_dataset_moves_and_is_renamed(head, org):
    other, path = head.new_organization(), head.new_dataset(org)["uri"]
    moved = head.put(path, organization={"class": "Organization", "id": other["id"]}, slug="moved")
    assert (moved["organization"]["id"], moved["slug"]) == (other["id"], "moved")
    assert set(head.put(moved["uri"], 400, slug="No Good")["errors"]) == {"slug"}


def test_an_upload_is_described_replaced_and_counted(editor, public, org):
    dataset, content = editor.new_dataset(org), b"a,b\n1,2\n"
    resource = editor.upload(f"datasets/{dataset['id']}/upload", "marées.csv", content)
    assert keys.missing(resource, keys.RESOURCE) == []
    said = {"title": "marées.csv", "filetype": "file", "format": "csv", "filesize": len(content), "type": "main"}
    assert resource.items() >= said.items()
    assert resource["checksum"] == {"type": "sha256", "value": hashlib.sha256(content).hexdigest()}
    path = f"datasets/{dataset['id']}/resources/{resource['id']}"
    changed = editor.put(path, title="Tides", type="documentation", url="https://example.org/elsewhere", filesize=1)
    assert (changed["title"], changed["url"], changed["filesize"]) == ("Tides", resource["url"], len(content))
    assert set(editor.put(path, 400, filetype="remote")["errors"]) == {"filetype"}
    replaced = editor.upload(f"{path}/upload", "tides.txt", b"newer", 200)
    assert replaced.items() >= {"id": resource["id"], "format": "txt", "type": "documentation", "filesize": 5}.items()
    assert public.api.get(resource["latest"], follow_redirects=True).content == b"newer"
    write_counts()
    assert public.get(path)["metrics"] == {"views": 1}
    editor.delete(path)
    public.get(path, 404)


def test_an_upload_needs_one_whole_file(editor, org):
    path = f"datasets/{editor.new_dataset(org)['id']}/upload"
    editor.post(path, 400)
    editor.call("POST", path, 400, files={"other": ("a.txt", b"a")})
    editor.call("POST", path, 400, files={"file": ("a.txt", b"a")}, data={"partindex": "0", "totalparts": "2"})


def test_a_link_is_the_same_resource_in_ckan(editor, public, org):
    dataset, ckan = editor.new_dataset(org), Ckan(editor.api)
    given = {"format": "geojson", "mime": "application/geo+json", "filesize": 12, "extras": {"check:status": 200}}
    given |= {"checksum": {"type": "sha1", "value": "ab12"}, "description": "A copy.", "type": "api"}
    link = editor.new_link(dataset, **given)
    assert link.items() >= given.items()
    ckan.resource_patch(id=link["id"], name="Copy", language="fr")
    found = public.get(f"2/datasets/resources/{link['id']}")
    assert found["dataset_id"] == dataset["id"]
    assert found["resource"].items() >= (given | {"extras": {"check:status": 200, "language": "fr"}}).items()
    path = f"datasets/{dataset['id']}/resources/{link['id']}"
    assert editor.put(path, **found["resource"]) == found["resource"]
    assert editor.put(f"2/{path}/extras", language=None) == {"check:status": 200}
    editor.put(f"2/{path}/extras", 400, url="https://example.org/other")
    assert editor.put(path, url="https://example.org/new")["id"] == link["id"]
    assert public.api.get(link["latest"]).headers["Location"] == "https://example.org/new"
    editor.post(f"datasets/{dataset['id']}/resources", 400, title="A", url="https://example.org", filetype="file")
    public.get(f"datasets/{editor.new_dataset(org)['id']}/resources/{link['id']}", 404)


def test_resources_are_reordered_all_together(editor, org):
    dataset = editor.new_dataset(org)
    first, second = (editor.new_link(dataset, title=title)["id"] for title in "ab")
    path = f"datasets/{dataset['id']}/resources"
    for wrong in ([first], [first, first], [first, second, second], [{}], {}):
        editor.call("PUT", path, 400, json=wrong)
    ordered = editor.call("PUT", path, 200, json=[{"id": second, "title": "c"}, first])
    assert [one["title"] for one in ordered] == editor.listed(f"2/{path}", "title") == ["c", "a"]


def test_some_of_a_datasets_extras_change_and_the_rest_stay(editor, public, org):
    path = f"datasets/{editor.new_dataset(org, extras={'a': 1, 'b': 'two'})['id']}"
    assert editor.put(f"2/{path}/extras", b=None, c=[3]) == public.get(path)["extras"] == {"a": 1, "c": [3]}


def test_one_call_is_one_activity(editor, org):
    dataset = editor.new_dataset(org, **DESCRIBED)
    editor.put(dataset["uri"], title="Tides", frequency="daily", slug="tides")
    stream = Ckan(editor.api).package_activity_list(id=dataset["id"])
    assert [one["activity_type"] for one in stream] == ["changed package", "new package"]
