"""Use cases that grant and revoke roles."""

from django.db import transaction

from apps.core.errors import Invalid, NotFound, Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.groups.assignees import find_assignee
from apps.roles.models import Assignment, Role
from apps.roles.repositories import assignable_role
from apps.roles.rule import require_manager, require_to_confer
from apps.tree.locking import lock_places, locked
from apps.tree.models import Node


@transaction.atomic
def grant_role(principal: Principal, node: Node, *, assignee: str, role: str) -> Assignment:
    """`role` is an alias. Nobody can grant a permission that they do not hold there themselves."""
    require_manager(principal, node)
    lock_places(node)
    node = locked(node)
    granted = assignable_role(node, role)
    require_to_confer(principal, granted.permissions, on=node)
    try:
        found = find_assignee(assignee)
    except NotFound as error:
        raise Invalid("Assignee not found:", *error.problems) from None
    if found.barred:
        raise Refused(found.barred)
    if Assignment.objects.filter(assignee=found.identifier, role=granted, node_id=node.pk).exists():
        raise Refused(f"{found.identifier} already has the role {granted.alias} here.")
    return assign(principal, found.identifier, granted, node)


@transaction.atomic
def revoke_role(principal: Principal, node: Node, assignment_id: int) -> Assignment:
    require_manager(principal, node)
    assignment = Assignment.objects.select_related("role").filter(pk=assignment_id, node_id=node.pk).first()
    if assignment is None:
        raise NotFound(f"Role assignment {assignment_id} not found here")
    unassign(principal, assignment, node)
    return assignment


def assign(principal: Principal, assignee: str, role: Role, node: Node) -> Assignment:
    """For a use case that has authorized it."""
    record_event(principal, Verb.ROLE_GRANTED, node, assignee=assignee, role=role.alias)
    return Assignment.objects.create(assignee=assignee, role=role, node_id=node.pk)


def unassign(principal: Principal, assignment: Assignment, node: Node) -> None:
    """For a use case that has authorized it."""
    record_event(principal, Verb.ROLE_REVOKED, node, assignee=assignment.assignee, role=assignment.role.alias)
    Assignment.objects.filter(pk=assignment.pk).delete()


def grant_to_creator(principal: Principal, role: Role, node: Node) -> None:
    """Part of creating a node, and authorized by that. A command has no account, and gets nothing."""
    if principal.user_id:
        assign(principal, principal.identifier, role, node)
