"""Resuming, and what happens when either side has changed."""

import subprocess
import sys
import threading

import pytest
from django.core.management import CommandError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.importing.mock_dataverse import ALIAS, TOKEN, error, version
from tests.support.api import data
from tests.support.bodies import dataverse_body, values_of
from tests.support.disk import files_on_disk
from tests.support.files import contents, embargo
from tests.support.servers import REPOSITORY


def numbers(client, dataset):
    return [one.get("versionNumber", "DRAFT") for one in data(client.get(f"datasets/{dataset}/versions"))]


def test_a_killed_run_goes_on_without_fetching_finished_files_again(source, fresh):
    files = [source.file(f"{number}.txt") for number in range(4)]
    pids = [source.add_dataset(version("1.0", some))[1] for some in (files[:1], files[1:])]
    reached, killed = threading.Event(), threading.Event()
    source.faults[source.path_of(files[3])] = lambda asked: reached.set() or not killed.wait(120)
    fresh.environment |= {"DATAVERSE_SOURCE_TOKEN": TOKEN, "no_proxy": "*"}
    site, command = fresh.start(), ["import-from", f"{source.url}/dataverse/{ALIAS}"]

    def shown(pid):
        return site.admin.get("datasets/:persistentId", params={"persistentId": pid})

    with subprocess.Popen(
        [sys.executable, "-m", "dataverse_py", *command], env=site.environment, cwd=REPOSITORY
    ) as run:
        reached.wait(120)
        run.kill()
    killed.set()
    assert [shown(pid).status_code for pid in pids] == [200, 404]
    waiting = site.run("verify")
    assert waiting.returncode == 0, waiting.stdout
    assert "Checked 3 files: all are whole." in waiting.stdout
    again = site.run(*command)

    assert again.returncode == 0, again.stderr
    assert "2/2" in again.stderr
    assert TOKEN not in again.stdout + again.stderr
    assert [source.downloads().count(source.path_of(file)) for file in files] == [1, 1, 1, 2]
    assert list(contents(site.guest, data(shown(pids[1]))["id"])) == ["1.txt", "2.txt", "3.txt"]
    assert sum(path.is_file() for path in (site.home / "files").rglob("*")) == 4


def test_bytes_that_waited_are_fetched_again_if_lost_and_dropped_if_unwanted(source, run, here, admin):
    lost, unwanted, late = (source.file(name) for name in ("lost.txt", "unwanted.txt", "late.txt"))
    dataset, pid = source.add_dataset(version("DRAFT", [lost, unwanted, late]))
    source.faults[source.path_of(late)] = lambda asked: error(404)
    before = files_on_disk()
    run(status=4)
    next(path for path in files_on_disk() - before if b"lost" in path.read_bytes()).unlink()
    source.versions[dataset] = [version("DRAFT", [lost])]

    run()

    assert contents(admin, here(pid)) == {"lost.txt": b"All about lost.txt\n"}
    assert len(files_on_disk() - before) == 1


def test_what_is_closed_while_its_files_are_fetched_arrives_closed(source, run, here, guest):
    file = source.file("a.txt")
    dataset, pid = source.add_dataset(version("1.0", [file]))
    source.faults[source.path_of(file)] = lambda asked: source.versions[dataset][0].update(versionState="DEACCESSIONED")

    run()

    assert numbers(guest, here(pid)) == []
    assert len(source.downloads()) == 1


def test_a_release_that_a_guest_no_longer_sees_is_withdrawn_and_kept(source, run, here, admin, guest):
    dataset, pid = source.add_dataset(version("1.0", [source.file("a.txt")]), version("2.0"))
    run(token=None)
    source.versions[dataset][0]["versionState"] = "DEACCESSIONED"

    assert "no longer shows this token version 1.0" in run(token=None, status=4)
    assert (numbers(guest, here(pid)), numbers(admin, here(pid))) == ([2], [2, 1])
    assert "1 updated" in run()
    with pytest.raises(CommandError, match="imported with a token"):
        run(token=None)


def test_a_draft_that_the_token_no_longer_sees_is_kept(source, run, here, admin):
    dataset, pid = source.add_dataset(version("1.0"), version("DRAFT"))
    run()
    source.versions[dataset].pop()
    source.faults[f"datasets/{dataset}/versions/:draft"] = lambda asked: error(401)

    assert "may not see the draft" in run(status=4)

    assert numbers(admin, here(pid)) == ["DRAFT", 1]


@pytest.mark.parametrize("change", ["edit", "release", "embargo"])
def test_work_done_here_is_never_overwritten(source, run, here, admin, change):
    file = source.file("a.txt")
    dataset, pid = source.add_dataset(version("1.0", [file]))
    run()
    if change == "embargo":
        data(embargo(admin, here(pid), [admin.version(here(pid))["files"][0]["dataFile"]["id"]]))
    else:
        admin.edit(here(pid), title="Ours")
    if change == "release":
        admin.publish(here(pid))
    before = admin.version(here(pid))

    run()
    source.versions[dataset].append(version("2.0", [file], title="Theirs"))
    assert "changed both here and at the source" in run(status=4)

    assert admin.version(here(pid)) == before


def test_a_block_loaded_later_fills_in_its_fields(source, run, here, admin, guest):
    _, pid = source.add_dataset(version("1.0", shipName="Beagle"))
    source.dataverses[source.top]["blocks"] = ["citation", "ships"]
    run(status=3)
    columns = "name title fieldType displayOrder allowControlledVocabulary allowmultiples required metadatablock_id"
    rows = ["#metadataBlock name displayName", " ships Ships", f"#datasetField {columns}"]
    block = "\n".join([*rows, " shipName Ship text 0 FALSE FALSE FALSE ships"]).replace(" ", "\t")
    data(admin.post("admin/datasetfield/load", content=block))

    run()

    assert values_of(guest.version(here(pid)))["shipName"] == "Beagle"
    assert "ships" in [one["name"] for one in data(guest.get(f"dataverses/{ALIAS}/metadatablocks"))]


def test_dataverses_follow_the_source_until_they_are_edited_here(source, run, admin, guest):
    inner = source.dataverses[source.add_dataverse(source.top, "inner", isReleased=False)]
    run()
    inner |= {"name": "Renamed", "isReleased": True, "isFacetRoot": False, "isMetadataBlockRoot": False}
    run()
    expected = {"name": "Renamed", "isFacetRoot": False, "isMetadataBlockRoot": False}
    assert data(guest.get("dataverses/inner")).items() >= expected.items()

    data(admin.put("dataverses/inner", json=dataverse_body("inner", name="Ours")))
    inner["name"] = "Theirs"
    assert "changed both here and at the source" in run(status=3)
    assert data(guest.get("dataverses/inner"))["name"] == "Ours"


def test_what_has_left_the_source_is_reported_and_stays(source, run, here):
    _, pid = source.add_dataset(version("1.0"))
    run()
    source.contents[source.top].clear()
    assert f"{pid}: The source no longer lists it" in run(status=3)
    assert here(pid)


def test_roles_of_this_site_open_nothing_that_is_imported(source, run, import_from, here, admin, stranger):
    data(admin.post("dataverses/root/assignments", json={"assignee": ":authenticated-users", "role": "member"}))
    source.dataverses[source.top]["permissionRoot"] = False
    _, pid = source.add_dataset(version("DRAFT"))
    run()
    assert stranger.get(f"datasets/{here(pid)}").status_code == 401

    source.top = source.add_dataverse(None, "whole")
    _, pid = source.add_dataset(version("DRAFT"))
    assert "opens drafts or files to all users" in import_from(source.url, token=TOKEN).report
    assert here(pid) is None


def test_a_role_for_everybody_in_a_copied_root_opens_no_unpublished_dataverse(source, import_from, admin, stranger):
    data(admin.post("dataverses/root/assignments", json={"assignee": ":authenticated-users", "role": "member"}))
    del source.dataverses[source.top]["ownerId"]
    source.add_dataverse(source.top, "inner", isReleased=False, permissionRoot=False)

    assert "inner: It inherits no roles" in import_from(source.url, token=TOKEN).report

    assert stranger.get("dataverses/inner").status_code == 401


def test_writing_takes_no_query_for_each_file(source, run):
    def queries(files):
        listed = [source.file(f"{number}.txt") for number in range(files)]
        source.contents[source.top].clear()
        source.add_dataset(version("1.0", listed), version("2.0", listed))
        with CaptureQueriesContext(connection) as captured:
            run(status=3)
        return sum("files_" in query["sql"] or "tree_node" in query["sql"] for query in captured)

    source.add_dataset(version("1.0"))
    run()
    assert queries(30) <= queries(2) + 1  # the report names one more dataset that has left the source
