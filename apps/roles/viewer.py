"""The permission rule for many nodes at once, as lists and search need it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from apps.core.principal import Principal
from apps.roles.permissions import Permission
from apps.roles.rule import assignments_of, governing_ids_of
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
        if self.principal.is_superuser or not nodes:
            return {node.pk for node in nodes}
        granted, governing = {kind: self.granted_at(kind) for kind in Kind}, governing_ids_of(nodes)
        return {node.pk for node in nodes if not granted[Kind(node.kind)].isdisjoint(governing[node.pk])}

    @cached_property
    def _grants(self) -> list[tuple[int, int]]:
        return list(assignments_of(self.principal).values_list("node_id", "role__permission_bits"))
