from collections.abc import Iterator

from apps.ckan_api.protocol.inputs import reference, texts
from apps.ckan_api.protocol.registry import reads, writes
from apps.core.paging import read_in_batches
from apps.core.principal import Principal
from apps.operations.jobs import Job, access_job, cancel_job, clear_jobs, waiting_jobs
from apps.packages.times import timestamp
from exporters.dataverse_json import Json

JOB = reference("The job's id.")
QUEUES = texts("The queues' names. The default is all of them.")


@reads(queues=QUEUES)
def job_list(principal: Principal, queues: list[str] | None) -> Iterator[Json]:
    """List the background jobs that are waiting. For superusers."""
    return map(_job_json, read_in_batches(waiting_jobs(principal, queues)))


@reads(id=JOB)
def job_show(principal: Principal, id: str) -> Json:
    """Show a job that is waiting, running or lately ended. For superusers."""
    return _job_json(access_job(principal, id))


@writes(id=JOB)
def job_cancel(principal: Principal, id: str) -> None:
    """Remove a job that is waiting. For superusers."""
    cancel_job(principal, id)


@writes(queues=QUEUES)
def job_clear(principal: Principal, queues: list[str] | None) -> list[str]:
    """Remove every job that is waiting, and give the queues' names. For superusers."""
    return clear_jobs(principal, queues)


def _job_json(job: Job) -> Json:
    """Never its arguments or its error, which can hold addresses and the text of a message."""
    return {
        "id": str(job.pk),
        "title": job.task_path.rpartition(".")[2],
        "created": timestamp(job.enqueued_at),
        "queue": job.queue_name,
        "state": job.status.lower(),
        "attempts": len(job.worker_ids),
    }
