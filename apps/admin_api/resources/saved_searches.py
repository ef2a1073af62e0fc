from typing import Any, TypedDict

from django.http import HttpResponseBase
from django.urls import path
from rest_framework import serializers
from rest_framework.request import Request

from apps.admin_api.gate import AdminView
from apps.core.errors import Invalid, NotFound
from apps.dataverses.repositories import find_dataverse
from apps.native_api.protocol.bodies import Body, read_body
from apps.native_api.protocol.envelope import ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import flag, id_in_path
from apps.savedsearches.models import SavedSearch
from apps.savedsearches.repositories import access_saved_search, saved_searches
from apps.savedsearches.services import (
    Outcome,
    Report,
    create_saved_search,
    delete_saved_search,
    make_all_links,
    make_links,
)
from exporters.dataverse_json import Json, present

DEBUG = flag("debug", "Add each search's own query and filters.")
UNLINK = flag("unlink", "Also remove the links that it made.")
RESULTS = {
    Outcome.LINKED: "Persisted a new link.",
    Outcome.ALREADY_LINKED: "Skipping because it is already linked.",
    Outcome.HELD: "Skipping because it would link the dataverse to itself, to what it holds, or to what holds it.",
}


class SavedSearchBody(Body):
    query = serializers.CharField(error_messages={"required": "Required field missing: query"})
    filterQueries = serializers.ListField(child=serializers.CharField(), default=list)
    definitionPointId = serializers.CharField(help_text="The id or alias of the dataverse to link into.")
    creatorId = serializers.IntegerField(required=False, min_value=1, max_value=2**63 - 1)


class SavedSearchJson(TypedDict):
    id: int
    query: str
    filterQueries: list[str]
    definitionPointId: int
    definitionPointAlias: str
    creatorId: int | None


def saved_search_json(saved: SavedSearch) -> SavedSearchJson:
    return SavedSearchJson(
        id=saved.pk,
        query=saved.query,
        filterQueries=saved.filter_queries,
        definitionPointId=saved.dataverse_id,
        definitionPointAlias=saved.dataverse.alias,
        creatorId=saved.creator_id,
    )


def report_json(report: Report, *, debug: bool) -> Json:
    saved = report.search
    shown = {
        "definitionPointAlias": saved.dataverse.alias,
        "savedSearchId": saved.pk,
        "newLinks": report.count(Outcome.LINKED),
        "existingLinks": report.count(Outcome.ALREADY_LINKED),
        "error": report.error or None,
        "hitInfo": (
            {"name": one.name, "dvObjectId": one.node_id, "result": RESULTS[one.outcome]} for one in report.matches
        ),
        "debug": saved_search_json(saved) if debug else None,
    }
    return {f"hits for saved search id {saved.pk}": [present(shown)]}


class SavedSearchView(AdminView):
    def saved(self) -> SavedSearch:
        return access_saved_search(self.principal, id_in_path(self.kwargs["search"], "saved search"))


class NewSavedSearch(AdminView):
    @operation("Save a search", body=SavedSearchBody, data=SavedSearchJson)
    def post(self, request: Request) -> HttpResponseBase:
        given = read_body(request, SavedSearchBody())
        try:
            dataverse = find_dataverse(given["definitionPointId"])
        except NotFound as error:
            raise Invalid("definitionPointId:", *error.problems) from None
        saved = create_saved_search(
            self.principal, dataverse, given["query"], given["filterQueries"], creator_id=given.get("creatorId")
        )
        return ok(saved_search_json(saved), message={"message": f"Added saved search {saved.pk}."})


class SavedSearches(AdminView):
    @operation("List the saved searches", data=dict[str, list[SavedSearchJson]])
    def get(self, request: Request) -> HttpResponseBase:
        return ok({"savedSearches": map(saved_search_json, saved_searches(self.principal))})


class OneSavedSearch(SavedSearchView):
    @operation("Show a saved search", data=SavedSearchJson)
    def get(self, request: Request, search: str) -> HttpResponseBase:
        return ok(saved_search_json(self.saved()))

    @operation("Delete a saved search", query=[UNLINK], data=dict[str, int])
    def delete(self, request: Request, search: str) -> HttpResponseBase:
        saved = self.saved()
        delete_saved_search(self.principal, saved, unlink=UNLINK(request))
        return ok({"Deleted": saved.pk})


class MakeLinks(SavedSearchView):
    @operation("Link what a saved search finds", query=[DEBUG], data=dict[str, Any])
    def put(self, request: Request, search: str) -> HttpResponseBase:
        debug = DEBUG(request)
        return ok(report_json(make_links(self.principal, self.saved()), debug=debug))


class MakeAllLinks(AdminView):
    @operation("Link what every saved search finds", query=[DEBUG], data=dict[str, Any])
    def put(self, request: Request) -> HttpResponseBase:
        debug = DEBUG(request)
        return ok({"hits by saved search": [report_json(one, debug=debug) for one in make_all_links(self.principal)]})


routes = [
    path("savedsearches", NewSavedSearch.as_view()),
    path("savedsearches/list", SavedSearches.as_view()),
    path("savedsearches/makelinks/all", MakeAllLinks.as_view()),
    path("savedsearches/makelinks/<search>", MakeLinks.as_view()),
    path("savedsearches/<search>", OneSavedSearch.as_view()),
]
