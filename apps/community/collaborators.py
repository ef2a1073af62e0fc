"""Collaborators: the users who hold the role admin, curator or member on a dataset itself.

Other assignments there, such as the contributor role that its creator got, are neither listed nor touched.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Lower

from apps.core.errors import NotFound
from apps.core.principal import Principal
from apps.datasets.models import Dataset
from apps.packages.members import ROLES
from apps.roles.models import Assignment
from apps.roles.rule import require_manager
from apps.roles.services.assignments import grant_role, unassign
from apps.tree.locking import lock_places
from apps.tree.models import Kind
from apps.users.models import User

CAPACITIES = {role: str(capacity) for capacity, role in reversed(ROLES.items())}  # the weakest first


@dataclass(frozen=True)
class Collaboration:
    dataset: UUID
    user: UUID
    capacity: str
    since: datetime


def collaborators_of(principal: Principal, dataset: Dataset, *, capacity: str | None = None) -> list[Collaboration]:
    require_manager(principal, dataset)
    assignments = _assignments().filter(node_id=dataset.pk, assignee__startswith="@")
    names = [assignee.removeprefix("@").lower() for assignee in assignments.values_list("assignee", flat=True)]
    users = User.objects.alias(folded=Lower("username")).filter(folded__in=names)  # as the index has them
    return _collaborations(assignments, users, capacity)


def collaborations_of(principal: Principal, user: User, *, capacity: str | None = None) -> list[Collaboration]:
    """For that user, and for superusers."""
    if principal.user_id != user.pk and not principal.is_superuser:
        raise principal.denied()
    return _collaborations(_assignments().filter(assignee=user.identifier, node__kind=Kind.DATASET), [user], capacity)


@transaction.atomic
def set_collaborator(principal: Principal, dataset: Dataset, user: User, capacity: str) -> Collaboration:
    """Nobody can give a capacity that allows more than they may do there themselves."""
    held = _held(principal, dataset, user)
    kept = next((one for one in held if one.role.alias == ROLES[capacity]), None)
    # The grant comes first, since the caller may be giving up the very role that lets them make it.
    kept = kept or grant_role(principal, dataset, assignee=user.identifier, role=ROLES[capacity])
    for assignment in held:
        if assignment != kept:
            unassign(principal, assignment, dataset)
    return Collaboration(dataset.uuid, user.uuid, capacity, kept.created_at)


@transaction.atomic
def remove_collaborator(principal: Principal, dataset: Dataset, user: User) -> None:
    held = _held(principal, dataset, user)
    if not held:
        raise NotFound(f"{user.username} is not a collaborator on this package.")
    for assignment in held:
        unassign(principal, assignment, dataset)


def _assignments() -> QuerySet[Assignment]:
    return Assignment.objects.filter(role__alias__in=CAPACITIES)


def _held(principal: Principal, dataset: Dataset, user: User) -> list[Assignment]:
    """Authorizes a change to them, and keeps others from making one meanwhile."""
    require_manager(principal, dataset)
    lock_places(dataset)
    return list(_assignments().filter(node_id=dataset.pk, assignee=user.identifier).select_related("role"))


def _collaborations(
    assignments: QuerySet[Assignment], users: Iterable[User], capacity: str | None
) -> list[Collaboration]:
    """The Native API can give one user several of the roles. The strongest counts."""
    uuids = {user.identifier: user.uuid for user in users}
    rows = assignments.values_list("node__uuid", "assignee", "role__alias", "created_at")
    strongest = {
        (dataset, assignee): Collaboration(dataset, uuids[assignee], CAPACITIES[role], since)
        for dataset, assignee, role, since in sorted(rows, key=lambda row: list(CAPACITIES).index(row[2]))
        if assignee in uuids
    }
    return sorted((one for one in strongest.values() if capacity in (None, one.capacity)), key=lambda one: one.since)
