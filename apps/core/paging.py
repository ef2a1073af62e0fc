"""A window on a list, and reading a long list a batch at a time."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from django.db import connection
from django.db.models import Exists, OuterRef, QuerySet

from apps.core.filters import among
from apps.core.packed import PackedList

Rows = TypeVar("Rows", bound=QuerySet[Any, Any])

SHORT_LIST = 2000
BATCH = 400


@dataclass(frozen=True)
class Page:
    offset: int = 0
    limit: int | None = None

    def of(self, rows: Rows) -> Rows:
        return rows[self.offset : None if self.limit is None else self.offset + self.limit]


EVERYTHING = Page()


def read_in_batches(rows: QuerySet[Any], *columns: str, source: QuerySet[Any] | None = None) -> Iterator[Any]:
    """Yield the rows in order, as models or as tuples of `columns`, with no cursor open while the caller has one.

    A short list takes one query. A long one reads its keys, and then its rows by those, so no change meanwhile makes
    it repeat or skip a row. A row that has left the queryset by its turn is left out, unless `source` still has it.
    """
    first = deque(_selected(rows, columns)[: SHORT_LIST + 1])
    if len(first) <= SHORT_LIST:
        while first:
            yield first.popleft()
        return
    first.clear()
    unordered = _selected(_for_lookup(rows) if source is None else source, columns and ("pk", *columns))
    for keys in PackedList(rows.values_list("pk", flat=True).iterator(10_000), batch_size=BATCH).batches():
        batch = unordered.filter(pk__in=among(keys) if isinstance(keys[0], int) else keys)
        found = {row[0]: row[1:] for row in batch} if columns else {row.pk: row for row in batch}
        del batch
        yield from (found.pop(key) for key in keys if key in found)


def _for_lookup(rows: QuerySet[Any]) -> QuerySet[Any]:
    """The rows of all pages, in a form in which a few of them are quick to find by their keys."""
    matching = rows.all()
    matching.query.clear_limits()
    matching = matching.order_by()
    if connection.vendor != "sqlite" or matching.query.group_by is not None:
        return matching
    # SQLite takes an indexed filter to be more selective than a list of keys, and would walk that index every time.
    unfiltered = matching.all()
    unfiltered.query.clear_where()
    return unfiltered.filter(Exists(matching.filter(pk=OuterRef("pk"))))


def _selected(rows: QuerySet[Any], columns: tuple[str, ...]) -> QuerySet[Any, Any]:
    return rows.values_list(*columns) if columns else rows
