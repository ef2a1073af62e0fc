"""Filters that refuse a value which they cannot read, where django-filter's own would ignore it."""

from typing import Any

from django import forms
from django_filters import Filter, TypedChoiceFilter

BOOLEANS = [(word, word) for plain in ("true", "false") for word in (plain, plain.title(), plain.upper())]


def flag_filter(column: str, help_text: str, **options: Any) -> Filter:
    return TypedChoiceFilter(
        column, choices=BOOLEANS, coerce=lambda word: word.lower() == "true", help_text=help_text, **options
    )


def id_filter(column: str, help_text: str) -> Filter:
    made = Filter(column, help_text=help_text, min_value=0, max_value=2**63 - 1)
    made.field_class = forms.IntegerField
    return made
