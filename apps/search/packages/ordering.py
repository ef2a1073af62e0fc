"""Puts packages in order. The engine sorts by one of its columns; the database settles what that leaves open."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from itertools import islice
from operator import itemgetter
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce

from apps.core.prepared import prepared
from apps.datasets.models import Dataset
from apps.search.analysis import fold
from apps.search.engines import current_engine
from apps.search.engines.interface import Found, Request, Sort
from apps.search.numbering import node_of
from apps.search.queries import Bool, Boost, Phrase, Query

# Up to this many matches, later keys settle the ties of the first. Beyond it, the engine's own order does.
SETTLED_MATCHES = 1000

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
        found = current_engine().search(replace(request, sort=Sort.NUMBER, start=0, rows=SETTLED_MATCHES))
        return replace(found, hits=_by_column(request, found, first) if request.rows else [])
    found = current_engine().search(replace(request, sort=ENGINE_SORTS[first.key], descending=first.descending))
    if later and first.key in (Key.SCORE, Key.TITLE) and found.hits and 1 < found.total <= SETTLED_MATCHES:
        return replace(found, hits=_settled(request, found, [first, *later]))
    return found


def _is_ranked(query: Query) -> bool:
    """Only words and weights give one hit another score than the next."""
    inner = (*query.must, *query.should) if isinstance(query, Bool) else ()
    return isinstance(query, Phrase | Boost) or any(map(_is_ranked, inner))


def _all_hits(request: Request, total: int, sort: Sort) -> Hits:
    return current_engine().search(replace(request, sort=sort, start=0, rows=total, facets=())).hits


def _by_column(request: Request, found: Found, order: Order) -> Hits:
    """Walks the database's index of that column, and keeps what matched."""
    if request.start >= found.total:
        return []
    few = found.total <= len(found.hits)
    hits = {node_of(hit[0]): hit for hit in (found.hits if few else _all_hits(request, found.total, Sort.NUMBER))}
    datasets = Dataset.objects.filter(Q(pk__in=hits) if few else Q())
    in_order = datasets.order_by("-" * order.descending + UNIQUE_COLUMNS[order.key]).values_list("pk", flat=True)
    matching: Iterator[int] = filter(hits.__contains__, in_order.iterator(chunk_size=20_000))
    return [hits[pk] for pk in islice(matching, request.start, request.start + request.rows)]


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
