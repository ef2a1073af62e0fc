"""Invites someone without an account into an organization or a topic."""

from django.db import transaction

from apps.community.models.topics import Topic
from apps.community.topics.members import set_topic_member
from apps.community.topics.repositories import require_topic_admin
from apps.core.errors import NotPermitted
from apps.core.principal import Principal
from apps.dataverses.installation import installation_name
from apps.dataverses.models import Dataverse
from apps.packages.members import set_member
from apps.roles.models import Assignment
from apps.roles.repositories import ADMIN
from apps.roles.rule import require_manager
from apps.tree.locking import lock_assignees
from apps.tree.models import Kind
from apps.users.invitations import invite
from apps.users.models import User


@transaction.atomic
def invite_to_organization(
    principal: Principal, organization: Dataverse, email: str, capacity: str, *, username: str = ""
) -> User:
    require_manager(principal, organization)
    user = _invite(principal, email, organization.name, username)
    set_member(principal, organization, user, capacity)
    return user


@transaction.atomic
def invite_to_topic(principal: Principal, topic: Topic, email: str, capacity: str, *, username: str = "") -> User:
    """Any user can start a topic, so being its admin is not enough to make accounts."""
    require_topic_admin(principal, topic)
    trusted = Assignment.objects.filter(
        assignee=principal.identifier, role__builtin=True, role__alias=ADMIN, node__kind=Kind.DATAVERSE
    )
    if not principal.is_superuser and not trusted.exists():
        raise NotPermitted("Only a superuser, or the admin of a dataverse, can invite someone who has no account.")
    user = _invite(principal, email, topic.title or topic.name, username)
    set_topic_member(principal, topic, user, capacity)
    return user


def _invite(principal: Principal, email: str, place: str, username: str) -> User:
    lock_assignees()  # before any account's row
    return invite(principal, email, place=place, site=installation_name(), username=username)
