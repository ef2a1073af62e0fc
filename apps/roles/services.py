"""Use cases for roles and their assignments."""

from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.roles.models import Assignment, Role
from apps.tree.models import Node

ADMIN = "admin"
CONTRIBUTOR = "contributor"


def builtin_role(alias: str) -> Role:
    return Role.objects.get(alias=alias, builtin=True)


def grant_to_creator(principal: Principal, role: Role, node: Node) -> None:
    """Part of creating a node, and authorized by that. A command has no account, and gets nothing."""
    if principal.user_id:
        Assignment.objects.create(assignee=principal.identifier, role=role, node=node)
        record_event(principal, Verb.ROLE_GRANTED, node, assignee=principal.identifier, role=role.alias)
