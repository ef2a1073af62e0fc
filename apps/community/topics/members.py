"""Use cases that change who belongs to a topic."""

from collections.abc import Mapping

from django.db import transaction

from apps.community.models.topics import Topic
from apps.community.topics.repositories import locked_topic, require_topic_admin
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.packages.profiles import Capacity, check_memberships, last_admin
from apps.users.models import User


def set_topic_member(principal: Principal, topic: Topic, user: User, capacity: str) -> None:
    change_topic_members(principal, topic, {user: capacity})


@transaction.atomic
def remove_topic_member(principal: Principal, topic: Topic, user: User) -> None:
    """Anyone may leave."""
    if principal.user_id != user.pk or not topic.members.filter(user=user).exists():
        require_topic_admin(principal, topic)
    _change(principal, topic, {user: None})


@transaction.atomic
def change_topic_members(principal: Principal, topic: Topic, changes: Mapping[User, str | None]) -> None:
    """None removes a member."""
    require_topic_admin(principal, topic)
    check_memberships(changes)
    _change(principal, topic, changes)


def _change(principal: Principal, topic: Topic, changes: Mapping[User, str | None]) -> None:
    topic = locked_topic(topic)
    admins = topic.members.filter(capacity=Capacity.ADMIN, user__is_active=True)
    had_admin = admins.exists()
    for user, capacity in changes.items():
        if capacity:
            topic.members.update_or_create(user=user, defaults={"capacity": capacity})
            record_event(principal, Verb.MEMBERS_ADDED, topic, members=[user.identifier], capacity=capacity)
        elif topic.members.filter(user=user).delete()[0]:
            record_event(principal, Verb.MEMBER_REMOVED, topic, member=user.identifier)
    if had_admin and not admins.exists():
        raise last_admin(topic.name)
