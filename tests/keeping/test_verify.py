"""The audit, and the clearing of what a crash leaves."""

import io
import os
import subprocess
import sys
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command

from apps.core.arrivals import all_notes
from apps.files.staging import StagedFile
from apps.files.storage import store
from apps.operations.keeping import audit, leftovers
from apps.operations.keeping.objects import referenced_objects, stored_keys
from apps.operations.queue import run_next_task
from tests.support.api import data
from tests.support.ckan import Ckan
from tests.support.pictures import picture
from tests.support.servers import REPOSITORY

NOTE_AND_DIE = """
import django, os, sys
django.setup()
from apps.core.arrivals import expect
for key in sys.argv[1:]:
    expect(key)
os.kill(os.getpid(), 9)
"""


@pytest.fixture(autouse=True, params=["disk", "s3"])
def storage(request, settings, tmp_path, monkeypatch, db):
    """An empty one."""
    settings.HOME, settings.MEDIA_ROOT = tmp_path, tmp_path / "files"
    if request.param == "s3":
        request.getfixturevalue("bucket")
        monkeypatch.setattr(audit, "IN_FLIGHT", timedelta(seconds=-5))
    return request.param


def verify():
    """The exit status, and the lines."""
    status, output = 0, io.StringIO()
    try:
        call_command("verify", stdout=output)
    except CommandError as error:
        status = error.returncode
    return status, output.getvalue().splitlines()


def put(key, content):
    default_storage.delete(key)
    default_storage.save(key, ContentFile(content))


def keys():
    return {key for key, _ in stored_keys()}


@pytest.fixture
def things(admin, dataset, storage, committed):
    """A file, its tab-separated form and a picture. A link has no bytes to check."""
    with committed():
        admin.add_file(dataset, "table.csv", b"a,b\n1,2\n")
        run_next_task("test")
        Ckan(admin).group_create(name="shelf", files={"image_upload": ("logo.png", picture())})
        Ckan(admin).new_package(resources=[{"url": "https://example.org/a"}])
    return list(referenced_objects())


def test_a_sound_storage_passes_and_has_no_notes_left(things):
    assert verify() == (0, ["Checked 3 files: all are whole."])
    assert [key for notes in all_notes() for key in notes.keys()] == []  # noqa: SIM118


def test_one_flipped_bit_and_a_lost_object_are_found_in_every_kind(things):
    for stored in things:
        with default_storage.open(stored.key) as file:
            content = file.read()
        put(stored.key, content[:-1] + bytes([content[-1] ^ 1]))
    assert verify() == (4, [f"changed: {stored.key} ({stored.owner})" for stored in things])

    for stored in things:
        default_storage.delete(stored.key)
    assert verify() == (4, [f"missing: {stored.key} ({stored.owner})" for stored in things])


def test_an_orphan_is_reported_and_never_removed(monkeypatch):
    put(key := f"ab/{'ab' * 16}", b"a deposit whose row is lost")
    monkeypatch.setattr(leftovers, "SETTLING_SECONDS", 0)
    leftovers.clear_leftovers()
    leftovers.finish_erasures()

    assert verify() == (3, [f"orphaned: {key}"])


def test_only_on_s3_may_a_young_object_be_another_hosts_upload(storage, monkeypatch):
    monkeypatch.setattr(audit, "IN_FLIGHT", timedelta(days=1))
    put("ab/young", b"young")

    assert verify()[0] == {"disk": 3, "s3": 0}[storage]


def test_an_upload_in_flight_is_passed_over_and_left_alone(monkeypatch):
    with StagedFile.of("a.txt", [b"on its way"]) as staged:
        key = store(staged, "a.txt").key
    monkeypatch.setattr(leftovers, "SETTLING_SECONDS", 0)
    leftovers.clear_leftovers()

    assert verify() == (0, ["Checked 0 files: all are whole. Passed over 1 being added or cleared."])
    assert keys() == {key}


def test_files_deleted_and_added_during_the_audit_raise_no_alarm(admin, dataset, committed, monkeypatch):
    file = admin.add_file(dataset)

    def overtaken():
        listed = list(referenced_objects())
        with committed():
            data(admin.delete(f"files/{file}"))
            admin.add_file(dataset, content=b"new")
        return listed

    monkeypatch.setattr(audit, "referenced_objects", overtaken)

    assert verify()[0] == 0


def test_an_erasure_that_a_crash_cut_off_is_passed_over_and_then_finished(admin, dataset):
    data(admin.delete(f"files/{admin.add_file(dataset)}"))  # and what waits for the commit is never done
    assert (verify()[0], len(keys())) == (0, 1)

    leftovers.finish_erasures()

    assert keys() == set()


def test_a_dead_process_loses_the_bytes_that_got_no_row_and_no_others(things, tmp_path, monkeypatch):
    put("ab/leftover", b"never committed")
    deposits = {stored.key for stored in things}
    environment = os.environ | {"DATAVERSE_HOME": str(tmp_path), "DJANGO_SETTINGS_MODULE": "dataverse_py.settings"}
    subprocess.run([sys.executable, "-c", NOTE_AND_DIE, "ab/leftover", *deposits], env=environment, cwd=REPOSITORY)

    leftovers.clear_leftovers()
    assert (verify()[0], keys()) == (0, deposits | {"ab/leftover"})

    monkeypatch.setattr(leftovers, "SETTLING_SECONDS", 0)
    leftovers.clear_leftovers()
    assert (keys(), len(all_notes())) == (deposits, 1)
