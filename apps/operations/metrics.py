"""Counts of what is published, which anyone may see."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Count, F, Q, QuerySet, Sum

from apps.datasets.models import Dataset
from apps.dataverses.models import Category, Dataverse
from apps.files.counting import write_counts
from apps.files.models import DownloadCount, FileEntry


@dataclass(frozen=True, kw_only=True)
class Scope:
    """What was first published, or downloaded, in this period and below this dataverse."""

    since: datetime | None = None
    before: datetime | None = None
    within: Dataverse | None = None

    def of(self, rows: QuerySet[Any], *, time: str, path: str) -> QuerySet[Any]:
        bounds = {
            f"{time}__gte": self.since,
            f"{time}__lt": self.before,
            f"{path}__startswith": self.within and self.within.inner_path,
        }
        return rows.filter(**{lookup: bound for lookup, bound in bounds.items() if bound})


def _dataverses(scope: Scope) -> QuerySet[Dataverse]:
    return scope.of(Dataverse.objects.exclude(published_at=None), time="published_at", path="path")


def _datasets(scope: Scope) -> QuerySet[Dataset]:
    return scope.of(Dataset.objects.exclude(released=None), time="published_at", path="path")


def count_dataverses(scope: Scope) -> int:
    return _dataverses(scope).count()


def count_datasets(scope: Scope) -> int:
    return _datasets(scope).count()


def count_files(scope: Scope) -> int:
    """Those in each dataset's newest release."""
    newest = F("dataset__released_id")
    entries = FileEntry.objects.filter(Q(removed_in=None) | Q(removed_in_id__gt=newest), added_in_id__lte=newest)
    return scope.of(entries, time="file__first_version__released_at", path="dataset__path").count()


def count_downloads(scope: Scope, *, file_id: int | None = None) -> int:
    write_counts()
    counts = DownloadCount.objects.all() if file_id is None else DownloadCount.objects.filter(file_id=file_id)
    return scope.of(counts, time="day", path="file__path").aggregate(total=Sum("count"))["total"] or 0


def dataverses_by_category(scope: Scope) -> Counter[str]:
    counted = _dataverses(scope).values_list("category").annotate(total=Count("pk"))
    return Counter({str(Category(category).label): total for category, total in counted})


def datasets_by_subject(scope: Scope) -> Counter[str]:
    subjects = _datasets(scope).values_list("released__metadata__subject", flat=True)
    return Counter(subject for listed in subjects.iterator() for subject in listed or ())


def dataverses_by_subject(scope: Scope) -> Counter[str]:
    """A dataverse has the subjects of all the datasets below it."""
    holders: dict[str, set[str]] = {}
    for path, listed in (
        _datasets(Scope(within=scope.within)).values_list("path", "released__metadata__subject").iterator()
    ):
        for subject in listed or ():
            holders.setdefault(subject, set()).update(path.strip("/").split("/"))
    counted = {str(pk) for pk in _dataverses(scope).values_list("pk", flat=True)}
    return +Counter({subject: len(ids & counted) for subject, ids in holders.items()})
