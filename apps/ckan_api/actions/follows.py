from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from apps.ckan_api.protocol.inputs import reference, text
from apps.ckan_api.protocol.registry import reads, register
from apps.ckan_api.shapes.groups import core_json, organizations_json, topics_json
from apps.ckan_api.shapes.packages import packages_json
from apps.ckan_api.shapes.users import users_json
from apps.community import follows
from apps.community.follows import Followees
from apps.community.models.activities import Subject
from apps.community.topics.repositories import find_topic, members_of_topics, topics_of
from apps.core.batches import in_batches
from apps.core.errors import NotFound
from apps.core.principal import Principal
from apps.datasets.models import Dataset
from apps.packages.organizations import find_organization
from apps.packages.repositories import PACKAGES_AT_ONCE, find_package
from apps.packages.times import timestamp
from apps.users.repositories import find_by_id_or_name, own_account
from exporters.dataverse_json import Json

USER = reference("The user's id or name.")
WORDS = {"group": "a group or an organization", "organization": "an organization"}


def _group_or_organization(id: str) -> Subject:
    with suppress(NotFound):
        return find_organization(id)
    return find_topic(id)


FINDERS: Mapping[str, Callable[[str], Subject]] = {
    "dataset": find_package,
    "group": _group_or_organization,
    "organization": find_organization,
    "user": find_by_id_or_name,
}


@dataclass(frozen=True)
class Followed:
    among: Callable[[Followees], QuerySet[Any]]
    render: Callable[[Principal, Any], Iterable[Json]]


def _packages_json(principal: Principal, datasets: Sequence[Dataset]) -> Iterator[Json]:
    """In this list alone, CKAN describes a package's groups in full."""
    for batch in in_batches(datasets, PACKAGES_AT_ONCE):
        topics = topics_of(batch)
        members = members_of_topics({topic for some in topics.values() for topic in some})
        for dataset, package in zip(batch, packages_json(principal, batch), strict=True):
            groups = [
                core_json(topic) | {"capacity": "public", "member_count": len(members.get(topic.pk, ()))}
                for topic in topics[dataset.pk]
            ]
            yield package | {"groups": groups}


FOLLOWED = {
    "user": Followed(Followees.users, users_json),
    "dataset": Followed(Followees.datasets, _packages_json),
    "group": Followed(Followees.topics, topics_json),
    "organization": Followed(Followees.organizations, organizations_json),
}


@reads(id=USER)
def followee_count(principal: Principal, id: str) -> int:
    """Count all that a user follows."""
    followees = Followees(principal, find_by_id_or_name(id))
    return sum(followed.among(followees).count() for followed in FOLLOWED.values())


@reads(id=USER, q=text("Only those whose display name begins with this, in any letter case.", default=""))
def followee_list(principal: Principal, id: str, q: str) -> list[Json]:
    """List all that a user follows, by display name. For that user and superusers."""
    entries = [
        {"type": kind, "display_name": one.get("title") or one.get("display_name") or one["name"], "dict": one}
        for kind in FOLLOWED
        for one in _followees_json(principal, id, kind)
    ]
    matching = (entry for entry in entries if entry["display_name"].casefold().startswith(q.strip().casefold()))
    return sorted(matching, key=lambda entry: entry["display_name"].casefold())


def _followees_json(principal: Principal, user: str, kind: str) -> Iterator[Json]:
    followees, followed = Followees(principal, find_by_id_or_name(user)).to_list(), FOLLOWED[kind]
    return iter(followed.render(principal, list(followed.among(followees))))


def _register(kind: str) -> None:
    find, a_thing = FINDERS[kind], WORDS.get(kind, f"a {kind}")
    target = {"id": reference(f"The id or name of {a_thing}.")}

    def follow(principal: Principal, id: str) -> Json:
        follower, followed = own_account(principal), find(id)
        since = follows.follow(principal, followed).since
        return {"follower_id": str(follower.uuid), "object_id": str(followed.uuid), "datetime": timestamp(since)}

    def add(name: str, description: str, run: Callable[..., Any], *, of_user: bool = False, reads: bool = True) -> None:
        register(name, description, {"id": USER} if of_user else target, run, reads=reads, topic="follows")

    if kind != "organization":  # it is followed as a group
        add(f"follow_{kind}", f"Start following {a_thing}.", follow, reads=False)
        add(
            f"unfollow_{kind}",
            f"Stop following {a_thing}.",
            lambda principal, id: follows.unfollow(principal, find(id)),
            reads=False,
        )
        add(
            f"am_following_{kind}",
            f"Tell whether the caller follows {a_thing}.",
            lambda principal, id: follows.is_following(principal, find(id)),
        )
    add(
        f"{kind}_follower_count",
        f"Count the followers of {a_thing}.",
        lambda principal, id: follows.follows_of(principal, find(id)).count(),
    )
    add(
        f"{kind}_follower_list",
        f"List the followers of {a_thing}. Superusers only.",
        lambda principal, id: users_json(principal, follows.followers(principal, find(id))),
    )
    add(
        f"{kind}_followee_count",
        f"Count the {kind}s that a user follows.",
        lambda principal, id: FOLLOWED[kind].among(Followees(principal, find_by_id_or_name(id))).count(),
        of_user=True,
    )
    add(
        f"{kind}_followee_list",
        f"List the {kind}s that a user follows. For that user and superusers.",
        lambda principal, id: _followees_json(principal, id, kind),
        of_user=True,
    )


for _kind in FOLLOWED:
    _register(_kind)
