"""Filters that refuse a value which they cannot read, where django-filter's own would ignore it."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

import orjson
from django import forms
from django.db import connection
from django.db.models import Expression, F, Q, QuerySet, Value
from django.db.models.expressions import RawSQL
from django.db.models.functions import Lower
from django.db.models.lookups import Exact
from django_filters import ChoiceFilter, Filter, FilterSet, TypedChoiceFilter
from django_filters.fields import IsoDateTimeField

from apps.core import limits
from apps.core.errors import Invalid, InvalidFields
from apps.core.text import as_uuid

Orders = Mapping[str, Expression | F]

BOOLEANS = [(word, word) for plain in ("true", "false") for word in (plain, plain.title(), plain.upper())]


def flag_filter(column: str, help_text: str, **options: Any) -> Filter:
    return TypedChoiceFilter(
        column, choices=BOOLEANS, coerce=lambda word: word.lower() == "true", help_text=help_text, **options
    )


def id_filter(column: str, help_text: str) -> Filter:
    made = Filter(column, help_text=help_text, min_value=0, max_value=2**63 - 1)
    made.field_class = forms.IntegerField
    return made


class MomentField(IsoDateTimeField):
    def to_python(self, value: Any) -> datetime | None:
        """In UTC, because the databases take neither every offset nor the years that one can lead to."""
        moment = super().to_python(value)
        try:
            return moment and moment.astimezone(UTC)
        except OverflowError:
            raise forms.ValidationError("Enter a time within the years 1 to 9999.") from None


def moment_filter(column: str, lookup: str) -> Filter:
    made = Filter(column, lookup, help_text="A date or time in ISO form.")
    made.field_class = MomentField
    return made


def sort_filter(orders: Orders) -> Filter:
    """Takes a name, with - before it for the greatest first. The newest comes first among equals."""

    def sort(rows: QuerySet[Any], name: str, given: str) -> QuerySet[Any]:
        order = orders[given.removeprefix("-")]
        return rows.order_by(order.desc() if given.startswith("-") else order.asc(), "-pk")

    names = [sign + name for name in orders for sign in ("", "-")]
    return one_of(names, sort, "The order")


def one_of(names: Collection[str], method: str | Callable[..., Any], meaning: str) -> Filter:
    listed = ", ".join(names)
    return ChoiceFilter(
        choices=[(name, name) for name in names],
        method=method,
        help_text=f"{meaning}: {listed}.",
        error_messages={"invalid_choice": f"Must be one of: {listed}."},
    )


def applied(filters: FilterSet) -> Any:
    """The rows that are left. Each value that cannot be read is reported under its name."""
    if not filters.is_valid():
        raise InvalidFields({name: list(problems) for name, problems in filters.errors.items()})
    return filters.qs


def named_by(reference: str, column: str) -> Q:
    """The row with this UUID, or with this name in the column."""
    given = as_uuid(reference)
    return Q(uuid=given) if given else spelling(reference, column)


def spelling(text: str, column: str) -> Q:
    """In any letter case. Not `iexact`, which on SQLite is a LIKE: that uses no index, and fails on a long text."""
    return Q(Exact(Lower(column), Lower(Value(text))))


def holding(text: str, *columns: str) -> Q:
    """In any of the columns, and in any letter case."""
    if len(text) > limits.SOUGHT_CHARACTERS:  # SQLite's LIKE fails beyond 50,000 bytes
        raise Invalid(f"A text to look for holds at most {limits.SOUGHT_CHARACTERS:,} characters.")
    like = text.isascii() or connection.vendor != "sqlite"  # whose LIKE knows the letter cases of ASCII alone
    lookup, sought = ("icontains", text) if like else ("iregex", re.escape(text))
    return Q(*((f"{column}__{lookup}", sought) for column in columns), _connector=Q.OR)


def among(ids: Sequence[int]) -> RawSQL:
    """For an `in` lookup. The ids go as one parameter, since there may be more than SQLite takes."""
    if connection.vendor == "sqlite":
        return RawSQL("SELECT value FROM json_each(%s)", [orjson.dumps(ids).decode()])
    return RawSQL("SELECT unnest(%s::bigint[])", [list(ids)])
