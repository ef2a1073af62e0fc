from collections.abc import Sequence
from functools import partial

from django import forms
from django.contrib import admin

from apps.core.admin_support.base import ServiceAdmin
from apps.core.admin_support.forms import LinesField, ServiceForm, Values
from apps.core.admin_support.links import link_to
from apps.core.admin_support.lists import Section
from apps.core.admin_support.operations import Operation, deletion
from apps.core.admin_support.panels import Panel
from apps.core.principal import Principal
from apps.dataverses.repositories import find_dataverse
from apps.savedsearches.models import SavedSearch
from apps.savedsearches.services import create_saved_search, delete_saved_search, make_links
from apps.tree.admin import dataverse_field


class SavedSearchForm(ServiceForm):
    query = forms.CharField(widget=forms.TextInput(attrs={"class": "vLargeTextField"}))
    filter_queries = LinesField(required=False, help_text="One on each line, such as dvObjectType:datasets.")
    link_into = dataverse_field()


@admin.register(SavedSearch)
class SavedSearchAdmin(ServiceAdmin[SavedSearch]):
    section = Section.CATALOG
    list_display = ("query", "into", "creator")
    list_select_related = ("dataverse", "creator")
    search_fields = ("query", "dataverse__alias")
    form = SavedSearchForm
    add_fields = ("query", "filter_queries", "link_into")
    fields = ("query", "filters", "into", "creator")
    operations = (
        Operation(
            "Make links",
            make_links,
            "Every published dataset and dataverse that matches is linked.",
            commits_itself=True,
        ),
        deletion(partial(delete_saved_search, unlink=False), "Its links stay, as if made by hand."),
        deletion(partial(delete_saved_search, unlink=True), "Its links go with it.", label="Delete with its links"),
    )

    def create(self, principal: Principal, values: Values) -> SavedSearch:
        dataverse = find_dataverse(str(values["link_into"].pk))
        return create_saved_search(principal, dataverse, values["query"], values["filter_queries"])

    def panels(self, obj: SavedSearch) -> Sequence[Panel]:
        return [Panel("Links that it made", "links.Link", {"origin_id": obj.pk}, ("linked", "created_at"))]

    def into(self, saved: SavedSearch) -> str | None:
        return link_to(saved.dataverse)

    def filters(self, saved: SavedSearch) -> str:
        return "\n".join(saved.filter_queries)
