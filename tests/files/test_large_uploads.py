"""A zip's files appear in one short commit, whatever happens to the dataset while they are unpacked."""

import os
from contextlib import contextmanager
from itertools import count
from unittest.mock import patch

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.core.arrivals import all_notes
from apps.files import storage
from apps.files.naming import numbered
from apps.files.unpacking import Member
from tests.support.access import grant
from tests.support.api import data, refusal
from tests.support.disk import files_on_disk
from tests.support.files import contents, unchanged, zip_of
from tests.support.search import names

MEMBERS = {f"logs/day{number}.txt": f"day {number}".encode() for number in range(4)}


def upload(api, dataset, members=MEMBERS):
    return api.upload(f"datasets/{dataset}/add", "all.zip", zip_of(members))


def labels(response):
    return [file["label"] for file in data(response)["files"]]


@contextmanager
def midway(action):
    """Runs the action once, when two members are in storage."""
    stage, staged = Member.stage, count()

    def staging(member):
        if next(staged) == 2:
            action()
        return stage(member)

    with patch.object(Member, "stage", staging):
        yield
    assert next(staged) > 2


def test_nothing_of_a_zip_shows_until_all_of_it_does(admin, dataset):
    seen = []
    with midway(lambda: seen.append((contents(admin, dataset), names(admin, type="file")))):
        data(upload(admin, dataset))
    assert seen == [({}, [])]
    assert contents(admin, dataset) == MEMBERS


def test_what_a_kill_would_leave_of_a_zip_is_noted_for_the_worker(admin, dataset):
    before, left = files_on_disk(), {}

    def look():
        left["stored"] = {path.name for path in files_on_disk() - before if path.suffix != ".upload"}
        left["noted"] = {key.rpartition("/")[2] for notes in all_notes() for key in notes.keys()}  # noqa: SIM118

    with midway(look):
        data(upload(admin, dataset))
    assert len(left["stored"]) == 2
    assert left["stored"] <= left["noted"]


def test_a_zip_that_a_publish_overtakes_goes_into_a_new_draft(admin, dataset):
    with midway(lambda: admin.publish(dataset)):
        data(upload(admin, dataset))
    assert (contents(admin, dataset, "1.0"), contents(admin, dataset, ":draft")) == ({}, MEMBERS)


def test_a_zip_that_outlasts_its_draft_goes_into_a_new_one(admin, dataset):
    admin.publish(dataset)
    admin.add_file(dataset)
    with midway(lambda: data(admin.delete(f"datasets/{dataset}/versions/:draft"))):
        data(upload(admin, dataset))
    assert contents(admin, dataset, ":draft") == MEMBERS


def test_a_zip_that_outlasts_its_dataset_leaves_no_bytes(admin, dataset):
    before = files_on_disk()
    with midway(lambda: data(admin.delete(f"datasets/{dataset}/destroy"))):
        assert "not found" in refusal(upload(admin, dataset), 404)
    assert files_on_disk() == before


def test_a_zip_that_outlasts_its_depositors_role_is_refused(admin, stranger, dataset):
    granted = grant(admin, stranger.identifier, "contributor", dataset)
    with unchanged(admin, dataset), midway(lambda: data(admin.delete(granted))):
        assert "permission to edit" in refusal(upload(stranger, dataset), 403)


def test_a_zip_that_another_with_the_same_names_overtakes_is_numbered(admin, dataset):
    with midway(lambda: data(upload(admin, dataset))):
        assert labels(upload(admin, dataset)) == [f"day{number}-1.txt" for number in range(4)]
    assert len(contents(admin, dataset)) == 8


@pytest.mark.parametrize("order", [1, -1])
def test_names_that_are_all_taken_get_the_first_free_numbers_in_few_queries(admin, dataset, order):
    wanted = [*(f"scan-{number}.txt" for number in range(1, 120)), *(f"note{number}.txt" for number in range(40))]
    members = [(name, name) for name in [*wanted, "note0.txt", "note1-1.txt"][::order]]
    taken, queries = set(), []
    for _ in range(3):
        expected = []
        for name, _ in members:
            expected.append(next(one for one in numbered(name) if one not in taken) if name in taken else name)
            taken.add(expected[-1])
        with CaptureQueriesContext(connection) as captured:
            assert labels(upload(admin, dataset, members)) == expected
        queries.append(len(captured))
    assert max(queries) <= queries[0] + 20


def test_the_queries_of_a_zip_do_not_grow_with_its_members(admin):
    def queries(members):
        dataset = admin.create_dataset()
        with CaptureQueriesContext(connection) as captured:
            data(upload(admin, dataset, {f"{number}.txt": "" for number in range(members)}))
        return len(captured)

    assert queries(300) == queries(30)


def test_each_member_and_each_of_their_folders_is_synced_once_before_the_commit(admin, dataset, monkeypatch):
    synced, keys, before = [], (f"{'ab'[number % 2] * 2}/{os.urandom(16).hex()}" for number in count()), files_on_disk()
    monkeypatch.setattr(storage, "new_key", keys.__next__)
    monkeypatch.setattr(os, "fsync", lambda one: synced.append((os.fstat(one).st_ino, contents(admin, dataset))))
    data(upload(admin, dataset))
    stored = files_on_disk() - before
    durable = {one for path in stored for one in (path, path.parent, path.parent.parent)}
    assert (len(stored), sorted(synced)) == (4, sorted((path.stat().st_ino, {}) for path in durable))
