"""Shows the first page of another model's list on an object's page."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.contrib import admin
from django.contrib.admin.templatetags.admin_list import items_for_result
from django.contrib.admin.utils import label_for_field
from django.http import HttpRequest, QueryDict
from django.utils.http import urlencode

from apps.core.admin_support.links import list_url


@dataclass(frozen=True)
class Table:
    panel: "Panel"
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    count: int
    url: str


@dataclass(frozen=True)
class Panel:
    title: str
    model: str  # its label, such as roles.Assignment
    query: Mapping[str, Any]  # what narrows that model's list
    columns: Sequence[str]
    add_label: str = ""
    add_url: str = ""

    def table(self, request: HttpRequest) -> Table:
        model = apps.get_model(self.model)
        model_admin: Any = admin.site.get_model_admin(model)
        narrowed: Any = copy(request)
        narrowed.GET = QueryDict(urlencode(self.query))
        listing = model_admin.get_changelist_instance(narrowed)
        listing.list_display, listing.list_display_links = self.columns, self.columns[:1]
        return Table(
            self,
            headings=[str(label_for_field(column, model, model_admin)) for column in self.columns],
            rows=[list(items_for_result(listing, obj, None)) for obj in listing.result_list],
            count=listing.result_count,
            url=list_url(self.model, **self.query),
        )
