"""A depositor's own datasets, and those that wait for a curator."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Q, QuerySet

from apps.core.filters import among
from apps.core.principal import Principal, require_user
from apps.datasets.models import Dataset, DatasetLock, DatasetVersion, LockType, Standing
from apps.dataverses.models import Dataverse
from apps.roles.models import Assignment
from apps.roles.permissions import Permission
from apps.roles.rule import holding, ids_holding
from apps.tree.models import Kind, Node

IDS_AT_ONCE = 2000


@dataclass(frozen=True, kw_only=True)
class Work:
    """A dataset as a list shows it to one principal."""

    dataset: Dataset
    version: DatasetVersion  # the newest that they may see, without its metadata
    dataverse: str  # its name, unless that is closed to them
    submitted_at: datetime | None
    submitted_by: str
    editable: bool


def own_dataset_ids(principal: Principal, most: int) -> list[int]:
    """The newest `most` of those that the user created or has a role of their own on, and may see."""
    created = Node.objects.filter(creator_id=require_user(principal), kind=Kind.DATASET)
    assigned = Assignment.objects.filter(assignee=principal.identifier, node__kind=Kind.DATASET)
    found: list[int] = []
    below, size = 2**63 - 1, min(most, IDS_AT_ONCE)
    while len(found) < most:
        newest = {
            *created.filter(pk__lt=below).order_by("-pk").values_list("pk", flat=True)[:size],
            *assigned.filter(node_id__lt=below)
            .order_by("-node_id")
            .values_list("node_id", flat=True)
            .distinct()[:size],
        }
        candidates = sorted(newest, reverse=True)[:size]
        found += _seen_among(principal, candidates)
        if len(candidates) < size:
            break
        below = candidates[-1]
    return found[:most]


def _seen_among(principal: Principal, node_ids: list[int]) -> list[int]:
    """Those that are datasets outside the trash which the principal may see, in the same order."""
    datasets = Dataset.objects.filter(pk__in=among(node_ids)).exclude(standing=Standing.DELETED)
    releases = dict(datasets.values_list("pk", "released_id"))
    closed = Node.objects.filter(pk__in=among([pk for pk, release in releases.items() if release is None]))
    opened = ids_holding(principal, Permission.VIEW_UNPUBLISHED_DATASET, list(closed))
    return [pk for pk in node_ids if releases.get(pk) or pk in opened]


def awaiting_review(principal: Principal) -> QuerySet[Dataset]:
    """The submitted drafts that the user may see and publish. The longest wait first."""
    require_user(principal)
    submitted = Dataset.objects.filter(locks__type=LockType.IN_REVIEW)
    for permission in (Permission.PUBLISH_DATASET, Permission.VIEW_UNPUBLISHED_DATASET):
        submitted = holding(principal, permission, submitted)
    return submitted.order_by("locks__pk")


def work_on(principal: Principal, datasets: list[Dataset]) -> list[Work]:
    """One page of either list, in a fixed number of queries."""
    seen = ids_holding(principal, Permission.VIEW_UNPUBLISHED_DATASET, datasets)
    editable = seen & ids_holding(principal, Permission.EDIT_DATASET, datasets)
    shown = {one.pk: one.draft_id or one.released_id if one.pk in seen else one.released_id for one in datasets}
    withdrawn = [pk for pk in seen if shown[pk] is None]
    rows = DatasetVersion.objects.filter(Q(pk__in=shown.values()) | Q(dataset_id__in=withdrawn))
    versions = {row.dataset_id: row for row in rows.defer("metadata", "terms", "extras").order_by("pk")}
    reviews = {lock.dataset_id: lock for lock in DatasetLock.objects.filter(dataset__in=seen, type=LockType.IN_REVIEW)}
    names = _dataverse_names(principal, {dataset.parent_id or 0 for dataset in datasets})
    return [
        Work(
            dataset=dataset,
            version=versions[dataset.pk],
            dataverse=names.get(dataset.parent_id or 0, ""),
            submitted_at=reviews[dataset.pk].created_at if dataset.pk in reviews else None,
            submitted_by=reviews[dataset.pk].holder if dataset.pk in reviews else "",
            editable=dataset.pk in editable,
        )
        for dataset in datasets
        if dataset.pk in versions  # unless it has been published or deleted meanwhile
    ]


def _dataverse_names(principal: Principal, ids: Iterable[int]) -> dict[int, str]:
    dataverses = list(Dataverse.objects.filter(pk__in=ids).defer("description"))
    seen = ids_holding(principal, Permission.VIEW_UNPUBLISHED_DATAVERSE, dataverses)
    return {one.pk: one.name for one in dataverses if one.is_published or one.pk in seen}
