"""Groups and organizations in answers. CKAN gives both one shape."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any
from uuid import UUID, uuid5

from apps.ckan_api.shapes.users import users_json
from apps.community.follower_counts import follower_counts
from apps.community.models.topics import Topic
from apps.community.topics.repositories import members_of_topics, subtopics_of
from apps.core.principal import Principal
from apps.dataverses.models import Dataverse
from apps.packages.directory import Holder, newest_packages, package_counts
from apps.packages.extras import as_extra_text
from apps.packages.members import members_of
from apps.packages.organizations import parents_of, title_of
from apps.packages.profiles import picture_of
from apps.packages.times import timestamp
from apps.users.models import User
from exporters.dataverse_json import Json

Group = Topic | Dataverse

PACKAGES_SHOWN = 10


@dataclass(frozen=True, kw_only=True)
class Parts:
    """What an answer holds besides the core fields."""

    package_count: bool = False
    followers: bool = False
    extras: bool = False
    tags: bool = False
    users: bool = False
    groups: bool = False
    packages: int = 0  # at most so many, the newest first


CORE = Parts()
WHOLE = Parts(package_count=True, followers=True, extras=True, users=True, groups=True, packages=PACKAGES_SHOWN)


def name_of(group: Group) -> str:
    return group.name if isinstance(group, Topic) else group.alias


def core_json(group: Group) -> Json:
    is_topic = isinstance(group, Topic)
    title = group.title if isinstance(group, Topic) else title_of(group)
    return {
        "id": str(group.uuid),
        "name": name_of(group),
        "title": title,
        "display_name": title or name_of(group),
        "description": group.description,
        "image_display_url": picture_of(group),
        "image_url": group.extras.get("image_url", ""),
        "type": group.extras.get("type", "group") if is_topic else "organization",
        "is_organization": not is_topic,
        "created": timestamp(group.created_at),
        "approval_status": group.extras.get("approval_status", "approved"),
        "state": "deleted" if group.deleted_at else "active",
    }


def brief_topic_json(topic: Topic) -> Json:
    """As a package lists it."""
    core = core_json(topic)
    return {key: core[key] for key in ("id", "name", "title", "display_name", "description", "image_display_url")}


def topics_json(principal: Principal, topics: Sequence[Topic], parts: Parts = WHOLE) -> list[Json]:
    """In a fixed number of queries."""
    members = members_of_topics(topics) if parts.users else {}
    return _groups_json(principal, topics, parts, "topics", members, subtopics_of(topics) if parts.groups else {})


def organizations_json(principal: Principal, dataverses: Sequence[Dataverse], parts: Parts = WHOLE) -> list[Json]:
    """In a fixed number of queries. As in CKAN, an organization's `groups` is the one that it is in."""
    members = members_of(dataverses) if parts.users else {}
    parents = {pk: {parent: "parent"} for pk, parent in parents_of(dataverses).items()} if parts.groups else {}
    return _groups_json(principal, dataverses, parts, "parent", members, parents)


def group_json(principal: Principal, group: Group, parts: Parts = WHOLE) -> Json:
    if isinstance(group, Topic):
        return topics_json(principal, [group], parts)[0]
    return organizations_json(principal, [group], parts)[0]


def membership_json(group: Group, kind: str, member: UUID, capacity: str) -> Json:
    """A membership is its two ends, so its id is made from theirs."""
    return {
        "id": str(uuid5(group.uuid, str(member))),
        "group_id": str(group.uuid),
        "table_name": kind,
        "table_id": str(member),
        "capacity": capacity,
        "state": "active",
    }


def _groups_json(
    principal: Principal,
    groups: Sequence[Group],
    parts: Parts,
    holder: Holder,
    members: Mapping[int, Mapping[User, str]],
    related: Mapping[int, Mapping[Any, str]],
) -> list[Json]:
    ids = [group.pk for group in groups]
    # Each optional key's value, by the group's id.
    columns: dict[str, Mapping[int, Any]] = {}
    if parts.package_count:
        columns["package_count"] = package_counts(principal, holder, ids)
    if parts.followers:
        columns["num_followers"] = follower_counts("topic" if holder == "topics" else "node", ids)
    if parts.extras:
        columns["extras"] = {group.pk: _extras_json(group.extras.get("extras", {})) for group in groups}
    if parts.tags:
        columns["tags"] = {pk: [] for pk in ids}  # no action tags a group
    if parts.users:
        users = list({user for held in members.values() for user in held})
        shown = dict(zip(users, users_json(principal, users), strict=True))
        columns["users"] = {
            pk: [shown[user] | {"capacity": capacity} for user, capacity in members.get(pk, {}).items()] for pk in ids
        }
    if parts.groups:
        columns["groups"] = {
            pk: [core_json(one) | {"capacity": capacity} for one, capacity in related.get(pk, {}).items()] for pk in ids
        }
    if parts.packages:
        columns["packages"] = _packages_json(principal, holder, ids, parts.packages)
    return [core_json(group) | {key: column[group.pk] for key, column in columns.items()} for group in groups]


def _packages_json(principal: Principal, holder: Holder, ids: Sequence[int], most: int) -> dict[int, list[Json]]:
    from apps.ckan_api.shapes.packages import packages_json  # a package lists its groups in turn

    held = newest_packages(principal, holder, ids, most)
    # A package that two groups hold is made twice, since its resources can be read only once.
    shown = iter(packages_json(principal, [dataset for pk in ids for dataset in held.get(pk, ())]))
    return {pk: list(islice(shown, len(held.get(pk, ())))) for pk in ids}


def _extras_json(extras: Mapping[str, Any]) -> list[Json]:
    return [{"key": key, "value": as_extra_text(value)} for key, value in sorted(extras.items())]
