"""The permission rule for many nodes at once, as lists and search need it."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_

from django.db.models import QuerySet

from apps.core.filters import among
from apps.core.prepared import prepared
from apps.core.principal import Principal
from apps.groups.membership import assignees_of
from apps.roles.models import Assignment
from apps.roles.permissions import NOTHING, READING, Permission
from apps.roles.rule import governing_ids_of
from apps.tree.models import Kind, Node

FEW_GRANTS = 100  # each deposit adds one, so a depositor may have 100,000

Grant = tuple[int, int]  # a node's id, and the permission bits of a role that is assigned on it

TO_VIEW = {
    Kind.DATAVERSE: Permission.VIEW_UNPUBLISHED_DATAVERSE,
    Kind.DATASET: Permission.VIEW_UNPUBLISHED_DATASET,
    Kind.FILE: Permission.VIEW_UNPUBLISHED_DATASET,
}


@dataclass(frozen=True)
class Viewer:
    """Serves one request. It reads a few grants once, and of many only those that bear on the nodes at hand."""

    principal: Principal

    @property
    def may_see_unpublished(self) -> bool:
        """False only if the principal may view nothing that is unpublished, anywhere."""
        viewing = int(reduce(or_, TO_VIEW.values()))
        return (
            self.principal.is_superuser
            or not self.has_few_grants
            or any(bits & viewing for _, bits in self._first_grants)
        )

    @property
    def has_few_grants(self) -> bool:
        return len(self._first_grants) <= FEW_GRANTS

    def has_more_grants_than(self, count: int) -> bool:
        return _grants_to(self._assignees)[count : count + 1].exists()

    def all_grants(self) -> list[Grant]:
        return self._first_grants if self.has_few_grants else list(_grants_to(self._assignees))

    def grants_on(self, node_ids: Collection[int]) -> list[Grant]:
        if self.has_few_grants:
            return [grant for grant in self._first_grants if grant[0] in node_ids]
        return list(_grants_to(self._assignees).filter(node_id__in=among([*node_ids])))

    def sees_unpublished(self, nodes: Sequence[Node]) -> set[int]:
        """The ids of those nodes of which the principal may see what is not published."""
        held = self.reading_permissions(nodes)
        return {node.pk for node in nodes if TO_VIEW[Kind(node.kind)] in held[node.pk]}

    def reading_permissions(self, nodes: Sequence[Node]) -> dict[int, Permission]:
        """Which of the permissions to read the principal holds on each node, by id."""
        if self.principal.is_superuser or not (nodes and self._first_grants):
            return {node.pk: READING if self.principal.is_superuser else NOTHING for node in nodes}
        governing, held = governing_ids_of(nodes), defaultdict[int, Permission](lambda: NOTHING)
        for node_id, bits in self.grants_on({pk for above in governing.values() for pk in above}):
            held[node_id] |= READING & bits
        return {pk: reduce(or_, map(held.__getitem__, above)) for pk, above in governing.items()}

    @cached_property
    def _assignees(self) -> list[str]:
        return assignees_of(self.principal)

    @cached_property
    def _first_grants(self) -> list[Grant]:
        return _first_grants_to(self._assignees)


def _grants_to(assignees: list[str]) -> QuerySet[Assignment, Grant]:
    return Assignment.objects.filter(assignee__in=assignees).values_list("node_id", "role__permission_bits")


@prepared
def _first_grants_to(assignees: list[str]) -> QuerySet[Assignment, Grant]:
    return _grants_to(assignees)[: FEW_GRANTS + 1]
