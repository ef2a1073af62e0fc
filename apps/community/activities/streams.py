"""Reads of activities, newest first. What the principal may see is decided in the query, and at the time of reading."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from apps.community.models.activities import SUBJECT_FIELDS, Activity, Subject
from apps.community.models.topics import Topic
from apps.core.errors import NotFound
from apps.core.principal import Principal, require_superuser
from apps.core.text import as_uuid
from apps.datasets.models import DatasetVersion, State
from apps.dataverses.models import Dataverse
from apps.packages.visibility import seen_inside
from apps.users.models import User

IN_TOPICS = Topic.datasets.through.objects


@dataclass(frozen=True)
class Stream:
    """The union of its sources. Each is read on its own, because joined by OR they could not use their indexes."""

    principal: Principal
    sources: Sequence[Q]
    with_hidden: bool = False  # what no account did: the operator's commands

    def only(self, condition: Q) -> "Stream":
        return replace(self, sources=[source & condition for source in self.sources])

    def ids(self, most: int) -> list[int]:
        found = (self._shown.filter(source).values_list("pk", flat=True)[:most] for source in self.sources)
        return sorted({pk for ids in found for pk in ids}, reverse=True)[:most]

    def page(self, offset: int, limit: int) -> list[Activity]:
        return load_activities(self.ids(offset + limit)[offset:])

    @cached_property
    def _shown(self) -> QuerySet[Activity]:
        activities = Activity.objects.filter(_visible_to(self.principal)).order_by("-pk")
        return activities if self.with_hidden else activities.filter(actor__isnull=False)


def stream_of(principal: Principal, subject: Subject, *, with_hidden: bool = False) -> Stream:
    """An organization's and a topic's include those of their datasets, and a user's what the user did."""
    if with_hidden:
        require_superuser(principal)
    sources = [_about(subject)]
    if isinstance(subject, Dataverse):
        sources.append(Q(owner=subject))
    elif isinstance(subject, Topic):
        sources.append(Q(dataset__in=IN_TOPICS.filter(topic=subject).values("dataset_id")))
    elif isinstance(subject, User):
        sources.append(Q(actor=subject))
    return Stream(principal, sources, with_hidden)


def stream_of_all_datasets(principal: Principal) -> Stream:
    # Not `dataset__isnull=False`, for which SQLite would read all of that column's index and sort it.
    return Stream(principal, [Q(organization=None, topic=None, user=None)])


def access_activity(principal: Principal, reference: str) -> Activity:
    given = as_uuid(reference)
    pk = Activity.objects.filter(uuid=given).values_list("pk", flat=True).first() if given else None
    if pk is None:
        raise NotFound("Activity was not found.")
    found = Stream(principal, [Q(pk=pk)], with_hidden=True).page(0, 1)
    if not found:
        raise principal.denied()
    return found[0]


def has_snapshot(activity: Activity) -> bool:
    """A draft is changed in place, so what it was like after each write is not kept."""
    return activity.posted is None and (activity.dataset_id is None or activity.version_id is not None)


def previous_snapshot(principal: Principal, activity: Activity) -> Activity:
    """The last earlier activity of the same subject that has a snapshot, of those that the principal may see."""
    kept = Q(posted__isnull=True) & (Q(version__isnull=False) if activity.dataset_id else Q())
    found = Stream(principal, [_about(activity.subject) & kept & Q(pk__lt=activity.pk)], with_hidden=True).page(0, 1)
    if not found:
        raise NotFound("There is no earlier state of this object to compare with.")
    return found[0]


def load_activities(ids: Sequence[int]) -> list[Activity]:
    related = ("actor", "version", "dataset__creator", *SUBJECT_FIELDS.values())
    return list(Activity.objects.filter(pk__in=ids).select_related(*related).order_by("-pk"))


def _about(subject: Subject) -> Q:
    return Q(**{SUBJECT_FIELDS[type(subject)]: subject})


def _visible_to(principal: Principal) -> Q:
    if principal.is_superuser:
        return Q()
    return (
        _refers("version", DatasetVersion.objects.filter(state=State.RELEASED))
        | seen_inside(principal, dataset="dataset_id", owner="owner_id")
        | _refers("organization", Dataverse.objects.filter(deleted_at=None))
        | _refers("topic", Topic.objects.filter(deleted_at=None))
        | _refers("user", User.objects.filter(is_active=True))
    )


def _refers(field: str, among: QuerySet[Any]) -> Q:
    """Not a join, with which SQLite reads all the activities of a set of datasets, and not only the newest of each."""
    return Q(**{f"{field}__isnull": False}) & Q(Exists(among.filter(pk=OuterRef(f"{field}_id"))))
