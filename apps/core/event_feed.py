"""Follows the event log from within one process, for what that process keeps in memory. It writes nothing."""

import time
from datetime import datetime
from typing import NamedTuple

from django.db.models import QuerySet

from apps.core.filters import among
from apps.core.models import Event

MOST_EVENTS = 20_000  # past these, starting afresh is the cheaper way
# On PostgreSQL an event can commit after later ones. An id that stays unused for this long was rolled back.
GAP_SECONDS = 3600


class Change(NamedTuple):
    id: int
    at: datetime
    verb: str
    subject_type: str
    subject_id: int
    subject: str


class EventFeed:
    """Gives each committed event once. One thread at a time may use it."""

    def __init__(self) -> None:
        self._last: Change | None = None
        self._gaps: dict[int, float] = {}  # when each missing id was first noticed

    def read_new(self) -> list[Change] | None:
        """The events since the last call. None says that anything may have changed, as on the first call."""
        changes = self._read_after(self._last) if self._last else None
        if changes is None:
            self._start()
        return changes

    def _read_after(self, last: Change) -> list[Change] | None:
        self._gaps = {pk: since for pk, since in self._gaps.items() if time.monotonic() - since < GAP_SECONDS}
        found = _changes(Event.objects.filter(pk__gte=last.id).order_by("pk")[:MOST_EVENTS])
        if found[:1] != [last] or found[-1].id - last.id >= MOST_EVENTS - 1:
            return None  # the database has been exchanged, or much has happened
        new = found[1:]
        late = _changes(Event.objects.filter(pk__in=among([*self._gaps]))) if self._gaps else []
        for change in late:
            del self._gaps[change.id]
        if new:
            self._note_gaps(last.id, new[-1].id, {change.id for change in new})
            self._last = new[-1]
        return late + new

    def _start(self) -> None:
        self._last, self._gaps = next(iter(_changes(Event.objects.order_by("-pk")[:1])), None), {}
        if self._last:
            after = max(self._last.id - MOST_EVENTS, 0)
            self._note_gaps(after, self._last.id, set(Event.objects.filter(pk__gt=after).values_list("pk", flat=True)))

    def _note_gaps(self, after: int, before: int, seen: set[int]) -> None:
        self._gaps |= dict.fromkeys(set(range(after + 1, before)) - seen, time.monotonic())


def _changes(events: QuerySet[Event]) -> list[Change]:
    return [Change(*row) for row in events.values_list(*Change._fields)]
