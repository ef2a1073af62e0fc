"""The queue's rules in this process, and the worker's life beside a real server."""

import os
import signal
import subprocess
import sys
import time
from datetime import timedelta
from threading import Event

import pytest
from django.conf import settings
from django.db import OperationalError, connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from django_tasks import task
from django_tasks_db.models import DBTaskResult

from apps.core import limits
from apps.operations import queue, upkeep
from apps.operations.worker import Worker
from tests.support.servers import REPOSITORY, wait_until

pytestmark = pytest.mark.django_db


@task
def double(number):
    return 2 * number


@task
def stop_the_worker():
    queue.STOPPING.set()
    raise InterruptedError


@task
def call_exit():
    sys.exit()


def later(**waited):
    """As if that much time had passed."""
    past = timezone.now() - timedelta(**waited)
    DBTaskResult.objects.update(run_after=past, finished_at=past)


def test_a_task_runs_once():
    double.enqueue(21)
    assert [queue.run_next_task("a"), queue.run_next_task("a")] == [True, False]
    assert DBTaskResult.objects.successful().get().return_value == 42


def test_a_task_is_dropped_with_its_transaction():
    with transaction.atomic():
        double.enqueue(21)
        transaction.set_rollback(True)
    assert not queue.run_next_task("a")


def test_a_failing_task_waits_and_is_tried_a_bounded_number_of_times():
    double.enqueue(None)
    for _ in range(limits.TASK_ATTEMPTS):
        later(minutes=5)
        assert [queue.run_next_task("a"), queue.run_next_task("a")] == [True, False]
    assert DBTaskResult.objects.failed().get().exception_class_path == "builtins.TypeError"


@pytest.mark.parametrize(
    ("deaths", "lease_left", "status"),
    [(1, -1, "SUCCESSFUL"), (1, 60, "RUNNING"), (limits.TASK_ATTEMPTS, -1, "FAILED")],
)
def test_the_task_of_a_dead_worker_is_run_again_but_not_for_ever(deaths, lease_left, status):
    double.enqueue(21)
    now = timezone.now()
    DBTaskResult.objects.update(
        status="RUNNING", worker_ids=["other"] * deaths, started_at=now, run_after=now + timedelta(seconds=lease_left)
    )
    Worker().turn()
    assert DBTaskResult.objects.get().status == status


def test_stopping_the_worker_costs_its_task_no_attempt(monkeypatch):
    monkeypatch.setattr(queue, "STOPPING", Event())
    stop_the_worker.enqueue()
    Worker().turn()
    assert DBTaskResult.objects.ready().get().worker_ids == []


def test_a_task_that_calls_exit_fails_like_any_other_and_leaves_the_worker_running():
    call_exit.enqueue()
    for _ in range(limits.TASK_ATTEMPTS):
        later(minutes=5)
        Worker().turn()
    assert DBTaskResult.objects.failed().get().exception_class_path == "builtins.SystemExit"


def test_finished_tasks_are_pruned_and_failed_ones_kept_longer():
    for status in ("READY", "SUCCESSFUL", "FAILED"):
        DBTaskResult.objects.filter(pk=double.enqueue(1).id).update(status=status)
    left = []
    for days in (0, 1, 30):
        later(days=days)
        queue.prune_finished_tasks()
        left.append(sorted(DBTaskResult.objects.values_list("status", flat=True)))
    assert left == [["FAILED", "READY", "SUCCESSFUL"], ["FAILED", "READY"], ["READY"]]


def test_an_idle_worker_only_reads():
    Worker().turn()
    with CaptureQueriesContext(connection) as queries:
        assert Worker().turn() > 0
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}


def test_the_worker_outlives_a_database_outage(monkeypatch):
    def down(*_):
        raise OperationalError("connection refused")

    double.enqueue(21)
    worker = Worker()
    monkeypatch.setattr(connection, "close", lambda: None)  # it holds the test's transaction
    with connection.execute_wrapper(down):
        assert worker.turn() > 0
    worker.turn()
    assert DBTaskResult.objects.get().return_value == 42


def test_only_stale_temporary_files_are_removed(tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "FILE_UPLOAD_TEMP_DIR", tmp_path)
    (tmp_path / "old.tabular").mkdir()
    for name in ("old.upload", "new.upload", "old.other", "old.tabular/tab"):
        (tmp_path / name).touch()
    for path in tmp_path.glob("old.*"):
        os.utime(path, (0, time.time() - upkeep.STALE_SECONDS - 1))

    Worker().turn()

    assert sorted(path.name for path in tmp_path.iterdir()) == ["new.upload", "old.other"]


def living(site):
    """The ids of the server's processes."""
    listed = subprocess.run(["ps", "-A", "-o", "pid=,pgid=,stat="], capture_output=True, text=True, check=True).stdout
    rows = map(str.split, listed.splitlines())
    return {int(pid) for pid, group, state in rows if int(group) == site.process.pid and not state.startswith("Z")}


def is_described(site):
    file = site.admin.add_file(site.admin.create_dataset(), "tides.csv", b"a,b\n1,2\n")
    return wait_until(lambda: site.admin.get(f"files/{file}/dataTables").is_success, "the description")


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_the_servers_worker_is_replaced_when_it_dies_and_ends_with_the_server(fresh, how):
    fresh.start()
    wait_until(lambda: len(living(fresh)) == 4, "the master, two web workers and the background worker")
    for pid in living(fresh) - {fresh.process.pid}:
        os.kill(pid, signal.SIGKILL)
    assert is_described(fresh)

    fresh.process.send_signal(how)

    wait_until(lambda: not living(fresh), "every process to end")


def test_a_worker_runs_alone_until_it_is_stopped(fresh):
    assert "database is not ready" in fresh.run("worker").stderr
    fresh.run("setup")
    stale = fresh.home / "tmp" / "left.upload"
    stale.touch()
    os.utime(stale, (0, 0))
    command = [sys.executable, "-m", "dataverse_py", "worker"]
    with subprocess.Popen(command, env=fresh.environment, cwd=REPOSITORY) as worker:
        try:
            wait_until(lambda: not stale.exists(), "the worker's first round")
        finally:
            worker.terminate()
    assert worker.returncode == 0
