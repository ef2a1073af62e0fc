"""Use cases for groups that list their members."""

from collections.abc import Sequence

from django.db import transaction

from apps.core.errors import Conflict, NotFound, Refused, quoted
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.core.validation import check_fields
from apps.groups.assignees import find_assignee
from apps.groups.membership import groups_containing
from apps.groups.models import ExplicitGroup, Membership
from apps.roles.models import Assignment
from apps.roles.permissions import Permission
from apps.roles.rule import conferred, require, require_to_confer
from apps.tree.locking import lock_assignees, locked
from apps.tree.models import Node


@transaction.atomic
def create_group(
    principal: Principal, owner: Node, *, alias: str, display_name: str, description: str = ""
) -> ExplicitGroup:
    require(principal, Permission.MANAGE_DATAVERSE_PERMISSIONS, on=owner)
    locked(owner)
    group = ExplicitGroup(owner_id=owner.pk, alias=alias, display_name=display_name, description=description)
    check_fields(group)
    group.identifier = f"&explicit/{owner.pk}-{alias}"
    if ExplicitGroup.objects.filter(identifier=group.identifier).exists():
        raise Conflict(f"A group with the alias {alias} exists in this dataverse already.")
    group.save()
    record_event(principal, Verb.CREATED, group)
    return group


@transaction.atomic
def update_group(
    principal: Principal, group: ExplicitGroup, *, display_name: str, description: str = ""
) -> ExplicitGroup:
    group = _managed(principal, group)
    group.display_name, group.description = display_name, description
    check_fields(group)
    group.save()
    record_event(principal, Verb.UPDATED, group)
    return group


@transaction.atomic
def delete_group(principal: Principal, group: ExplicitGroup) -> None:
    """Its roles and its places in other groups go with it, so that a later group of that alias starts with none."""
    erase_group(principal, _managed(principal, group))


def erase_group(principal: Principal, group: ExplicitGroup) -> None:
    """For a use case that has authorized it."""
    Assignment.objects.filter(assignee=group.identifier).delete()
    Membership.objects.filter(member=group.identifier).delete()
    record_event(principal, Verb.DELETED, group)
    group.delete()


@transaction.atomic
def add_members(principal: Principal, group: ExplicitGroup, identifiers: Sequence[str]) -> ExplicitGroup:
    """All or none. Membership confers the group's roles, so it takes holding their permissions oneself."""
    group = _managed(principal, group)
    enclosing = [group.identifier, *groups_containing([group.identifier])]
    require_to_confer(principal, conferred(Assignment.objects.filter(assignee__in=enclosing)), on=group.owner)
    members, missing = [], []
    for identifier in dict.fromkeys(identifiers):
        try:
            assignee = find_assignee(identifier)
        except NotFound:
            missing.append(quoted(identifier))
            continue
        if assignee.barred:
            raise Refused(assignee.barred)
        if assignee.identifier in enclosing:
            raise Refused(f"Error adding {assignee.identifier} to group {group.identifier}: it would contain itself.")
        members.append(assignee.identifier)
    if missing:
        raise Refused(f"The following role assignees were not found: {', '.join(missing[:100])}")
    Membership.objects.bulk_create([Membership(group=group, member=name) for name in members], ignore_conflicts=True)
    record_event(principal, Verb.MEMBERS_ADDED, group, members=members)
    return group


@transaction.atomic
def remove_member(principal: Principal, group: ExplicitGroup, identifier: str) -> ExplicitGroup:
    group = _managed(principal, group)
    member = find_assignee(identifier).identifier
    if group.memberships.filter(member=member).delete()[0]:
        record_event(principal, Verb.MEMBER_REMOVED, group, member=member)
    return group


def _managed(principal: Principal, group: ExplicitGroup) -> ExplicitGroup:
    require(principal, Permission.MANAGE_DATAVERSE_PERMISSIONS, on=group.owner)
    lock_assignees()
    fresh = ExplicitGroup.objects.select_related("owner").filter(pk=group.pk).first()
    if fresh is None:
        raise NotFound(f"Can't find group {group.identifier}")
    return fresh
