"""The permission rule for many nodes at once, as lists and search need it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

from django.db.models import QuerySet

from apps.core.prepared import prepared
from apps.core.principal import Principal
from apps.groups.membership import assignees_of
from apps.roles.models import Assignment
from apps.roles.permissions import NOTHING, READING, Permission
from apps.roles.rule import governing_ids_of
from apps.tree.models import Kind, Node

TO_VIEW = {
    Kind.DATAVERSE: Permission.VIEW_UNPUBLISHED_DATAVERSE,
    Kind.DATASET: Permission.VIEW_UNPUBLISHED_DATASET,
    Kind.FILE: Permission.VIEW_UNPUBLISHED_DATASET,
}


@dataclass(frozen=True)
class Viewer:
    """Reads the principal's grants once, so it serves one request."""

    principal: Principal

    def granted_at(self, kind: Kind) -> set[int]:
        """The nodes whose assignments let the principal view unpublished things of this kind."""
        return {node_id for node_id, bits in self._grants if bits & TO_VIEW[kind]}

    def sees_unpublished(self, nodes: Sequence[Node]) -> set[int]:
        """The ids of those nodes of which the principal may see what is not published."""
        held = self.reading_permissions(nodes)
        return {node.pk for node in nodes if TO_VIEW[Kind(node.kind)] in held[node.pk]}

    def reading_permissions(self, nodes: Sequence[Node]) -> dict[int, Permission]:
        """Which of the permissions to read the principal holds on each node, by id."""
        if self.principal.is_superuser or not (nodes and self._grants):
            return {node.pk: READING if self.principal.is_superuser else NOTHING for node in nodes}
        held = defaultdict[int, Permission](lambda: NOTHING)
        for node_id, bits in self._grants:
            held[node_id] |= READING & bits
        return {pk: reduce(or_, map(held.__getitem__, above)) for pk, above in governing_ids_of(nodes).items()}

    @cached_property
    def _grants(self) -> list[tuple[int, int]]:
        return _grants_to(assignees_of(self.principal))


@prepared
def _grants_to(assignees: list[str]) -> QuerySet[Assignment, tuple[int, int]]:
    return Assignment.objects.filter(assignee__in=assignees).values_list("node_id", "role__permission_bits")
