"""Reads of what harvesters are offered, which is the same for everyone."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Count, Max, Min, QuerySet

from apps.core.errors import NotFound, quoted
from apps.datasets.models import Dataset
from apps.datasets.pids import Pid
from apps.harvesting.memberships import dataverses_with_sets
from apps.harvesting.models import DATAVERSE_SPEC, Item, Membership, OaiSet


@dataclass(frozen=True, kw_only=True)
class Selection:
    spec: str = ""
    since: datetime | None = None
    before: datetime | None = None


@dataclass(frozen=True)
class Record:
    number: int  # its place in every list
    pid: str
    stamped_at: datetime
    specs: list[str]
    dataset: Dataset | None  # with its release. None if it is deleted, or has left the selected set.


@dataclass(frozen=True)
class ListedSet:
    number: int  # its place in the list
    spec: str
    name: str
    description: str


def extent(selection: Selection) -> tuple[int, int]:
    """How many records there are, and the number of the last."""
    found = _selected(selection).aggregate(size=Count("pk"), last=Max("pk"))
    return found["size"], found["last"] or 0


def records(selection: Selection, *, after: int, last: int, at_once: int, metadata: bool) -> Iterator[Record]:
    """By number, which never changes: whatever is written meanwhile, no record is passed over or comes twice."""
    while True:
        items = _selected(selection).filter(pk__gt=after, pk__lte=last).order_by("pk")[:at_once]
        yield from (batch := _records(list(items), selection.spec, metadata))
        if len(batch) < at_once:
            return
        after = batch[-1].number


def find_record(pid: Pid) -> Record | None:
    return next(iter(_records(list(Item.objects.filter(pid_key=pid.key)), "", metadata=True)), None)


def earliest_datestamp() -> datetime | None:
    earliest: datetime | None = Item.objects.aggregate(at=Min("stamped_at"))["at"]
    return earliest


def count_sets() -> int:
    return OaiSet.objects.count() + dataverses_with_sets().count()


def listed_sets(*, after: int | None, most: int) -> list[ListedSet]:
    """The sets of dataverses, and before them those of queries, whose numbers are negative."""
    queries = OaiSet.objects.order_by("-pk").filter(**{} if after is None else {"pk__lt": -after})
    dataverses = dataverses_with_sets().filter(pk__gt=after or 0).order_by("pk")
    return [
        *(ListedSet(-one.pk, one.name, one.name, one.description) for one in queries[:most]),
        *(ListedSet(one.pk, DATAVERSE_SPEC + one.alias, one.name, one.description) for one in dataverses[:most]),
    ][:most]


def is_query_set(spec: str) -> bool:
    return bool(spec) and not spec.startswith(DATAVERSE_SPEC)


def query_sets() -> QuerySet[OaiSet]:
    return OaiSet.objects.order_by("name")


def find_query_set(name: str) -> OaiSet:
    if found := OaiSet.objects.filter(name=name).first():
        return found
    raise NotFound(f"OAI set {quoted(name)} not found.")


def count_members(oai_set: OaiSet) -> int:
    return Membership.objects.filter(spec=oai_set.name, has_left=False).count()


def _selected(selection: Selection) -> QuerySet[Item]:
    conditions = {
        "memberships__spec": selection.spec,
        "stamped_at__gte": selection.since,
        "stamped_at__lt": selection.before,
    }
    return Item.objects.filter(**{name: value for name, value in conditions.items() if value})


def _records(items: list[Item], spec: str, metadata: bool) -> list[Record]:
    """Whether a dataset has a release is read now, so a withdrawal holds before it has been stamped."""
    released = Dataset.objects.filter(released__isnull=False)
    shown = released.select_related("released") if metadata else released.only("pk")
    datasets = shown.in_bulk([item.dataset_id for item in items if item.dataset_id])
    specs = defaultdict[int, list[str]](list)
    memberships = Membership.objects.filter(item__in=items, has_left=False).order_by("spec")
    for item_id, name in memberships.values_list("item_id", "spec"):
        specs[item_id].append(name)
    return [
        Record(item.pk, item.pid, item.stamped_at, specs[item.pk], datasets[item.dataset_id])
        if item.dataset_id in datasets and (not spec or spec in specs[item.pk])
        else Record(item.pk, item.pid, item.stamped_at, [spec] if spec else [], None)
        for item in items
    ]
