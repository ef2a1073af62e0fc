"""From a live server of this product."""

import pytest

from apps.files.models import FileEntry
from tests.support.api import data, unique
from tests.support.bodies import values_of
from tests.support.files import contents, deaccession, describe, embargo, replace_file

OWN_TO_A_SITE = {"id", "datasetId", "datasetVersionId", "storageIdentifier", "internalVersionNumber", "version"}
# A file's own ids and times, and what the worker adds to a table in its own time.
OWN_TO_A_FILE = {"rootDataFileId", "previousDataFileId", "lastUpdateTime", "ingest", "tabularData"}


def history(client, dataset):
    def plain(value, left_out=OWN_TO_A_SITE):
        if isinstance(value, dict):
            return {
                key: plain(inner, OWN_TO_A_SITE | OWN_TO_A_FILE if key == "dataFile" else OWN_TO_A_SITE)
                for key, inner in value.items()
                if key not in left_out and not key.startswith("original")
            }
        return [plain(item) for item in value] if isinstance(value, list) else value

    return plain(data(client.get(f"datasets/{dataset}/versions")))


def file_ids(client, dataset, version=":latest"):
    return {file["label"]: file["dataFile"]["id"] for file in client.version(dataset, version)["files"]}


def hits(client, query, **more):
    return sorted(item["name"] for item in data(client.get("search", params={"q": query, **more}))["items"])


@pytest.fixture
def lab(live):
    return live.admin.create_dataverse(description="We measure tides.", affiliation="Coast Institute")


def test_a_tree_arrives_with_every_version_and_keeps_closed_what_was_closed(live, lab, import_from, here, admin, guest):
    there, word = live.admin, unique("tide")
    choices = {"metadataBlockNames": ["citation", "geospatial"], "facetIds": ["subject"]}
    inner = there.create_dataverse(lab, metadataBlocks=choices, dataverseType="LABORATORY")
    hidden = there.create_dataverse(lab, published=False)
    unpublished = there.create_dataset(hidden, title=f"{word} unpublished")
    dataset = there.create_dataset(inner, {"termsOfUse": "Ask first.", "termsOfAccess": "By letter."}, title=word)
    notes = there.add_file(dataset, "notes.txt", directoryLabel="doc/en", description="Read me", categories=["Code"])
    there.add_file(dataset, "tides.csv", b"pier,level\nnorth,1.5\n")
    there.add_file(dataset, "secret.txt", b"secret", restrict=True)
    data(embargo(there, dataset, [there.add_file(dataset, "thesis.txt", b"thesis")], reason="Thesis"))
    there.publish(dataset)
    describe(there, notes, description="Read me first")
    there.publish(dataset, "minor")
    replace_file(there, notes)
    there.edit(dataset, {"license": "CC BY 4.0"}, title=f"{word} two")
    there.publish(dataset)
    data(deaccession(there, dataset, "1.0", deaccessionForwardURL="https://example.org/why"))
    there.add_file(dataset, "unreleased.txt", b"soon")
    data(there.put(f"datasets/{dataset}/link/{hidden}"))

    ran = import_from(f"{live.url}/dataverse/{lab}", token=live.token)

    assert ran.status == 3, ran.report
    assert f"{inner}: @dataverseAdmin as admin" in ran.report
    assert f"Links to make again (1)\n  {hidden}: {there.pid(dataset)}" in ran.report
    copy = here(there.pid(dataset))
    assert history(admin, copy) == history(there, dataset)
    assert history(guest, copy) == history(live.guest, dataset)
    assert contents(admin, copy) == contents(there, dataset)
    assert FileEntry.objects.filter(dataset_id=copy).count() == 7  # six files, of which one is described twice
    ids, old = file_ids(admin, copy), file_ids(admin, copy, "1.1")["notes.txt"]
    lineage = data(admin.get(f"files/{ids['notes.txt']}"))["dataFile"]
    assert (lineage["previousDataFileId"], lineage["rootDataFileId"]) == (old, old)
    statuses = {label: guest.get(f"access/datafile/{file}").status_code for label, file in ids.items()}
    assert statuses == {"notes.txt": 200, "tides.csv": 200} | dict.fromkeys(
        ["secret.txt", "thesis.txt", "unreleased.txt"], 403
    )
    assert guest.get(f"datasets/{here(there.pid(unpublished))}").status_code == 401
    assert guest.get(f"dataverses/{hidden}").status_code == 401
    for alias in (lab, inner, hidden):
        ours, theirs = (data(client.get(f"dataverses/{alias}")) for client in (admin, there))
        assert {key for key in theirs if ours[key] != theirs[key]} <= {"id", "ownerId"} | (
            {"isMetadataBlockRoot", "isFacetRoot"} if alias == lab else set()
        )
        for part in ("metadatablocks", "facets"):
            assert data(admin.get(f"dataverses/{alias}/{part}")) == data(there.get(f"dataverses/{alias}/{part}"))
    assert hits(guest, word, type="dataset") == [f"{word} two"]
    assert hits(guest, "*", type="file", subtree=lab) == ["notes.txt", "secret.txt", "thesis.txt", "tides.csv"]
    exported = guest.get("datasets/export", params={"exporter": "ddi", "persistentId": there.pid(dataset)})
    assert f"<titl>{word} two</titl>" in exported.text


def test_a_later_run_follows_the_source_and_fetches_only_what_is_new(live, lab, import_from, here, admin, guest):
    there = live.admin
    dataset = there.create_dataset(lab)
    kept = there.add_file(dataset, "kept.txt", b"kept")
    there.publish(dataset)
    dropped = there.add_file(dataset, "dropped.txt", b"dropped")

    def follow(expected):
        report = import_from(f"{live.url}/dataverse/{lab}", token=live.token).report
        assert expected in report, report
        assert history(admin, here(there.pid(dataset))) == history(there, dataset)
        assert hits(admin, "*", type="file", subtree=lab) == hits(there, "*", type="file", subtree=lab)

    follow("Files: 2 fetched")
    copy = here(there.pid(dataset))
    first_id = file_ids(admin, copy)["kept.txt"]
    follow("0 updated, 1 unchanged, 0 failed.\nFiles: 0 fetched")
    data(there.put(f"datasets/{dataset}/deleteFiles", json=[dropped]))
    there.add_file(dataset, "new.txt", b"new")
    describe(there, kept, restrict=True)
    there.publish(dataset)
    there.edit(dataset, title="A third")
    follow("1 updated, 0 unchanged, 0 failed.\nFiles: 1 fetched")
    assert file_ids(admin, copy)["kept.txt"] == first_id
    assert guest.get(f"access/datafile/{first_id}").status_code == 403
    data(there.delete(f"datasets/{dataset}/versions/:draft"))
    data(deaccession(there, dataset, "2.0"))
    follow("Files: 0 fetched")

    admin.edit(copy, title="At home here")
    assert admin.publish(copy)["versionNumber"] == 3
    assert values_of(guest.version(copy))["title"] == "At home here"


def test_a_guest_gets_what_is_public_and_a_token_fills_in_the_rest(live, lab, import_from, here, admin):
    there = live.admin
    dataset = there.create_dataset(lab)
    there.add_file(dataset, "open.txt", b"open")
    there.add_file(dataset, "secret.txt", b"secret", restrict=True)
    there.publish(dataset)
    there.edit(dataset, title="Corrected")
    there.publish(dataset)
    data(deaccession(there, dataset, "1.0"))

    ran = import_from(f"{live.url}/dataverse/{lab}", token=None)

    copy = here(there.pid(dataset))
    assert ran.status == 3
    assert "'secret.txt' (file" in ran.report
    assert "A version before 2.0" in ran.report
    assert contents(admin, copy) == {"open.txt": b"open"}
    assert "Files: 1 fetched" in import_from(f"{live.url}/dataverse/{lab}", token=live.token).report
    assert history(admin, copy) == history(there, dataset)


def test_a_linked_resource_stays_a_link_and_is_not_fetched(live, lab, import_from, here, guest, source):
    dataset = live.admin.create_dataset(lab)
    live.admin.publish(dataset)
    package = live.admin.get("3/action/package_search", params={"fq": f"organization:{lab}"}).json()["result"]
    link = {"package_id": package["results"][0]["id"], "name": "feed", "url": f"{source.url}/feed.csv"}
    live.admin.post("3/action/resource_create", json=link, headers={"Authorization": live.token}).raise_for_status()

    import_from(f"{live.url}/dataverse/{lab}", token=live.token)

    (file,) = file_ids(guest, here(live.admin.pid(dataset))).values()
    assert guest.get(f"access/datafile/{file}").headers["Location"] == link["url"]
    assert source.asked == []
