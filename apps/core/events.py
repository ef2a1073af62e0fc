"""The event log. A use case records its event in the transaction that makes the change."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum, auto
from uuid import UUID, uuid4

from django.db.models import Model, QuerySet
from django_filters import CharFilter, ChoiceFilter, FilterSet

from apps.core.filters import id_filter, moment_filter
from apps.core.models import Event
from apps.core.principal import Principal, require_superuser


class Verb(StrEnum):
    CREATED = auto()
    UPDATED = auto()
    DELETED = auto()
    PUBLISHED = auto()
    DRAFT_DELETED = auto()
    FILES_ADDED = auto()
    FILE_UPDATED = auto()
    FILE_REMOVED = auto()
    ACCESS_REQUESTED = auto()
    ACCESS_REJECTED = auto()
    SUBMITTED = auto()
    RETURNED = auto()
    LOCKED = auto()
    UNLOCKED = auto()
    DEACCESSIONED = auto()
    MOVED = auto()
    LINKED = auto()
    UNLINKED = auto()
    REINDEXED = auto()
    ROLE_GRANTED = auto()
    ROLE_REVOKED = auto()
    MEMBERS_ADDED = auto()
    MEMBER_REMOVED = auto()
    TOKEN_ISSUED = auto()
    TOKEN_DELETED = auto()


# Views of the log that are written with the event, because they keep what its subject was like just then. They belong
# to higher layers, so each adds itself at start-up. They are those of community, harvesting and dois.
PROJECTIONS: list[Callable[[Principal, Event], None]] = []


_write: ContextVar[UUID | None] = ContextVar("write", default=None)


@contextmanager
def one_write() -> Iterator[None]:
    """For a front door whose one call runs several use cases: their events then count as one change to each subject."""
    token = _write.set(uuid4())
    try:
        yield
    finally:
        _write.reset(token)


def current_write() -> UUID | None:
    """None outside `one_write`, where each event is a change of its own."""
    return _write.get()


def record_event(principal: Principal, verb: Verb, subject: Model, **detail: object) -> None:
    event = Event.objects.create(
        actor=principal.identifier,
        verb=verb,
        subject_type=subject._meta.model_name or "",
        subject_id=subject.pk,
        subject=str(subject)[:300],
        detail=detail,
    )
    for project in PROJECTIONS:
        project(principal, event)


class EventFilter(FilterSet):
    actor = CharFilter(help_text="Who did it, such as @name.")
    verb = ChoiceFilter(choices=[(verb.value, verb.value) for verb in Verb], help_text="What they did.")
    subjectType = CharFilter("subject_type", help_text="To what kind of thing, such as dataset or user.")
    subjectId = id_filter("subject_id", "To the thing with this id.")
    since = moment_filter("at", "gte")
    until = moment_filter("at", "lt")


def all_events(principal: Principal) -> QuerySet[Event]:
    """Newest first."""
    require_superuser(principal)
    return Event.objects.order_by("-pk")
