from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from apps.ckan_api.protocol.inputs import MISSING, Input, as_text, objects, read_inputs, reference, text
from apps.ckan_api.protocol.registry import reads, writes
from apps.core.errors import Invalid, InvalidFields
from apps.core.principal import Principal
from apps.core.text import as_uuid
from apps.operations.models import TaskStatus
from apps.operations.task_statuses import Report, access_task_status, delete_task_status, save_reports
from apps.packages.times import timestamp
from exporters.dataverse_json import Json


def _uuid(value: Any) -> UUID:
    found = as_uuid(as_text(value))
    if found is None:
        raise Invalid("Must be a UUID")
    return found


def _moment(value: Any) -> datetime:
    try:
        moment = datetime.fromisoformat(as_text(value))
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise Invalid("Must be a time such as 2025-01-31T12:00:00") from None


def _plain(value: Any) -> Any:
    if not isinstance(value, str | int | float | dict | list):
        raise Invalid("Must be text or JSON")
    return value


OUTCOME = ("value", "state", "error")
REPORT = {
    "id": Input("UUID", "The status's id. Without one, entity_id, task_type and key name it.", _uuid),
    "entity_id": reference("The id of what the task works on."),
    "entity_type": reference("What kind of thing that is, such as resource."),
    "task_type": reference("The kind of task."),
    "key": reference("What of the task this tells."),
    "value": Input("any", "What the task found.", _plain),
    "state": text("How far the task is."),
    "error": Input("any", "What went wrong.", _plain),
    "last_updated": Input("time", "When, in UTC unless it has a zone. The default is now.", _moment),
}


@reads(
    id=text("The status's id, in place of the other three."),
    entity_id=text("The id of what the task works on."),
    task_type=text("The kind of task."),
    key=text("What of the task the status tells."),
)
def task_status_show(
    principal: Principal, id: str | None, entity_id: str | None, task_type: str | None, key: str | None
) -> Json:
    """Show a task status. A package's or a resource's is for those who may see that, and any other for superusers."""
    if id:
        return _status_json(access_task_status(principal, uuid=as_uuid(id)))
    names = {"entity_id": entity_id, "task_type": task_type, "key": key}
    if missing := {name: [MISSING] for name, value in names.items() if not value}:
        raise InvalidFields(missing)
    return _status_json(access_task_status(principal, **names))


@writes(**REPORT)
def task_status_update(principal: Principal, given: Mapping[str, Any]) -> Json:
    """Create or change a task status. For superusers."""
    return _status_json(save_reports(principal, [_report(given)])[0])


@writes(data=objects("Task statuses, as task_status_update takes them.", required=True))
def task_status_update_many(principal: Principal, data: list[Json]) -> list[Json]:
    """Create or change task statuses, all or none. For superusers."""
    return [_status_json(status) for status in save_reports(principal, [_report(one) for one in data])]


@writes(id=reference("The status's id."))
def task_status_delete(principal: Principal, id: str) -> None:
    """Delete a task status. For superusers."""
    delete_task_status(principal, id)


def _report(given: Mapping[str, Any]) -> Report:
    values = read_inputs(REPORT, given)
    outcome = {name: values.pop(name) for name in OUTCOME}
    return Report(uuid=values.pop("id"), outcome={name: outcome[name] for name in OUTCOME if name in given}, **values)


def _status_json(status: TaskStatus) -> Json:
    return {
        "id": str(status.uuid),
        "entity_id": status.entity_id,
        "entity_type": status.entity_type,
        "task_type": status.task_type,
        "key": status.key,
        **dict.fromkeys(OUTCOME),
        **status.outcome,
        "last_updated": timestamp(status.last_updated),
    }
