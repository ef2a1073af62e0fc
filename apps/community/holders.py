"""What holds datasets and has members: a topic or an organization. One name never means both."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal
from uuid import UUID

from django.db.models import QuerySet

from apps.community.models.topics import Topic
from apps.community.topics.repositories import MISSING, access_topic, members_of_topics, subtopics_of
from apps.core.errors import NotFound
from apps.core.paging import read_in_batches
from apps.core.principal import Principal
from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse
from apps.packages.directory import packages_in
from apps.packages.members import members_of
from apps.packages.organizations import access_organization, organizations


@dataclass(frozen=True)
class Member:
    kind: Literal["user", "package", "group"]
    uuid: UUID
    capacity: str


def access_holder(principal: Principal, reference: str) -> Topic | Dataverse:
    with suppress(NotFound):
        return access_topic(principal, reference)
    with suppress(NotFound):
        return access_organization(principal, reference)
    raise NotFound(MISSING)


def holdings(principal: Principal, holder: Topic | Dataverse) -> QuerySet[Dataset]:
    """Those that the principal may see, the newest first."""
    return packages_in(principal, "topics" if isinstance(holder, Topic) else "parent", holder.pk)


def all_members(principal: Principal, holder: Topic | Dataverse, kind: str | None = None) -> Iterator[Member]:
    if kind in (None, "user"):
        users = members_of_topics([holder]) if isinstance(holder, Topic) else members_of([holder])
        yield from (Member("user", user.uuid, capacity) for user, capacity in users[holder.pk].items())
    if kind in (None, "group") and isinstance(holder, Topic):
        yield from (Member("group", one.uuid, capacity) for one, capacity in subtopics_of([holder])[holder.pk].items())
    elif kind in (None, "group"):
        yield from (Member("group", one.uuid, "child") for one in organizations().filter(parent_id=holder.pk))
    if kind in (None, "package"):
        for uuid, release in read_in_batches(holdings(principal, holder), "uuid", "released_id"):
            yield Member("package", uuid, "public" if release else "private")
