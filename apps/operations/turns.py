"""Orders the tables that wait to be described, so that their depositors take turns."""

import time
from collections import defaultdict, deque
from itertools import count
from uuid import UUID

from django.db.models import BigIntegerField, F, OuterRef, QuerySet, Subquery, Window
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce, RowNumber
from django_tasks_db.models import DBTaskResult

from apps.core.disk import has_room
from apps.files.models import DataFile
from apps.operations.queue import Job
from apps.tabular.tasks import describe_table

SMALL_BYTES = 2**20
PLAN_SECONDS = 0.5  # how long a newcomer can go unnoticed
PLANNED_TABLES = 100  # of each depositor


class TableTurns:
    """Picks among either the small or the large tables: the oldest of the depositor who was served longest ago."""

    def __init__(self, *, large: bool) -> None:
        self._large = large
        self._planned: dict[int | None, deque[UUID]] = {}
        self._plan_expires = 0.0
        self._last_turn: dict[int | None, int] = {}
        self._turns = count(1)

    def __call__(self) -> Job | None:
        if not has_room():  # reading it would fail for good, or take the room that deletions need
            return None
        if self._plan_expires <= time.monotonic() or not self._planned:
            self._plan()
        while self._planned:
            depositor = min(self._planned, key=lambda one: self._last_turn.get(one, 0))
            job_id = self._planned[depositor].popleft()
            if not self._planned[depositor]:
                del self._planned[depositor]
            if job := _waiting().filter(pk=job_id).first():  # unless it was cancelled, or another worker has it
                self._last_turn[depositor] = next(self._turns)
                return job
        return None

    def _plan(self) -> None:
        """Reads the whole queue, so a very long one is read less often."""
        began, planned = time.monotonic(), defaultdict[int | None, deque[UUID]](deque)
        if _waiting().exists():
            for job_id, depositor in self._oldest_of_each_depositor():
                planned[depositor].append(job_id)
        ended = time.monotonic()
        self._planned, self._plan_expires = dict(planned), ended + max(PLAN_SECONDS, 5 * (ended - began))

    def _oldest_of_each_depositor(self) -> list[tuple[UUID, int | None]]:
        file = DataFile.objects.filter(pk=OuterRef("file_id"))
        jobs = _waiting().annotate(file_id=Cast(KT("args_kwargs__args__0"), BigIntegerField()))
        sized = jobs.annotate(
            # The task of a deleted file has nothing to read, and so is small.
            size=Coalesce(Subquery(file.values("size")), 0, output_field=BigIntegerField()),
            depositor=Subquery(file.values("creator_id")),
        )
        mine = sized.filter(size__gt=SMALL_BYTES) if self._large else sized.filter(size__lte=SMALL_BYTES)
        placed = mine.annotate(place=Window(RowNumber(), partition_by=F("depositor"), order_by="enqueued_at"))
        return list(placed.filter(place__lte=PLANNED_TABLES).order_by("enqueued_at").values_list("pk", "depositor"))


def _waiting() -> QuerySet[Job]:
    return DBTaskResult.objects.ready().filter(task_path=describe_table.module_path)
