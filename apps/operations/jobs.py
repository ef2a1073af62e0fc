"""The task queue as superusers see it."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import QuerySet
from django_tasks import DEFAULT_TASK_QUEUE_NAME, TaskResultStatus
from django_tasks_db.models import DBTaskResult

from apps.core.errors import NotFound, Refused
from apps.core.events import Verb
from apps.core.models import Event
from apps.core.principal import Principal, require_superuser
from apps.core.text import as_uuid
from apps.operations.queue import Job as Job
from apps.tabular.tasks import abandon_description, describe_table

# What to do in place of a task that something waits for. Each takes the task's arguments.
ON_CANCEL = {describe_table.module_path: abandon_description}


def waiting_jobs(principal: Principal, queues: Sequence[str] | None) -> QuerySet[Job]:
    """Oldest first, those that wait for another attempt included."""
    require_superuser(principal)
    waiting = DBTaskResult.objects.filter(status=TaskResultStatus.READY).order_by("enqueued_at")
    return waiting.filter(queue_name__in=queues) if queues else waiting


def access_job(principal: Principal, reference: str) -> Job:
    require_superuser(principal)
    job_id = as_uuid(reference)
    job = DBTaskResult.objects.filter(pk=job_id).first() if job_id else None
    if job is None:
        raise NotFound("Job was not found.")
    return job


def cancel_job(principal: Principal, reference: str) -> None:
    if not _cancel(principal, access_job(principal, reference)):
        raise Refused("Only a job that is waiting can be cancelled. This one has started or ended.")


def clear_jobs(principal: Principal, queues: Sequence[str] | None) -> list[str]:
    """Returns the queues' names. One transaction for each job, so that a long queue holds up no other write."""
    for job in list(waiting_jobs(principal, queues)):
        _cancel(principal, job)
    return list(queues or [DEFAULT_TASK_QUEUE_NAME])


@transaction.atomic
def _cancel(principal: Principal, job: Job) -> bool:
    """False if a worker has taken it meanwhile."""
    if not DBTaskResult.objects.filter(pk=job.pk, status=TaskResultStatus.READY).delete()[0]:
        return False
    if instead := ON_CANCEL.get(job.task_path):
        instead(*job.args_kwargs["args"], **job.args_kwargs["kwargs"])
    # Not through record_event, for a job's id is no number.
    subject = f"{job.task_path} {job.pk}"
    Event.objects.create(
        actor=principal.identifier, verb=Verb.DELETED, subject_type="job", subject_id=0, subject=subject
    )
    return True
