"""Divides the background work into lanes. Each has a thread, so work waits only for that of its own lane.

A task's lane follows from its path. It is not stored: every task is in the queue `default`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from django.db.models import Q
from django_tasks_db.models import DBTaskResult

from apps.core.disk import refill_reserve
from apps.core.mail import deliver
from apps.dois.tasks import send_dois
from apps.operations import upkeep
from apps.operations.memory import TRIM_SECONDS, trim_heap
from apps.operations.queue import Job, recover_abandoned_tasks
from apps.operations.turns import TableTurns
from apps.tabular.reader import end_idle_reader
from apps.tabular.tasks import describe_table
from apps.users.invitations import send_invitation

MAIL = Q(task_path__in=[deliver.module_path, send_invitation.module_path])
DOIS = Q(task_path=send_dois.module_path)
TABLES = Q(task_path=describe_table.module_path)


@dataclass(frozen=True)
class Lane:
    name: str
    chores: upkeep.Chores = field(default_factory=dict)
    pick_task: Callable[[], Job | None] = lambda: None


def all_lanes() -> list[Lane]:
    return [
        Lane("housekeeping", {recover_abandoned_tasks: 5, refill_reserve: 5, trim_heap: TRIM_SECONDS}),
        Lane("mail", pick_task=partial(_oldest, MAIL)),
        Lane("DOIs", upkeep.DOI_CHORES, partial(_oldest, DOIS)),
        Lane("indexing", upkeep.INDEX_CHORES),
        Lane("harvesting", upkeep.HARVEST_CHORES),
        Lane("small tables", {end_idle_reader: 1}, TableTurns(large=False)),
        Lane("large tables", {end_idle_reader: 1}, TableTurns(large=True)),
        Lane("clean-up", upkeep.CLEAN_UP_CHORES, partial(_oldest, ~(MAIL | DOIS | TABLES))),
    ]


def _oldest(tasks: Q) -> Job | None:
    """The queue's index is by priority, and tables have the lowest. So this passes over them without reading them."""
    return DBTaskResult.objects.ready().filter(tasks, priority__gt=describe_table.priority).first()
