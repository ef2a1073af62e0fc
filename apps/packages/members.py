"""An organization's members: the users who are assigned the role admin, curator or member on its dataverse."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from apps.core.principal import Principal
from apps.dataverses.models import Dataverse
from apps.packages.profiles import Capacity, check_memberships, last_admin
from apps.roles.models import Assignment
from apps.roles.repositories import ADMIN, MEMBER, builtin_role
from apps.roles.rule import require_manager, require_to_confer
from apps.roles.services.assignments import assign, unassign
from apps.tree.locking import lock_places, locked
from apps.users.models import User

ROLES: dict[str, str] = {Capacity.ADMIN: ADMIN, Capacity.EDITOR: "curator", Capacity.MEMBER: MEMBER}


@dataclass(frozen=True)
class Membership:
    user: User
    capacity: str
    since: datetime  # in that capacity


def memberships_of(organizations: Iterable[Dataverse]) -> dict[int, list[Membership]]:
    """By the organization's id, each active user in the highest capacity that they have. Two queries."""
    granted = _memberships().filter(node_id__in=[one.pk for one in organizations], assignee__startswith="@")
    rows = list(granted.order_by("pk").values_list("node_id", "assignee", "role__alias", "created_at"))
    users = User.objects.filter(is_active=True).in_bulk({row[1][1:] for row in rows}, field_name="username")
    members = defaultdict[int, dict[str, Membership]](dict)
    for capacity, role in ROLES.items():
        for node_id, name, alias, since in rows:
            if alias == role and name[1:] in users:
                members[node_id].setdefault(name, Membership(users[name[1:]], str(capacity), since))
    return defaultdict(list, {pk: list(held.values()) for pk, held in members.items()})


def members_of(organizations: Iterable[Dataverse]) -> dict[int, dict[User, str]]:
    """Each member's capacity, by the organization's id."""
    held = memberships_of(organizations)
    return defaultdict(dict, {pk: {one.user: one.capacity for one in members} for pk, members in held.items()})


def joined_by(user: User) -> set[int]:
    """The ids of the nodes on which the user has one of the three roles."""
    return set(_memberships().filter(assignee=user.identifier).values_list("node_id", flat=True))


def set_member(principal: Principal, organization: Dataverse, user: User, capacity: str) -> None:
    change_members(principal, organization, {user: capacity})


@transaction.atomic
def remove_member(principal: Principal, organization: Dataverse, user: User) -> None:
    """Anyone may leave."""
    if organization.pk not in joined_by(user):
        require_manager(principal, organization)
    elif principal.user_id == user.pk:
        _change(principal, organization, {user: None})
    else:
        change_members(principal, organization, {user: None})


@transaction.atomic
def change_members(principal: Principal, organization: Dataverse, changes: Mapping[User, str | None]) -> None:
    """None removes a member. Their other roles stay."""
    require_manager(principal, organization)
    check_memberships(changes)
    for capacity in set(filter(None, changes.values())):
        require_to_confer(principal, builtin_role(ROLES[capacity]).permissions, on=organization)
    _change(principal, organization, changes)


def _change(principal: Principal, organization: Dataverse, changes: Mapping[User, str | None]) -> None:
    lock_places(organization)
    organization = locked(organization)
    had_admin = _has_admin(organization)
    for user, capacity in changes.items():
        held = {one.role.alias: one for one in _memberships().filter(node=organization, assignee=user.identifier)}
        if capacity and not held.pop(ROLES[capacity], None):
            assign(principal, user.identifier, builtin_role(ROLES[capacity]), organization)
        for assignment in held.values():
            unassign(principal, assignment, organization)
    if had_admin and not _has_admin(organization):
        raise last_admin(organization.alias)


def _has_admin(organization: Dataverse) -> bool:
    return Capacity.ADMIN in members_of([organization])[organization.pk].values()


def _memberships() -> QuerySet[Assignment]:
    return Assignment.objects.filter(role__builtin=True, role__alias__in=ROLES.values()).select_related("role")
