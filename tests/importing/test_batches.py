"""A dataset's rows are written in batches, between which a run may be killed and anything may happen here."""

import io
from itertools import count
from types import SimpleNamespace

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.datasets.hiding import erase_discarded
from apps.datasets.models import Dataset, DatasetVersion
from apps.files.models import DataFile, FileEntry
from apps.importing import datasets
from apps.importing.models import FetchedFile
from apps.search.indexing import catch_up_fully
from apps.tree.models import Node
from tests.importing.mock_dataverse import ALIAS, version
from tests.support.api import data, refusal
from tests.support.batches import between_batches, small_batches
from tests.support.ckan import Ckan
from tests.support.disk import files_on_disk
from tests.support.files import contents, embargo
from tests.support.search import names


class PowerCut(BaseException):
    """Nothing in the importer catches it."""


@pytest.fixture(autouse=True)
def batches_of_two():
    with small_batches(2):
        yield


@pytest.fixture
def study(source):
    """Has a release and a draft. `update` replaces the draft with a release that changes files in every way."""
    files = {name: source.file(f"{name}.txt") for name in ("kept", "renamed", "removed", "drafted")}
    first = version("1.0", [files["kept"], files["renamed"], files["removed"]])
    number, pid = source.add_dataset(first, version("DRAFT", files.values()))

    def update():
        successor = source.file("removed.txt", b"better", previousDataFileId=files["removed"]["dataFile"]["id"])
        embargoed = source.file("late.txt", embargo={"dateAvailable": "2999-01-01"})
        renamed = files["renamed"] | {"label": "named.txt", "restricted": True}
        second = [files["kept"], renamed, successor, embargoed]
        source.versions[number] = [first, version("2.0", second), version("DRAFT", [*second, source.file("new.csv")])]

    return SimpleNamespace(number=number, pid=pid, files=files, update=update)


@pytest.fixture
def seen(admin, guest, here, study):
    """What the doors show of the study, and of any file's id."""

    def look():
        list(catch_up_fully())  # as the worker does, to which searches leave it during a long job
        dataset, ids = here(study.pid), sorted(Node.objects.values_list("pk", flat=True))
        return {
            "versions": dataset and data(admin.get(f"datasets/{dataset}/versions")),
            "files": [pk for pk in ids if admin.get(f"access/datafile/{pk}").is_success],
            "open": [pk for pk in ids if guest.get(f"access/datafile/{pk}").is_success],
            "datasets": [pk for pk in ids if admin.get(f"datasets/{pk}").is_success],
            "found": sorted(names(admin, type=["dataset", "file"])),
            "packages": Ckan(admin).package_search(include_private=True, include_drafts=True)["results"],
        }

    return look


def cut_off_before(batch):
    def look(number):
        if number == batch:
            raise PowerCut

    return between_batches(look)


def before_the_commit(monkeypatch, action):
    prepare = datasets.prepare_dataset

    def preparing(*arguments):
        prepared = prepare(*arguments)
        monkeypatch.setattr(datasets, "prepare_dataset", prepare)
        action()
        return prepared

    monkeypatch.setattr(datasets, "prepare_dataset", preparing)


def labels(api, dataset):
    return [sorted(file["label"] for file in one["files"]) for one in data(api.get(f"datasets/{dataset}/versions"))]


def rows():
    return [model.objects.count() for model in (DatasetVersion, DataFile, FileEntry, FetchedFile)]


FIRST = [["drafted.txt", "kept.txt", "removed.txt", "renamed.txt"], ["kept.txt", "removed.txt", "renamed.txt"]]
UPDATED = [
    ["kept.txt", "late.txt", "named.txt", "new.csv", "removed.txt"],
    ["kept.txt", "late.txt", "named.txt", "removed.txt"],
    FIRST[1],
]


@pytest.mark.parametrize("is_update", [False, True])
def test_between_any_two_batches_the_doors_show_all_or_nothing(run, study, seen, is_update):
    if is_update:
        run()
        study.update()
    before, looks = seen(), []
    with between_batches(lambda _: looks.append(seen())):
        run()
    after, unchanged = seen(), looks.count(before)
    assert (after != before, unchanged > 3) == (True, True)
    assert looks == [before] * unchanged + [after] * (len(looks) - unchanged)


@pytest.mark.parametrize("is_update", [False, True])
def test_runs_that_are_cut_off_ever_later_end_with_no_row_or_byte_to_spare(admin, source, run, here, study, is_update):
    on_disk = files_on_disk()
    if is_update:
        run()
        study.update()
    for batch in count():
        try:
            with cut_off_before(batch):
                run()
            break
        except PowerCut:
            shown = here(study.pid) and labels(admin, here(study.pid))
            assert shown in ((FIRST, UPDATED) if is_update else (None, FIRST))
    assert batch > 3
    assert labels(admin, here(study.pid)) == (UPDATED if is_update else FIRST)
    assert (rows(), len(files_on_disk() - on_disk)) == (([3, 6, 7, 6], 6) if is_update else ([2, 4, 4, 4], 4))
    assert (Dataset.including_hidden.count(), len(source.downloads())) == (1, len(set(source.downloads())))


def test_an_unfinished_dataset_follows_what_the_source_has_become(admin, source, run, here, study, monkeypatch):
    def cut_off():
        raise PowerCut

    before_the_commit(monkeypatch, cut_off)
    with pytest.raises(PowerCut):
        run()
    kept, other = study.files["kept"], study.files["renamed"]
    rewritten = source.file("kept.txt", b"other bytes")
    source.bytes[other["dataFile"]["id"]] = b"other bytes"
    rewritten["dataFile"]["id"] = other["dataFile"]["id"]
    source.versions[study.number] = [version("1.0", [kept | {"label": "renamed.txt"}, rewritten])]
    run()
    assert contents(admin, here(study.pid)) == {"renamed.txt": b"All about kept.txt\n", "kept.txt": b"other bytes"}
    assert rows() == [1, 2, 2, 2]


@pytest.mark.parametrize("is_update", [False, True])
def test_verify_finds_nothing_wrong_between_batches(run, study, settings, tmp_path, is_update):
    settings.MEDIA_ROOT = tmp_path
    if is_update:
        run()
        study.update()
    with between_batches(lambda _: call_command("verify", stdout=(out := io.StringIO()), stderr=out)):
        run()


@pytest.mark.parametrize("change", ["publish", "delete the draft", "add a namesake"])
def test_an_update_gives_way_to_a_change_made_here_meanwhile(admin, run, here, study, seen, monkeypatch, change):
    run()
    study.update()
    dataset, left = here(study.pid), []
    act = {
        "publish": lambda: admin.publish(dataset),
        "delete the draft": lambda: data(admin.delete(f"datasets/{dataset}/versions/:draft")),
        "add a namesake": lambda: admin.add_file(dataset, "late.txt"),
    }[change]
    before_the_commit(monkeypatch, lambda: (act(), left.append(seen())))
    assert "changed both here and at the source" in run(status=4)
    assert [seen()] == left
    assert not {"named.txt", "new.csv", "late-1.txt"} & {label for one in labels(admin, dataset) for label in one}


def test_a_file_that_an_update_has_yet_to_show_cannot_be_embargoed(admin, run, here, study, monkeypatch):
    run()
    study.update()
    answers = []
    before_the_commit(
        monkeypatch, lambda: answers.append(embargo(admin, here(study.pid), [DataFile.objects.latest("pk").pk]))
    )
    run()
    assert "not in this dataset" in refusal(answers[0], 400)


@pytest.mark.parametrize("batch", [1, 3])
def test_a_dataset_destroyed_during_its_update_is_imported_anew(admin, run, here, study, batch):
    on_disk = files_on_disk()
    run()
    study.update()
    destroy = f"datasets/{here(study.pid)}/destroy"
    with between_batches(lambda number: number == batch and data(admin.delete(destroy))):
        assert "not found" in run(status=4)
    assert here(study.pid) is None
    run()
    erase_discarded()
    assert labels(admin, here(study.pid)) == UPDATED
    assert (rows(), len(files_on_disk() - on_disk)) == ([3, 6, 7, 6], 6)


def test_a_pid_taken_here_meanwhile_leaves_the_dataset_hidden(admin, run, here, study, monkeypatch):
    def take_the_pid():
        body = {"datasetVersion": version("DRAFT")}
        data(admin.post(f"dataverses/{ALIAS}/datasets/:import", params={"pid": study.pid}, json=body), 201)

    before_the_commit(monkeypatch, take_the_pid)
    assert "exists already" in run(status=4)
    assert labels(admin, here(study.pid)) == [[]]


def test_the_last_commits_queries_do_not_grow_with_the_files(source, run, monkeypatch):
    commit, queries = datasets.commit_dataset, []

    def committing(*arguments):
        with CaptureQueriesContext(connection) as captured:
            commit(*arguments)
        queries.append(len(captured))

    monkeypatch.setattr(datasets, "commit_dataset", committing)
    for files in (1, 2, 12):
        first = version("1.0", [source.file(f"{number}.txt") for number in range(files)])
        number, _ = source.add_dataset(first)
        run()
        source.versions[number].append(version("2.0", [source.file(f"{number}.csv") for number in range(files)]))
        run()
    assert queries[2:4] == queries[4:6]
