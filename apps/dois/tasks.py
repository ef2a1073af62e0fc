"""The background task that talks to DataCite. What is due is kept in the registrations, so no outage outlasts it."""

import logging
from datetime import UTC, datetime, time, timedelta
from time import monotonic

from django.db import InterfaceError, OperationalError
from django.db.models import F, QuerySet
from django.utils import timezone
from django_tasks import TaskResultStatus, task
from django_tasks_db.models import DBTaskResult

from apps.core.errors import Refused, Unavailable
from apps.core.exclusion import one_at_a_time
from apps.core.site_settings import PID_AUTHORITY
from apps.datasets.models import Dataset
from apps.datasets.public_changes import next_embargo_ends
from apps.dois.converging import converge
from apps.dois.datacite import NOTHING, is_set_up
from apps.dois.models import Registration

TURN_SECONDS = 5  # then the other tasks get theirs
# The first wait, which doubles with each failure, and the longest.
AFTER_OUTAGE = timedelta(seconds=2), timedelta(minutes=10)
AFTER_REFUSAL = timedelta(minutes=5), timedelta(days=1)

logger = logging.getLogger(__name__)


@task()
def send_dois(outages: int = 0) -> None:
    """During an outage one DOI is tried after each pause, however many are due."""
    until = monotonic() + TURN_SECONDS
    with one_at_a_time("dois", wait=False) as taken:  # two calls about one DOI must not overtake each other
        while taken and is_set_up() and monotonic() < until and (registration := _due().first()):
            if not _attempt(registration):
                if not _turns(TaskResultStatus.READY).exists():
                    send_dois.using(run_after=timezone.now() + _wait(AFTER_OUTAGE, outages)).enqueue(outages + 1)
                return
            outages = 0


def queue_due_dois() -> None:
    if is_set_up() and _due().exists() and not _turns(TaskResultStatus.READY, TaskResultStatus.RUNNING).exists():
        send_dois.enqueue()


def end_pause() -> None:
    _turns(TaskResultStatus.READY).update(run_after=timezone.now())


def _turns(*statuses: str) -> QuerySet[DBTaskResult[..., None]]:
    return DBTaskResult.objects.filter(task_path=send_dois.module_path, status__in=statuses)


def _due() -> QuerySet[Registration]:
    return Registration.objects.filter(due_at__lte=timezone.now()).order_by("due_at")


def _attempt(registration: Registration) -> bool:
    """Returns whether DataCite is in service. The dataset is read after the ticket, so it is at least as new."""
    row = Registration.objects.filter(pk=registration.pk)
    unchanged = row.filter(ticket=registration.ticket)
    if not registration.state and registration.doi.partition("/")[0] == PID_AUTHORITY.default != PID_AUTHORITY():
        unchanged.delete()  # of the test prefix, from before the account's was set
        return True
    dataset = Dataset.objects.select_related("released").filter(pid_key=registration.pid_key).first()
    opens = dataset and dataset.released_id and next_embargo_ends([dataset.pk]).get(dataset.pk)
    try:
        held = converge(registration, dataset)
    except (OperationalError, InterfaceError):
        raise
    except Exception as error:
        _note_failure(registration, error)
        return not isinstance(error, Unavailable)
    sent = dataset.released_id or 0 if dataset else 0
    row.update(state=held.state, url=held.url, sent_version_id=sent, confirmed_at=timezone.now(), failures=0, error="")
    if dataset is None and held == NOTHING:
        unchanged.delete()
    else:
        again = datetime.combine(opens, time(), UTC) if opens else None
        unchanged.update(dataset=dataset, due_at=again, taken_over=False)
    return True


def _note_failure(registration: Registration, error: Exception) -> None:
    expected = isinstance(error, Refused | Unavailable)
    message = str(error) if expected else "It failed unexpectedly. The server's log has the details."
    logger.warning("The DOI %s could not be sent: %s", registration, error, exc_info=not expected)
    wait = _wait(AFTER_OUTAGE if isinstance(error, Unavailable) else AFTER_REFUSAL, registration.failures)
    row = Registration.objects.filter(pk=registration.pk)
    row.update(failures=F("failures") + 1, error=message.replace("\0", ""))
    row.filter(ticket=registration.ticket).update(due_at=timezone.now() + wait)


def _wait(bounds: tuple[timedelta, timedelta], failures: int) -> timedelta:
    return min(bounds[0] * (1 << min(failures, 20)), bounds[1])
