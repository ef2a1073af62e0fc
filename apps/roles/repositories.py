"""Reads of roles and assignments."""

from django.db.models import Q, QuerySet

from apps.core.errors import Invalid, NotFound, quoted
from apps.core.filters import spelling
from apps.core.principal import Principal, require_superuser
from apps.groups.assignees import find_assignee
from apps.roles.models import Assignment, Role
from apps.roles.permissions import Permission
from apps.roles.rule import governing_ids, require, require_manager
from apps.tree.models import Node

ADMIN, CONTRIBUTOR, MEMBER, FILE_DOWNLOADER = "admin", "contributor", "member", "fileDownloader"


def builtin_role(alias: str) -> Role:
    return Role.objects.get(alias=alias, builtin=True)


def global_roles() -> QuerySet[Role]:
    return Role.objects.filter(owner=None).order_by("pk")


def access_role(principal: Principal, reference: int | str) -> Role:
    """By id or by alias. Anyone may read a global role."""
    matching = Q(pk=reference) if isinstance(reference, int) else spelling(reference, "alias")
    role = Role.objects.select_related("owner").filter(matching).first()
    if role is None:
        raise NotFound(f"Dataverse Role {quoted(reference)} not found.")
    if role.owner:
        require(principal, Permission.MANAGE_DATAVERSE_PERMISSIONS, on=role.owner)
    return role


def roles_at(principal: Principal, node: Node) -> QuerySet[Role]:
    require_manager(principal, node)
    return assignable_roles(node)


def assignable_roles(node: Node) -> QuerySet[Role]:
    """The global roles, and those defined in this dataverse or above it."""
    return Role.objects.filter(Q(owner=None) | Q(owner_id__in=node.lineage)).order_by("pk")


def assignable_role(node: Node, alias: str) -> Role:
    role = assignable_roles(node).filter(spelling(alias, "alias")).first()
    if role is None:
        raise Invalid(f"Can't find role named {quoted(alias)} here. A role is assignable only at or below its owner.")
    return role


def assignments_at(principal: Principal, node: Node) -> QuerySet[Assignment]:
    """Those that apply here: the node's own, and the inherited ones."""
    require_manager(principal, node)
    return Assignment.objects.filter(node_id__in=governing_ids(node)).select_related("role").order_by("pk")


def assignments_to(principal: Principal, assignee: str) -> QuerySet[Assignment]:
    require_superuser(principal)
    return Assignment.objects.filter(assignee=find_assignee(assignee).identifier).select_related("role").order_by("pk")
