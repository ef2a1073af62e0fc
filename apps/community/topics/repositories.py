"""Reads of topics. `find_topic` serves use cases, which authorize; `access_topic` serves readers."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.db.models import F, QuerySet

from apps.community.models.topics import Subtopic, Topic, TopicMember
from apps.core.errors import NotFound
from apps.core.prepared import prepared_lookup
from apps.core.principal import Principal, require_signed_in
from apps.core.text import as_uuid
from apps.datasets.models import Dataset
from apps.packages.directory import Listing, listed, package_counts
from apps.packages.profiles import Capacity
from apps.users.models import User

MISSING = "Group was not found."


def active_topics() -> QuerySet[Topic]:
    return Topic.objects.filter(deleted_at=None)


def find_topic(reference: str, *, trashed: bool = False) -> Topic:
    """By id or by name. With `trashed`, it may be in the trash."""
    among, given = Topic.objects.all() if trashed else active_topics(), as_uuid(reference)
    found = (among.filter(uuid=given) if given else among.filter(name=reference)).first()
    if found is None:
        raise NotFound(MISSING)
    return found


def access_topic(principal: Principal, reference: str) -> Topic:
    """One in the trash shows only to its admins."""
    topic = find_topic(reference, trashed=True)
    if topic.deleted_at and capacity_in(principal, topic) != Capacity.ADMIN:
        raise NotFound(MISSING)
    return topic


def locked_topic(topic: Topic) -> Topic:
    """A fresh copy, which nobody else can change until the transaction ends."""
    found = Topic.objects.select_for_update(no_key=True).filter(pk=topic.pk).first()
    if found is None:
        raise NotFound(MISSING)
    return found


def list_topics(principal: Principal, listing: Listing) -> list[Topic]:
    return listed(
        active_topics(), listing, name="name", title="title", counts=lambda: package_counts(principal, "topics")
    )


def topics_of(datasets: Iterable[Dataset]) -> dict[int, list[Topic]]:
    """The active topics of each dataset, by its id, in one query."""
    found: dict[int, list[Topic]] = {dataset.pk: [] for dataset in datasets}
    for topic in _topics_holding(list(found)):
        found[topic.held].append(topic)
    return found


@prepared_lookup
def _topics_holding(dataset_ids: list[int]) -> QuerySet[Any]:
    return active_topics().filter(datasets__in=dataset_ids).annotate(held=F("datasets")).order_by("name")


def topics_open_to(principal: Principal, *, joined: bool) -> list[Topic]:
    """Those to which the principal may add datasets, or with `joined` only those of which they are a member."""
    if principal.is_superuser and not joined:
        return list(active_topics().order_by("name"))
    return list(active_topics().filter(members__user_id=principal.user_id or 0).order_by("name"))


def members_of_topics(topics: Iterable[Topic]) -> dict[int, dict[User, str]]:
    """By the topic's id, each active user with their capacity."""
    found = defaultdict[int, dict[User, str]](dict)
    members = TopicMember.objects.filter(topic__in=list(topics), user__is_active=True)
    for member in members.select_related("user").order_by("pk"):
        found[member.topic_id][member.user] = member.capacity
    return found


def subtopics_of(topics: Iterable[Topic]) -> dict[int, dict[Topic, str]]:
    """By the topic's id, each active topic in it with its capacity."""
    found = defaultdict[int, dict[Topic, str]](dict)
    links = Subtopic.objects.filter(topic__in=list(topics), inner__deleted_at=None)
    for link in links.select_related("inner").order_by("pk"):
        found[link.topic_id][link.inner] = link.capacity
    return found


def capacity_in(principal: Principal, topic: Topic) -> str | None:
    if principal.is_superuser:
        return Capacity.ADMIN
    return topic.members.filter(user_id=principal.user_id or 0).values_list("capacity", flat=True).first()


def require_topic_member(principal: Principal, topic: Topic) -> None:
    require_signed_in(principal)
    if capacity_in(principal, topic) is None:
        raise principal.denied()


def require_topic_admin(principal: Principal, topic: Topic) -> None:
    require_signed_in(principal)
    if capacity_in(principal, topic) != Capacity.ADMIN:
        raise principal.denied()
