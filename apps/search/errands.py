"""Decides whether a search indexes before it answers, and what. All that is here only reads."""

from dataclasses import dataclass

from django.db.models import Exists, OuterRef, Q, QuerySet

from apps.core.events import Verb
from apps.core.models import Event
from apps.core.running_jobs import is_long_job_running
from apps.datasets.models import Dataset
from apps.search.backlog import next_marks
from apps.search.staleness import Outdated
from apps.tree.models import Node


@dataclass(frozen=True)
class Errand:
    """The batch that a search may run."""

    awaited: QuerySet[Event] | None  # it need not run once another process has followed these; None for a rebuild
    only_publications: bool = False

    @property
    def is_urgent(self) -> bool:
        """Scripts search for what they have just published."""
        return self.awaited is None or self.awaited.filter(verb=Verb.PUBLISHED).exists()

    @property
    def is_done(self) -> bool:
        return self.awaited is not None and not self.awaited.exists()


def errand_to_rebuild(most: int) -> Errand | bool:
    """Returns False, unless the whole site fits into one batch."""
    return not Node.objects.all()[most + 1 : most + 2].exists() and Errand(None)


def errand_to_update(newest_event: int, most: int, *, has_backlog: bool, drafts: bool) -> Errand | bool:
    """Where a search is to run no batch, it returns whether the index is complete for that search."""
    pending = Event.objects.filter(pending=True, pk__lte=newest_event)
    publications = pending.filter(verb=Verb.PUBLISHED).exclude(detail__has_key="imported")
    marks = len(next_marks(most + 1)) if has_backlog else 0
    if marks <= most and not is_long_job_running():
        relevant = pending if drafts else _without_draft_work(pending)
        if len(events := list(relevant[: most + 1])) <= most:
            outdated = Outdated()
            outdated.follow_all(events)
            node_ids, left = outdated.take(most - marks) if events else (set(), [])
            if not left:
                return Errand(relevant) if node_ids or marks else True
    return publications.exists() and Errand(publications, only_publications=True)


def _without_draft_work(events: QuerySet[Event]) -> QuerySet[Event]:
    """Leaves out what happened to datasets that have no release, except the loss of that release."""
    unreleased = Exists(Dataset.objects.filter(pk=OuterRef("subject_id"), released=None))
    return events.filter(~Q(unreleased, subject_type="dataset") | Q(verb__in=[Verb.DEACCESSIONED, Verb.DELETED]))
