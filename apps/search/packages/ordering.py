"""Puts packages in order. The engine sorts by one of its columns; the database settles what that leaves open."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from operator import itemgetter
from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from apps.core.filters import among
from apps.core.prepared import prepared
from apps.datasets.models import Dataset
from apps.search.analysis import fold
from apps.search.engines.interface import Found, Request, Sort
from apps.search.fields import itself
from apps.search.indexing import search_index
from apps.search.numbering import node_of
from apps.search.queries import AnyOf, Bool, Boost, Phrase, Query

# Up to this many matches, later keys settle the ties of the first. Beyond it, the engine's own order does.
SETTLED_MATCHES = 1000
FIRST_STEP, LONGEST_STEP = 100, 5000  # datasets in one step of a walk by name or id

Hits = list[tuple[int, float]]


class Key(StrEnum):
    SCORE = auto()
    TITLE = auto()
    MODIFIED = auto()
    CREATED = auto()
    NAME = auto()
    ID = auto()


@dataclass(frozen=True)
class Order:
    key: Key
    descending: bool = False  # always, for SCORE


BY_RELEVANCE = (Order(Key.SCORE, descending=True), Order(Key.MODIFIED, descending=True))
# Ids are given out in the order of creation.
ENGINE_SORTS = {Key.SCORE: Sort.SCORE, Key.TITLE: Sort.NAME, Key.MODIFIED: Sort.MODIFIED, Key.CREATED: Sort.NUMBER}
UNIQUE_COLUMNS = {Key.NAME: "slug", Key.ID: "uuid"}


def ordered_search(request: Request, orders: Sequence[Order]) -> Found:
    ranked = _is_ranked(request.query)
    first, *later = [order for order in orders if ranked or order.key is not Key.SCORE] or BY_RELEVANCE[1:]
    if first.key in UNIQUE_COLUMNS:
        found = search_index(replace(request, sort=Sort.NUMBER, start=0, rows=SETTLED_MATCHES))
        return replace(found, hits=_by_column(request, found, first) if request.rows else [])
    found = search_index(replace(request, sort=ENGINE_SORTS[first.key], descending=first.descending))
    if later and first.key in (Key.SCORE, Key.TITLE) and found.hits and 1 < found.total <= SETTLED_MATCHES:
        return replace(found, hits=_settled(request, found, [first, *later]))
    return found


def _is_ranked(query: Query) -> bool:
    """Only words and weights give one hit another score than the next."""
    inner = (*query.must, *query.should) if isinstance(query, Bool) else ()
    return isinstance(query, Phrase | Boost) or any(map(_is_ranked, inner))


def _all_hits(request: Request, total: int, sort: Sort) -> Hits:
    return search_index(replace(request, sort=sort, start=0, rows=total, facets=())).hits


def _by_column(request: Request, found: Found, order: Order) -> Hits:
    """The database orders by a column that the engine lacks. It sorts few matches, and finds many by a walk."""
    if request.start >= found.total:
        return []
    hits, page = found.hits, slice(request.start, request.start + request.rows)
    if found.total > len(hits):
        if (first := _first_matches(request, found.total, order)) is not None:
            return first[page]
        hits = _all_hits(request, found.total, Sort.NUMBER)
    by_id = {node_of(hit[0]): hit for hit in hits}
    ids = _in_order(order).filter(pk__in=among(list(by_id))).values_list("pk", flat=True)
    return [by_id[pk] for pk in ids[page]]


def _first_matches(request: Request, total: int, order: Order) -> Hits | None:
    """Walks the column's index up to the page's end, and asks the engine which datasets of each step match.

    Returns None once it would pass more datasets than there are matches, since fetching those is then cheaper.
    """
    column, wanted, budget = UNIQUE_COLUMNS[order.key], request.start + request.rows, total
    hits: Hits = []
    rest, size = _in_order(order), max(2 * wanted, FIRST_STEP)
    while len(hits) < wanted:
        if wanted - len(hits) > budget:
            return None
        step = dict(rest.values_list("pk", column)[: min(size, budget, LONGEST_STEP)])
        if not step:
            break
        among_these = replace(request, filters=[*request.filters, AnyOf([*map(itself, step)])])
        by_id = {node_of(hit[0]): hit for hit in _all_hits(among_these, len(step), Sort.NUMBER)}
        hits += [by_id[pk] for pk in step if pk in by_id]
        beyond = {f"{column}__{'lt' if order.descending else 'gt'}": next(reversed(step.values()))}
        rest, size, budget = _in_order(order).filter(**beyond), size * 4, budget - len(step)
    return hits


def _in_order(order: Order) -> QuerySet[Dataset]:
    return Dataset.objects.order_by("-" * order.descending + UNIQUE_COLUMNS[order.key])


def _settled(request: Request, found: Found, orders: Sequence[Order]) -> Hits:
    by_score = orders[0].key is Key.SCORE
    hits = found.hits if by_score and len(found.hits) == found.total else _all_hits(request, found.total, Sort.SCORE)
    ahead = 0
    if by_score and (page := hits[request.start : request.start + request.rows]):  # only ties on this page matter
        ahead = sum(score > page[0][1] for _, score in hits)
        hits = [hit for hit in hits if page[0][1] >= hit[1] >= page[-1][1]]
    by_id = {node_of(hit[0]): hit for hit in hits}
    keyed: list[dict[Key, Any]] = [
        dict(zip(Key, (by_id[pk][1], fold((title or "").strip()), modified, pk, slug, uuid), strict=True))
        for pk, title, modified, slug, uuid in _sort_values(list(by_id))
    ]
    for order in reversed(orders):
        keyed.sort(key=itemgetter(order.key), reverse=order.descending)
    return [by_id[keys[Key.CREATED]] for keys in keyed[request.start - ahead :][: request.rows]]


@prepared
def _sort_values(ids: list[int]) -> QuerySet[Dataset, tuple[Any, ...]]:
    title = Coalesce("released__title", "draft__title")
    modified = Coalesce("released__released_at", "draft__updated_at", "created_at")
    return Dataset.objects.filter(pk__in=ids).order_by("pk").values_list("pk", title, modified, "slug", "uuid")
