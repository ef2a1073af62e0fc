"""Decides whether a search indexes before it answers, and what.

All that is here only reads, and cheaply, because every search pays for it for as long as the index lags.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from django.db.models import Exists, OuterRef, Q, QuerySet

from apps.core.events import Verb
from apps.core.models import Event
from apps.core.prepared import prepared
from apps.core.running_jobs import is_long_job_running
from apps.datasets.models import Dataset
from apps.search.backlog import count_marks
from apps.search.staleness import Outdated
from apps.tree.models import Node

SEARCH_BATCH = 250


@dataclass(frozen=True)
class Errand:
    """The batch that a search may run."""

    awaited: Sequence[Event] | None  # it need not run once another process has followed these; None for a rebuild
    only_publications: bool = False

    @property
    def is_urgent(self) -> bool:
        """Scripts search for what they have just published."""
        return self.awaited is None or any(event.verb == Verb.PUBLISHED for event in self.awaited)

    @property
    def is_done(self) -> bool:
        if self.awaited is None:
            return False
        return not Event.objects.filter(pk__in=[event.pk for event in self.awaited], pending=True).exists()


def errand_to_rebuild(most: int) -> Errand | bool:
    """Returns False, unless the whole site fits into one batch."""
    return not _node_ids()[most + 1 :] and Errand(None)


def errand_to_update(checkpoint: str, most: int, *, has_backlog: bool, drafts: bool) -> Errand | bool:
    """Where a search is to run no batch, it returns whether the index is complete for that search."""
    marks = count_marks(most + 1) if has_backlog else 0
    if marks <= most and not is_long_job_running():
        events = _pending_events() if drafts else _pending_events_without_draft_work()
        if len(events) <= most:
            nodes = _count_outdated(checkpoint, tuple(events), most - marks) if events else 0
            if nodes + marks <= most:
                return Errand(events) if nodes or marks else True
    publications = _pending_publications()
    return bool(publications) and Errand(publications, only_publications=True)


@lru_cache(maxsize=2)
def _count_outdated(checkpoint: str, events: tuple[Event, ...], most: int) -> int:
    """Counts up to one more than `most`. The checkpoint is in the key because a restored database reuses ids."""
    outdated = Outdated()
    outdated.follow_all(events)
    node_ids, left = outdated.take(most)
    return most + 1 if left else len(node_ids)


def _pending() -> QuerySet[Event]:
    return Event.objects.filter(pending=True).only("verb", "subject_type", "subject_id", "detail").order_by("-pk")


@prepared
def _pending_events() -> QuerySet[Event]:
    return _pending()[: SEARCH_BATCH + 1]


@prepared
def _pending_events_without_draft_work() -> QuerySet[Event]:
    """Leaves out what happened to datasets that have no release, except the loss of that release."""
    unreleased = Q(Exists(Dataset.objects.filter(pk=OuterRef("subject_id"), released=None)), subject_type="dataset")
    return _pending().filter(~unreleased | Q(verb__in=[Verb.DEACCESSIONED, Verb.DELETED]))[: SEARCH_BATCH + 1]


@prepared
def _pending_publications() -> QuerySet[Event]:
    return _pending().filter(verb=Verb.PUBLISHED).exclude(detail__has_key="imported")[:SEARCH_BATCH]


@prepared
def _node_ids() -> QuerySet[Node, int]:
    return Node.objects.values_list("pk", flat=True)[: SEARCH_BATCH + 2]
