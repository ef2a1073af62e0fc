"""The one permission rule.

A superuser holds everything. Anyone else holds the permissions of the roles assigned to them, or to a group they
are in, on the node and on its ancestors up to the nearest permission root. Without an account, only the reading
permissions count. Nothing here is cached, so a grant or a revocation holds from the next request on.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import reduce
from operator import or_
from typing import TypeVar

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from apps.core.errors import NotPermitted
from apps.core.filters import among
from apps.core.prepared import prepared
from apps.core.principal import Principal
from apps.groups.membership import assignees_of
from apps.roles.models import Assignment
from apps.roles.permissions import EVERYTHING, NOTHING, READING, Permission
from apps.tree.models import Kind, Node

N = TypeVar("N", bound=Node)

MANAGING = {
    Kind.DATAVERSE: Permission.MANAGE_DATAVERSE_PERMISSIONS,
    Kind.DATASET: Permission.MANAGE_DATASET_PERMISSIONS,
    Kind.FILE: Permission.MANAGE_FILE_PERMISSIONS,
}


def permissions_of(principal: Principal, node: Node) -> Permission:
    """Takes the same number of queries at any depth."""
    if principal.is_superuser:
        return EVERYTHING
    held = reduce(or_, _permissions_given(assignees_of(principal), governing_ids(node)), NOTHING)
    return held & _ceiling(principal)


@prepared
def _permissions_given(assignees: list[str], node_ids: list[int]) -> QuerySet[Assignment, int]:
    given = Assignment.objects.filter(assignee__in=assignees, node_id__in=node_ids)
    return given.values_list("role__permission_bits", flat=True).distinct()


def permissions_on_files(principal: Principal, dataset: Node) -> Callable[[int], Permission]:
    """The rule for all of a dataset's files at once: gives the permissions on a file by its id."""
    inherited, own = permissions_of(principal, dataset), defaultdict[int, Permission](lambda: NOTHING)
    if not principal.is_superuser:
        granted = assignments_of(principal).filter(node__parent_id=dataset.pk)
        for file_id, bits in granted.values_list("node_id", "role__permission_bits"):
            own[file_id] |= bits & _ceiling(principal)
    return lambda file_id: inherited | own.get(file_id, NOTHING)


def _ceiling(principal: Principal) -> Permission:
    return EVERYTHING if principal.user_id else READING


def conferred(assignments: QuerySet[Assignment]) -> Permission:
    return reduce(or_, assignments.values_list("role__permission_bits", flat=True).distinct(), NOTHING)


def holds(principal: Principal, permission: Permission, *, on: Node) -> bool:
    return permission in permissions_of(principal, on)


def require(principal: Principal, permission: Permission, *, on: Node) -> None:
    if not holds(principal, permission, on=on):
        raise principal.denied()


def require_manager(principal: Principal, node: Node) -> None:
    """Only those who manage a node's permissions may see or change who has them."""
    require(principal, MANAGING[Kind(node.kind)], on=node)


def require_to_confer(principal: Principal, permissions: Permission, *, on: Node) -> None:
    if lacking := permissions & ~permissions_of(principal, on):
        raise NotPermitted(
            *principal.denied().problems, f"Nobody can give what they do not hold: {', '.join(lacking.names)}."
        )


def governing_ids(node: Node) -> list[int]:
    """The nodes whose assignments apply to this one, from its permission root down."""
    return governing_ids_of([node])[node.pk]


def governing_ids_of(nodes: Sequence[Node]) -> dict[int, list[int]]:
    """`governing_ids` for each node, in one query."""
    lineages = {node.pk: node.lineage for node in nodes}
    involved = {pk for lineage in lineages.values() for pk in lineage}
    roots = set(_permission_roots(involved))
    return {
        pk: lineage[max((at for at, above in enumerate(lineage) if above in roots), default=0) :]
        for pk, lineage in lineages.items()
    }


@prepared
def _permission_roots(node_ids: set[int]) -> QuerySet[Node, int]:
    return Node.objects.filter(pk__in=node_ids, permission_root=True).values_list("pk", flat=True)


def visible_children(principal: Principal, parent: Node) -> QuerySet[Node]:
    """The rule as a filter: the published children, and the unpublished ones that the principal may view."""
    children = Node.objects.filter(parent_id=parent.pk)
    if principal.is_superuser:
        return children
    inherited, own = permissions_of(principal, parent), assignments_of(principal).filter(node=OuterRef("pk"))
    visible = Q(published_at__isnull=False)
    for kind, permission in (
        (Kind.DATAVERSE, Permission.VIEW_UNPUBLISHED_DATAVERSE),
        (Kind.DATASET, Permission.VIEW_UNPUBLISHED_DATASET),
    ):
        visible |= Q(Exists(_granting(own, permission)), kind=kind)
        if permission in inherited:
            visible |= Q(kind=kind, permission_root=False)
    return children.filter(visible)


def children_holding(principal: Principal, permission: Permission, parent: Node) -> QuerySet[Node]:
    """The rule as a filter: the children on which the principal holds one permission."""
    children = Node.objects.filter(parent_id=parent.pk)
    if principal.is_superuser:
        return children
    own = assignments_of(principal).filter(node=OuterRef("pk"))
    held = Q(Exists(_granting(own, permission & _ceiling(principal))))
    return children.filter(held | Q(permission_root=False) if holds(principal, permission, on=parent) else held)


def holding(principal: Principal, permission: Permission, nodes: QuerySet[N]) -> QuerySet[N]:
    """The rule as a filter on nodes anywhere in the tree. It reads their parents, so those should be few."""
    if principal.is_superuser:
        return nodes
    inherited = ids_holding(principal, permission, list(Node.objects.filter(pk__in=nodes.values("parent_id"))))
    own = _granting(assignments_of(principal).filter(node=OuterRef("pk")), permission & _ceiling(principal))
    return nodes.filter(Q(Exists(own)) | Q(parent__in=inherited, permission_root=False))


def ids_holding(principal: Principal, permission: Permission, nodes: Sequence[Node]) -> set[int]:
    """The rule for many nodes, in a fixed number of queries."""
    if principal.is_superuser:
        return {node.pk for node in nodes}
    if not nodes:
        return set()
    governing = governing_ids_of(nodes)
    granting = _granting(assignments_of(principal), permission & _ceiling(principal))
    involved = among([*{pk for above in governing.values() for pk in above}])
    granted = set(granting.filter(node_id__in=involved).values_list("node_id", flat=True))
    return {pk for pk, above in governing.items() if not granted.isdisjoint(above)}


def _granting(assignments: QuerySet[Assignment], permission: Permission) -> QuerySet[Assignment]:
    return assignments.alias(bit=F("role__permission_bits").bitand(int(permission))).filter(bit__gt=0)


def assignments_of(principal: Principal) -> QuerySet[Assignment]:
    return Assignment.objects.filter(assignee__in=assignees_of(principal))
