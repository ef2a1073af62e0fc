"""Filters that refuse a value which they cannot read, where django-filter's own would ignore it."""

from datetime import UTC, datetime
from typing import Any

from django import forms
from django_filters import Filter, TypedChoiceFilter
from django_filters.fields import IsoDateTimeField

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
