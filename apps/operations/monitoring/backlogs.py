"""How far the background work is behind."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Case, Count, F, Min, When
from django.utils import timezone
from django_tasks import TaskResultStatus
from django_tasks_db.models import DBTaskResult

from apps.core.models import Event
from apps.search.models import StaleNode


@dataclass(frozen=True)
class TaskBacklog:
    by_status: dict[str, int]
    wait: float


@dataclass(frozen=True)
class IndexBacklog:
    events: int
    nodes: int
    lag: float


def task_backlog() -> TaskBacklog:
    counts = dict(DBTaskResult.objects.order_by().values_list("status").annotate(Count("pk")))
    # A task that was put off has waited only since it became due.
    due = Case(When(run_after__lte=timezone.now(), then=F("run_after")), default=F("enqueued_at"))
    oldest = DBTaskResult.objects.ready().aggregate(due=Min(due))["due"]
    return TaskBacklog({status.lower(): counts.get(status, 0) for status in TaskResultStatus.values}, _age(oldest))


def index_backlog() -> IndexBacklog:
    pending = Event.objects.filter(pending=True)
    oldest = pending.order_by("pk").values_list("at", flat=True).first()
    return IndexBacklog(pending.count(), StaleNode.objects.count(), _age(oldest))


def _age(moment: datetime | None) -> float:
    return max((timezone.now() - moment).total_seconds(), 0) if moment else 0
