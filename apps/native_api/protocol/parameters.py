"""Query parameters. One declaration both reads a parameter and documents it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Generic, TypeVar

from django_filters import FilterSet
from rest_framework.request import Request

from apps.core import limits
from apps.core.errors import Invalid, quoted
from apps.core.filters import applied
from apps.core.paging import Page, Rows
from apps.core.text import as_id, parse_boolean

T = TypeVar("T")


@dataclass(frozen=True)
class Parameter(Generic[T]):
    """Call it with a request for its value."""

    name: str
    description: str
    type: type[Any]
    parse: Callable[[str], T]  # gets an empty string when the parameter is absent
    required: bool = False

    def __call__(self, request: Request) -> T:
        given = request.query_params.get(self.name, "")
        if self.required and not given:
            raise Invalid(f"Missing '{self.name}' parameter. {self.description}")
        return self.parse(given)


def text(name: str, description: str, *, required: bool = False) -> Parameter[str]:
    return Parameter(name, description, str, str, required)


def flag(name: str, description: str, *, default: bool = False) -> Parameter[bool]:
    return Parameter(name, description, bool, lambda given: parse_boolean(given, what=name) if given else default)


def number(name: str, description: str, *, most: int = 2**31 - 1) -> Parameter[int | None]:
    def parse(given: str) -> int | None:
        value = as_id(given.strip())
        if given and (value is None or value > most):
            raise Invalid(f"{name} must be a whole number from 0 to {most}, not {quoted(given)}.")
        return value

    return Parameter(name, description, int, parse)


def moment(name: str, description: str) -> Parameter[datetime | None]:
    def parse(given: str) -> datetime | None:
        try:
            # The + of an offset arrives as a space when a client does not escape it.
            read = datetime.fromisoformat(re.sub(r"(?<=:\d\d) (?=\d\d:?\d\d$)", "+", given.strip())) if given else None
            return read and (read if read.tzinfo else read.replace(tzinfo=UTC)).astimezone(UTC)
        except (ValueError, OverflowError):
            raise Invalid(f"{name} must be a date or time such as 2030-01-31T12:00:00Z, not {quoted(given)}.") from None

    return Parameter(name, description, datetime, parse)


LIMIT = number("limit", "How many items to give at most. Without it, all are given.", most=limits.PAGE_SIZE)
OFFSET = number("offset", "How many items to skip.")
PAGING = (LIMIT, OFFSET)


def page_of(request: Request) -> Page:
    return Page(offset=OFFSET(request) or 0, limit=LIMIT(request))


def id_in_path(given: str, what: str) -> int:
    found = as_id(given)
    if found is None:
        raise Invalid(f"Bad {what} ID number: {quoted(given)}.")
    return found


def filter_parameters(filters: type[FilterSet]) -> list[Parameter[str]]:
    return [text(name, declared.extra["help_text"]) for name, declared in filters.base_filters.items()]


def filtered_page(request: Request, filters: type[FilterSet], rows: Rows) -> Rows:
    chosen: Rows = applied(filters(request.query_params, rows))
    return page_of(request).of(chosen)
