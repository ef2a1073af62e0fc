"""Takes tasks from django-tasks' table and runs them.

A running task is leased: its `run_after` says when others may take its worker for dead.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from threading import Event, Thread
from typing import Any, cast

from django.db import Error as DatabaseError
from django.db import connection
from django.db.models import QuerySet
from django.utils import timezone
from django_tasks import TaskContext, TaskResult, TaskResultStatus
from django_tasks_db.models import DBTaskResult

from apps.core import limits

LEASE = timedelta(seconds=30)
RETRY_DELAY = timedelta(seconds=15)
KEEP_SUCCESSFUL = timedelta(hours=1)
KEEP_FAILED = timedelta(days=14)
STOPPING = Event()  # set when the worker in this process is told to stop

Job = DBTaskResult[Any, Any]

logger = logging.getLogger(__name__)


class WorkerDied(Exception):
    """Recorded on a task whose worker stopped renewing the lease."""


def _first_of_all() -> Job | None:
    return DBTaskResult.objects.ready().first()


def run_next_task(worker: str, pick: Callable[[], Job | None] = _first_of_all) -> bool:
    """Returns whether there was one. Looking only reads, so an idle worker never takes SQLite's write lock."""
    row = pick()
    if row is None:
        return False
    now = timezone.now()
    claim = {"status": TaskResultStatus.RUNNING, "started_at": now, "run_after": now + LEASE}
    if _unchanged(row).update(**claim, worker_ids=[*row.worker_ids, worker]):
        row.refresh_from_db()
        try:
            with _leased(row):
                row.set_successful(_call(row))
        except BaseException as error:  # a library may call sys.exit, or panic in Rust
            # The signal that stops the worker can reach a process of the task's a moment sooner.
            if STOPPING.wait(1 if isinstance(error, InterruptedError) else 0):
                _release(row)
            else:
                logger.exception("The task %s failed on attempt %d.", row.task_path, len(row.worker_ids))
                _retry_or_fail(row, error, RETRY_DELAY * len(row.worker_ids))
    return True


def release_tasks(worker: str) -> None:
    """Put back the tasks that the worker is running, at no cost in attempts."""
    for row in list(DBTaskResult.objects.running()):
        if row.worker_ids[-1:] == [worker]:
            _release(row)


def recover_abandoned_tasks() -> None:
    for row in list(DBTaskResult.objects.running().filter(run_after__lt=timezone.now())):
        logger.warning("The worker of the task %s died on attempt %d.", row.task_path, len(row.worker_ids))
        _retry_or_fail(row, WorkerDied(), timedelta())


def prune_finished_tasks() -> None:
    now, tasks = timezone.now(), DBTaskResult.objects
    old = tasks.successful().filter(finished_at__lt=now - KEEP_SUCCESSFUL)
    old |= tasks.failed().filter(finished_at__lt=now - KEEP_FAILED)
    if old.exists():
        old.delete()


def _unchanged(row: Job) -> QuerySet[Job]:
    """The row, unless another worker has moved it on since it was read."""
    return DBTaskResult.objects.filter(pk=row.pk, status=row.status, started_at=row.started_at)


def _release(row: Job) -> None:
    _unchanged(row).update(status=TaskResultStatus.READY, run_after=timezone.now(), worker_ids=row.worker_ids[:-1])


def _call(row: Job) -> Any:
    task, result = row.task, cast(TaskResult[Any], row.task_result)
    context = [TaskContext(task_result=result)] if task.takes_context else []
    return task.call(*context, *result.args, **result.kwargs)


def _retry_or_fail(row: Job, error: BaseException, delay: timedelta) -> None:
    if len(row.worker_ids) < limits.TASK_ATTEMPTS:
        _unchanged(row).update(status=TaskResultStatus.READY, run_after=timezone.now() + delay)
    else:
        row.set_failed(error)


@contextmanager
def _leased(row: Job) -> Iterator[None]:
    done, running = Event(), _unchanged(row)

    def renew() -> None:
        while not done.wait(LEASE.total_seconds() / 4):
            with suppress(DatabaseError):  # the next renewal may get through
                running.update(run_after=timezone.now() + LEASE)
            connection.close()

    Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        done.set()
