"""Which lane runs a task, in what order tables are read, and that a stalled lane holds up no other."""

import os
import signal
import socket

import psutil
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django_tasks_db.models import DBTaskResult

from apps.core.mail import deliver
from apps.dois.tasks import send_dois
from apps.files.models import DataFile
from apps.operations import turns
from apps.operations.lanes import all_lanes
from apps.operations.queue import run_next_task
from apps.tabular.models import DataTable
from apps.tabular.services import queue_descriptions
from apps.tabular.tasks import describe_table
from tests.operations.test_worker import double, living
from tests.support.api import data
from tests.support.ckan import Ckan
from tests.support.servers import wait_until

CSV = b"a,b\n1,2\n"


@pytest.fixture
def lanes(db):
    return {lane.name: lane for lane in all_lanes()}


def depositor(admin):
    """A function that adds a table for a new user, and gives its id."""
    user, dataset = admin.create_user(), admin.create_dataset()
    data(admin.post(f"datasets/{dataset}/assignments", json={"assignee": user.identifier, "role": "contributor"}))
    return lambda content=CSV: user.add_file(dataset, "tides.csv", content)


def described_next(lane):
    waiting = DataTable.objects.filter(status="queued").values_list("pk", flat=True)
    before = set(waiting.all())
    assert run_next_task("test", lane.pick_task)
    (file,) = before - set(waiting.all())
    return file


def test_each_task_is_in_exactly_one_lane(admin, lanes, monkeypatch):
    monkeypatch.setattr(turns, "SMALL_BYTES", len(CSV))
    add = depositor(admin)
    small, large = add(), add(CSV + b"3,4\n")
    deliver.enqueue("someone@example.org", "Subject", "Body")
    send_dois.enqueue()
    double.enqueue(21)

    picked = {name: (job.task_name, job.args_kwargs["args"][:1]) for name in lanes if (job := lanes[name].pick_task())}

    assert picked == {
        "mail": ("deliver", ["someone@example.org"]),
        "DOIs": ("send_dois", []),
        "small tables": ("describe_table", [small]),
        "large tables": ("describe_table", [large]),
        "clean-up": ("double", [21]),
    }


def test_depositors_take_turns_and_a_newcomer_is_next(admin, lanes, monkeypatch):
    monkeypatch.setattr(turns, "PLANNED_TABLES", 2)
    ann, ben, cal = (depositor(admin) for _ in range(3))
    anns, bens = [ann() for _ in range(4)], [ben(), ben()]
    lane = lanes["small tables"]
    assert [described_next(lane) for _ in range(3)] == [anns[0], bens[0], anns[1]]

    cals = cal()
    lane.pick_task._plan_expires = 0  # as if half a second had passed

    assert [described_next(lane) for _ in range(4)] == [cals, bens[1], anns[2], anns[3]]
    assert not run_next_task("test", lane.pick_task)


def test_a_table_of_the_first_release_runs_in_the_tables_lane_only(admin, lanes):
    file = depositor(admin)()
    DBTaskResult.objects.update(priority=0)
    assert [name for name, lane in lanes.items() if lane.pick_task()] == ["small tables"]
    assert described_next(lanes["small tables"]) == file


def test_tasks_that_were_cancelled_or_whose_file_is_gone_hold_up_nothing(admin, lanes):
    add, lane = depositor(admin), lanes["small tables"]
    first, cancelled, deleted, last = (add() for _ in range(4))
    assert described_next(lane) == first
    Ckan(admin).job_cancel(id=str(DBTaskResult.objects.get(args_kwargs__args__0=cancelled).pk))
    data(admin.delete(f"files/{deleted}"))

    while run_next_task("test", lane.pick_task):
        pass

    assert (DBTaskResult.objects.ready().count(), DataTable.objects.get(pk=last).status) == (0, "described")


def test_tables_wait_while_the_disk_is_full(admin, lanes, monkeypatch):
    file = depositor(admin)()
    with monkeypatch.context() as full:
        full.setattr("apps.core.disk.MARGIN_BYTES", 2**60)
        assert not run_next_task("test", lanes["small tables"].pick_task)
    assert described_next(lanes["small tables"]) == file


def test_tables_are_queued_together_as_the_library_would_queue_each(admin, dataset):
    files = [admin.add_file(dataset, f"{number}.csv", CSV, tabIngest=False) for number in range(3)]
    found = list(DataFile.objects.filter(pk__in=files).order_by("pk"))
    with CaptureQueriesContext(connection) as queries:
        queue_descriptions(found)
    assert len(queries) == 2

    describe_table.enqueue(files[0], str(DataTable.objects.get(pk=files[0]).ticket))
    ours, *_, theirs = ({**row, "id": 0, "enqueued_at": 0} for row in DBTaskResult.objects.values())
    assert ours == theirs


def test_a_silent_mail_server_and_a_stuck_table_hold_up_nothing_else_and_go_back_to_the_queue(fresh):
    def jobs():
        return sorted((job["title"], job["attempts"]) for job in Ckan(fresh.admin).job_list())

    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(60)
        fresh.environment["DATAVERSE_EMAIL_URL"] = f"smtp://127.0.0.1:{silent.getsockname()[1]}"
        admin = fresh.start().admin
        dataset = admin.create_dataset()
        admin.add_file(dataset, "long.csv", CSV + b"3,4\n" * 2**21)
        stuck = wait_until(lambda: reading_processes(fresh), "the large table to be read")[0]
        stuck.suspend()
        Ckan(admin).user_invite(email="newcomer@example.org", group_id=admin.create_dataverse(), role="member")

        with silent.accept()[0]:
            small = admin.add_file(dataset, "tides.csv", CSV)
            wait_until(lambda: admin.get(f"files/{small}/dataTables").is_success, "the small table", seconds=25)
            os.killpg(fresh.process.pid, signal.SIGTERM)
            wait_until(lambda: not living(fresh), "every process to end")

    assert fresh.staged_files() == []
    fresh.environment["DATAVERSE_SITE_URL"] = "http://127.0.0.1"
    fresh.stop()
    fresh.start("--no-worker")
    assert jobs() == [("describe_table", 0), ("send_invitation", 0)]


def reading_processes(site):
    """Those that a reader has forked."""
    everyone = psutil.Process(site.process.pid).children(recursive=True)
    readers = {one.pid: one for one in everyone if "apps.tabular.reading" in one.cmdline()}
    return [one for one in readers.values() if one.ppid() in readers]
