"""Autocomplete fields. Django's own draws on one model; a picker draws on every list that is `offered_as` its kind."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.urls import reverse

from apps.core.admin_support.lists import ListingAdmin
from apps.core.text import as_id

ASSIGNEE, DATAVERSE, GROUP, NODE, ROLE = "assignee", "dataverse", "group", "node", "role"


def sources(kind: str) -> list[ListingAdmin[Any]]:
    lists = admin.site._registry.values()
    return [listing for listing in lists if isinstance(listing, ListingAdmin) and kind in listing.offered_as]


class Picker(forms.Select):
    """Holds only the chosen option. Django's autocomplete script fetches the others."""

    def __init__(self, kind: str, placeholder: str) -> None:
        super().__init__()
        self.kind, self.placeholder = kind, placeholder

    @property
    def media(self) -> forms.Media:
        return AutocompleteSelect(None, admin.site).media

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        self.choices = [("", ""), (value, self.label_of(str(value)))] if value else [("", "")]
        select2 = {
            "class": "admin-autocomplete picker",
            "data-ajax--url": reverse("admin:suggestions", args=[self.kind]),
            "data-ajax--delay": 250,
            "data-theme": "admin-autocomplete",
            "data-allow-clear": "false" if self.is_required else "true",
            "data-placeholder": self.placeholder,
            "data-width": "min(100%, 44em)",
        }
        return super().get_context(name, value, select2 | (attrs or {}))

    def label_of(self, value: str) -> str:
        return value


class ObjectPicker(Picker):
    def label_of(self, value: str) -> str:
        for source in sources(self.kind):
            if obj := source.model._default_manager.filter(pk=as_id(value) or 0).first():
                return source.choice(obj)[1]
        return value


class PickedField(forms.ModelChoiceField[Any]):
    def __init__(self, kind: str, rows: QuerySet[Any], placeholder: str, **options: Any) -> None:
        super().__init__(rows, widget=ObjectPicker(kind, placeholder), **options)

    def to_python(self, value: Any) -> Any:
        if value and as_id(str(value)) is None:
            raise ValidationError("Choose one of the suggestions.")
        return super().to_python(value)


def assignee_field() -> forms.CharField:
    return forms.CharField(widget=Picker(ASSIGNEE, "A user's or a group's name"))
