"""Use cases and reads for what outside tools report. Only superusers write."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from django.db import IntegrityError, transaction
from django.utils import timezone

from apps.core import limits
from apps.core.errors import Conflict, NotFound, TooLarge
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.core.text import as_uuid
from apps.core.validation import check_fields
from apps.operations.models import TaskStatus
from apps.packages.repositories import access_package, access_resource


@dataclass(frozen=True, kw_only=True)
class Report:
    uuid: UUID | None
    entity_id: str
    entity_type: str
    task_type: str
    key: str
    outcome: Mapping[str, object]  # what it leaves out stays
    last_updated: datetime | None


@transaction.atomic
def save_reports(principal: Principal, reports: Sequence[Report]) -> list[TaskStatus]:
    """Each changes the status that has its id, or else its entity, task type and key, or makes a new one."""
    require_superuser(principal)
    if len(reports) > limits.TASK_STATUSES:
        raise TooLarge(f"At most {limits.TASK_STATUSES:,} task statuses can be saved at once.")
    return [_save(principal, report) for report in reports]


@transaction.atomic
def delete_task_status(principal: Principal, reference: str) -> None:
    require_superuser(principal)
    status = access_task_status(principal, uuid=as_uuid(reference))
    record_event(principal, Verb.DELETED, status)
    status.delete()


def access_task_status(principal: Principal, **wanted: object) -> TaskStatus:
    """A package's or a resource's is for those who may see that. Any other is for superusers."""
    status = TaskStatus.objects.filter(**wanted).first()
    if status is None:
        raise NotFound("Task status was not found.")
    for access in (access_package, access_resource):
        with suppress(NotFound):
            access(principal, status.entity_id)
            return status
    require_superuser(principal)
    return status


def _save(principal: Principal, report: Report) -> TaskStatus:
    names = {"entity_id": report.entity_id, "task_type": report.task_type, "key": report.key}
    named = names | {"entity_type": report.entity_type}
    check_fields(TaskStatus(**named))
    if len(json.dumps(report.outcome)) > limits.TASK_STATUS_CHARACTERS:
        raise TooLarge(
            f"A task status's value, state and error hold at most {limits.TASK_STATUS_CHARACTERS:,} characters."
        )
    try:
        wanted = {"uuid": report.uuid} if report.uuid else names
        status, _ = TaskStatus.objects.select_for_update().get_or_create(defaults=named, **wanted)
        for name, value in named.items():
            setattr(status, name, value)
        status.outcome |= report.outcome
        status.last_updated = report.last_updated or timezone.now()
        status.save()
    except IntegrityError:
        raise Conflict("A task status with another id has that entity_id, task_type and key.") from None
    record_event(principal, Verb.UPDATED, status)
    return status
