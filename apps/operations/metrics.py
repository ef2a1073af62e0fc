"""Counts of what is published, which anyone may see. They are exact, though most are kept in memory."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from threading import Lock
from typing import Any

from cachetools import LRUCache
from django.db.models import Count, F, Q, QuerySet, Sum
from django.utils import timezone

from apps.core.event_feed import EventFeed
from apps.core.events import Verb
from apps.datasets.hiding import discarded_files
from apps.dataverses.models import Category, Dataverse
from apps.files.counting import write_counts
from apps.files.models import DownloadCount, FileEntry
from apps.operations.tallies import Key, Row, Tally, counting_in_turn
from apps.tree.models import Node

KEPT_DAYS = 50_000  # of all the dataverses asked for together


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

    def counted_in(self, tally: Tally) -> Counter[Key]:
        counts = tally.count(self.since, self.before)
        if self.within is None:
            return counts
        inner = Dataverse.objects.filter(path__startswith=self.within.inner_path).values_list("pk", flat=True)
        holders = {self.within.pk, *inner}
        return Counter({key: count for key, count in counts.items() if key[0] in holders})


def _published(first_id: int, last_id: int) -> QuerySet[Any]:
    """The range is named for both tables, or PostgreSQL reads all of one to join them."""
    nodes = Node.objects.filter(pk__gte=first_id, pk__lte=last_id, dataset__released__isnull=False)
    return nodes.filter(dataset__pk__gte=first_id, dataset__pk__lte=last_id)


def _dataset_rows(first_id: int, last_id: int) -> Iterator[Row]:
    for at, holder in _published(first_id, last_id).values_list("published_at", "parent_id"):
        yield at, (holder, ""), 1


def _subject_rows(first_id: int, last_id: int) -> Iterator[Row]:
    rows = _published(first_id, last_id).values_list(
        "published_at", "parent_id", "dataset__released__metadata__subject"
    )
    return ((at, (holder, subject), 1) for at, holder, subjects in rows for subject in subjects or ())


def _file_rows(first_id: int, last_id: int) -> Iterator[Row]:
    newest = F("dataset__released_id")
    entries = FileEntry.objects.filter(
        Q(removed_in=None) | Q(removed_in_id__gt=newest),
        added_in_id__lte=newest,
        dataset_id__gte=first_id,
        dataset_id__lte=last_id,
    )
    holders = dict(_published(first_id, last_id).values_list("pk", "parent_id"))
    rows = entries.values_list("file__first_version__released_at", "dataset_id").annotate(Count("pk"))
    return ((at, (holders[pk], ""), count) for at, pk, count in rows if pk in holders)


PUBLISHED_DATASETS = Tally(_dataset_rows)
_subjects, _files = Tally(_subject_rows), Tally(_file_rows)


def _dataverses(scope: Scope) -> QuerySet[Dataverse]:
    return scope.of(Dataverse.objects.exclude(published_at=None), time="published_at", path="path")


def count_dataverses(scope: Scope) -> int:
    return _dataverses(scope).count()


def count_datasets(scope: Scope) -> int:
    return scope.counted_in(PUBLISHED_DATASETS).total()


def count_files(scope: Scope) -> int:
    """Those in each dataset's newest release."""
    return scope.counted_in(_files).total()


def dataverses_by_category(scope: Scope) -> Counter[str]:
    counted = _dataverses(scope).values_list("category").annotate(total=Count("pk"))
    return Counter({str(Category(category).label): total for category, total in counted})


def datasets_by_subject(scope: Scope) -> Counter[str]:
    counts = Counter[str]()
    for (_, subject), count in sorted(scope.counted_in(_subjects).items()):
        counts[subject] += count
    return counts


def dataverses_by_subject(scope: Scope) -> Counter[str]:
    """A dataverse has the subjects of all the datasets below it."""
    paths = dict(Dataverse.objects.values_list("pk", "path"))
    holders: dict[str, set[str]] = {}
    for holder, subject in sorted(Scope(within=scope.within).counted_in(_subjects)):
        holders.setdefault(subject, set()).update([str(holder), *paths.get(holder, "").split("/")])
    counted = {str(pk) for pk in _dataverses(scope).values_list("pk", flat=True)}
    return +Counter({subject: len(ids & counted) for subject, ids in holders.items()})


def count_downloads(scope: Scope, *, file_id: int | None = None) -> int:
    write_counts()
    if file_id is not None:
        return _total(DownloadCount.objects.filter(file_id=file_id), scope)
    # A count is written a moment after its download, so yesterday's may still rise.
    yesterday = timezone.now().date() - timedelta(days=1)
    since, before = scope.since.date() if scope.since else date.min, scope.before.date() if scope.before else date.max
    past = sum(count for day, count in _past_downloads.by_day(scope.within, yesterday) if since <= day < before)
    return past + _total(_downloads().filter(day__gte=yesterday), scope)


def _downloads() -> QuerySet[DownloadCount]:
    return DownloadCount.objects.exclude(file_id__in=discarded_files())


def _total(counts: QuerySet[DownloadCount], scope: Scope) -> int:
    return scope.of(counts, time="day", path="file__owner__path").aggregate(total=Sum("count"))["total"] or 0


class _PastDownloads:
    """The sums of days that are over. They change only when a published file is erased or moved."""

    ERASING_OR_MOVING = {Verb.DELETED, Verb.MOVED, Verb.REINDEXED}  # the last is how an import ends

    def __init__(self) -> None:
        self._feed, self._lock = EventFeed(), Lock()
        self._sums = LRUCache[tuple[str, date], list[tuple[date, int]]](KEPT_DAYS, lambda days: len(days) + 1)

    def by_day(self, within: Dataverse | None, before: date) -> list[tuple[date, int]]:
        with counting_in_turn(self._lock):
            changes = self._feed.read_new()
            if changes is None or any(
                change.verb in self.ERASING_OR_MOVING and change.subject_type in ("dataset", "dataverse")
                for change in changes
            ):
                self._sums.clear()
            key = (within.inner_path if within else "", before)
            if key not in self._sums:
                counts = Scope(within=within).of(_downloads(), time="day", path="file__owner__path")
                self._sums[key] = list(counts.filter(day__lt=before).values_list("day").annotate(Sum("count")))
            return self._sums[key]


_past_downloads = _PastDownloads()
