"""The one permission rule.

A superuser holds everything. Anyone else holds the permissions of the roles assigned to them, or to a group they
are in, on the node and on its ancestors up to the nearest permission root. Without an account, only the reading
permissions count. Nothing here is cached, so a grant or a revocation holds from the next request on.
"""

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from apps.core.principal import Principal
from apps.roles.models import Assignment
from apps.roles.permissions import EVERYTHING, NOTHING, READING, Permission
from apps.tree.models import Kind, Node


def permissions_of(principal: Principal, node: Node) -> Permission:
    """Takes the same number of queries at any depth."""
    if principal.is_superuser:
        return EVERYTHING
    held = NOTHING
    granted = _assignments_of(principal).filter(node_id__in=governing_ids(node))
    for bits in granted.values_list("role__permission_bits", flat=True):
        held |= bits
    return held if principal.user_id else held & READING


def holds(principal: Principal, permission: Permission, *, on: Node) -> bool:
    return permission in permissions_of(principal, on)


def require(principal: Principal, permission: Permission, *, on: Node) -> None:
    if not holds(principal, permission, on=on):
        raise principal.denied()


def governing_ids(node: Node) -> list[int]:
    """The nodes whose assignments apply to this one, from its permission root down."""
    lineage = node.lineage
    roots = Node.objects.filter(pk__in=lineage, permission_root=True).values_list("pk", flat=True)
    return lineage[max(map(lineage.index, roots), default=0) :]


def visible_children(principal: Principal, parent: Node) -> QuerySet[Node]:
    """The rule as a filter: the published children, and the unpublished ones that the principal may view."""
    children = Node.objects.filter(parent_id=parent.pk)
    if principal.is_superuser:
        return children
    inherited, own = permissions_of(principal, parent), _assignments_of(principal).filter(node=OuterRef("pk"))
    visible = Q(published_at__isnull=False)
    for kind, permission in (
        (Kind.DATAVERSE, Permission.VIEW_UNPUBLISHED_DATAVERSE),
        (Kind.DATASET, Permission.VIEW_UNPUBLISHED_DATASET),
    ):
        visible |= Q(Exists(_granting(own, permission)), kind=kind)
        if permission in inherited:
            visible |= Q(kind=kind, permission_root=False)
    return children.filter(visible)


def _granting(assignments: QuerySet[Assignment], permission: Permission) -> QuerySet[Assignment]:
    return assignments.alias(bit=F("role__permission_bits").bitand(int(permission))).filter(bit__gt=0)


def _assignments_of(principal: Principal) -> QuerySet[Assignment]:
    return Assignment.objects.filter(assignee=principal.identifier)
