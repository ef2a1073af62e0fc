"""A window on a list."""

from dataclasses import dataclass
from typing import Any, TypeVar

from django.db.models import QuerySet

Rows = TypeVar("Rows", bound=QuerySet[Any, Any])


@dataclass(frozen=True)
class Page:
    offset: int = 0
    limit: int | None = None

    def of(self, rows: Rows) -> Rows:
        return rows[self.offset : None if self.limit is None else self.offset + self.limit]


EVERYTHING = Page()
