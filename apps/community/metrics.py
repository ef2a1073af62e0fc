"""Counts about organizations, datasets and reuses. Each is of what is public, so it is the same for everyone.

They are expressions, so that a list can be sorted by the very number that it shows.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import Aggregate, BigIntegerField, Count, Expression, Model, OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from apps.community.models.discussions import Discussion
from apps.community.models.follows import Follow
from apps.community.reuses import public_reuses
from apps.datasets.models import Dataset
from apps.files.models import DownloadCount

Metrics = Mapping[str, Expression]


def _total(rows: QuerySet[Any], by: str, total: Aggregate | None = None, *, of: str = "pk") -> Expression:
    grouped = rows.filter(**{by: OuterRef(of)}).order_by().values(by).annotate(total=total or Count("pk"))
    return Coalesce(Subquery(grouped.values("total")), 0, output_field=BigIntegerField())


_FOLLOWERS = _total(Follow.objects.filter(follower__is_active=True), "node")
_DOWNLOADS = DownloadCount.objects.filter(file__owner__released__isnull=False)

OF_ORGANIZATIONS: Metrics = {
    "datasets": _total(Dataset.objects.exclude(released=None), "parent"),
    "reuses": _total(public_reuses(), "organization"),
    "followers": _FOLLOWERS,
    "resources_downloads": _total(_DOWNLOADS, "file__owner__parent", Sum("count")),
}
OF_DATASETS: Metrics = {
    "discussions": _total(Discussion.objects.all(), "dataset"),
    "reuses": _total(public_reuses(), "datasets"),
    "followers": _FOLLOWERS,
    "resources_downloads": _total(_DOWNLOADS, "file__owner", Sum("count")),
}
OF_REUSES: Metrics = {
    "datasets": _total(Dataset.objects.exclude(released=None), "reuses"),
    "discussions": _total(Discussion.objects.all(), "reuse"),
}
OF_RESOURCES: Metrics = {"downloads": _total(DownloadCount.objects.all(), "file", Sum("count"), of="file_id")}


def measured(subjects: Sequence[Model], metrics: Metrics) -> dict[int, dict[str, int]]:
    """By the subject's id, in one query. The subjects are of one model."""
    if not subjects:
        return {}
    rows = type(subjects[0])._default_manager.filter(pk__in=[one.pk for one in subjects])
    return {pk: dict(zip(metrics, counts, strict=True)) for pk, *counts in rows.values_list("pk", *metrics.values())}
