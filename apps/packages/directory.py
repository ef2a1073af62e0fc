"""Lists of organizations or topics, and the packages in each that the caller may see."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar, cast

from django.db.models import Count, F, Model, Q, QuerySet, Value, Window
from django.db.models.functions import Coalesce, Lower, NullIf, RowNumber

from apps.core.filters import holding
from apps.core.paging import EVERYTHING, Page, read_in_batches
from apps.core.principal import Principal
from apps.datasets.models import Dataset, Standing
from apps.packages.repositories import NEWEST_NODE_FIRST, with_versions
from apps.packages.visibility import visible_condition
from apps.tree.models import Kind

M = TypeVar("M", bound=Model)

# How a dataset leads to what holds it: its organization, or its topics.
Holder = Literal["parent", "topics"]


@dataclass(frozen=True, kw_only=True)
class Listing:
    names: Sequence[str] | None = None
    containing: str = ""  # in the name or the title
    order: str = "title"  # or name, or package_count
    descending: bool = False
    page: Page = EVERYTHING


def listed(
    rows: QuerySet[M], listing: Listing, *, name: str, title: str, counts: Callable[[], Counter[int]]
) -> list[M]:
    """`name` and `title` are the columns that hold them."""
    shown = Coalesce(NullIf(title, Value("")), name)
    rows = cast("QuerySet[M]", rows.alias(by_name=Lower(name), by_title=Lower(shown)))
    if listing.names is not None:
        rows = rows.filter(Q(by_name__in=[one.lower() for one in listing.names]))
    if listing.containing:
        rows = rows.filter(holding(listing.containing, name, title))
    if listing.order != "package_count":
        rows = rows.order_by(f"by_{listing.order}", "by_name")
        return list(listing.page.of(rows.reverse() if listing.descending else rows))
    counted = counts()
    ordered = sorted(rows.order_by(F("by_name")), key=lambda row: counted[row.pk], reverse=listing.descending)
    return ordered[listing.page.offset :][: listing.page.limit]


def visible_packages(principal: Principal, datasets: QuerySet[Dataset]) -> QuerySet[Dataset]:
    """The public ones, and the private ones that the principal may see. None is in the trash or unfinished."""
    return datasets.filter(visible_condition(principal), standing=Standing.ACTIVE)


def package_names(principal: Principal, page: Page, *, private: bool, standings: Sequence[str]) -> Iterator[str]:
    """The public ones, and of the private ones and those of other standings, what the principal may see."""
    wanted = Q(released__isnull=False)
    if others := [*standings, *([Standing.ACTIVE] if private else [])]:
        wanted |= Q(visible_condition(principal), standing__in=others)
    return (slug for (slug,) in read_in_batches(page.of(Dataset.objects.filter(wanted).order_by("slug")), "slug"))


def package_counts(principal: Principal, holder: Holder, ids: Sequence[int] | None = None) -> Counter[int]:
    """By the holder's id. Without `ids`, for all of them."""
    held = Dataset.objects.all() if ids is None else Dataset.objects.filter(**{f"{holder}__in": ids})
    return Counter(dict(visible_packages(principal, held).values_list(holder).annotate(count=Count("pk"))))


def packages_in(principal: Principal, holder: Holder, holder_id: int) -> QuerySet[Dataset]:
    """The newest first."""
    held = with_versions().filter(**{holder: holder_id}, kind=Kind.DATASET)  # the index of children has the kind
    return visible_packages(principal, held).order_by(NEWEST_NODE_FIRST if holder == "parent" else "-pk")


def newest_packages(principal: Principal, holder: Holder, ids: Sequence[int], most: int) -> dict[int, list[Dataset]]:
    """At most so many for each holder, by its id, in a fixed number of queries."""
    if len(ids) == 1:  # which need not rank them all
        return {ids[0]: list(packages_in(principal, holder, ids[0])[:most])}
    held = visible_packages(principal, Dataset.objects.filter(**{f"{holder}__in": ids}))
    ranked = held.annotate(place=Window(RowNumber(), partition_by=holder, order_by="-pk")).filter(place__lte=most)
    pairs = list(ranked.order_by("-pk").values_list(holder, "pk"))
    datasets, found = with_versions().in_bulk({pk for _, pk in pairs}), defaultdict[int, list[Dataset]](list)
    for holder_id, pk in pairs:
        found[holder_id] += [datasets[pk]] if pk in datasets else []
    return found
