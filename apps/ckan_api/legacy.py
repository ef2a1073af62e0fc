"""CKAN's Search and Util APIs, which are older than its actions. They show public packages only, with no envelope."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from django.http import HttpResponseBase
from django.urls import re_path
from rest_framework.request import Request

from apps.ckan_api.protocol.envelope import BadRequest, respond
from apps.ckan_api.protocol.inputs import flag, mapping, number, read_inputs, text
from apps.ckan_api.protocol.requests import given_inputs
from apps.ckan_api.protocol.views import CkanView
from apps.ckan_api.shapes.munging import munge_name, munge_tag, munge_title
from apps.ckan_api.shapes.search_inputs import OF_THE_CALL, read_order, whole_texts
from apps.ckan_api.shapes.search_results import found_resources_json, hits_json, suggestion_json
from apps.core import limits
from apps.core.errors import Invalid, quoted
from apps.core.paging import Page
from apps.core.principal import GUEST
from apps.core.text import as_id, as_uuid
from apps.packages.releases import release_time, releases_since
from apps.packages.resource_search import search_resources
from apps.search.packages.finding import PackageSearch, search_packages
from apps.search.packages.language import PackageLanguage
from apps.search.packages.lists import free_tag_counts, suggest_formats, suggest_packages
from exporters.dataverse_json import Json

Answer = Callable[[Json, str], Any]  # takes the parameters and the API's version

PAGING = {
    "q": text("", default=""),
    "order_by": text(""),
    "offset": number("", default=0),
    "limit": number("", default=20),
    "all_fields": replace(flag(""), also=["allfields"]),
}


class UtilView(CkanView):
    answer: Any = None  # an Answer, which the route gives

    def get(self, request: Request, version: str = "1") -> HttpResponseBase:
        with given_inputs(request) as given:
            try:
                packed = read_inputs({"qjson": mapping("")}, given)["qjson"] or {}
                body = self.answer(given | packed, version)
            except Invalid as error:
                raise BadRequest(*error.problems) from None
        return respond(request, body)


class SearchView(UtilView):
    post = UtilView.get


def search_datasets(given: Json, version: str) -> Json:
    read, language = read_inputs(PAGING, given), PackageLanguage(GUEST)
    search = PackageSearch(
        query=language.query(read["q"]),
        filters=[language.having(name, value) for name, value in _terms(given)],
        order=read_order(read["order_by"] or "rank, name"),
        start=read["offset"],
        rows=read["limit"],
    )
    found = search_packages(GUEST, search)
    brief = [hit.dataset.slug if version == "1" else str(hit.dataset.uuid) for hit in found.hits]
    return {"count": found.total, "results": hits_json(GUEST, found.hits) if read["all_fields"] else brief}


def search_for_resources(given: Json, version: str) -> Json:
    read = read_inputs(PAGING, given)
    if read["q"]:
        raise Invalid("Resources are searched by field, as in format=csv, and not with q.")
    found = search_resources(_terms(given), read["order_by"], Page(read["offset"], read["limit"]))
    brief = [str(entry.resource_id) for entry, _ in found.places]
    return {"count": found.total, "results": found_resources_json(found) if read["all_fields"] else brief}


def search_revisions(given: Json, version: str) -> list[str]:
    """A revision is a release of a package. Its id is the version's, in the form of a UUID."""
    read = read_inputs({"since_id": text(""), "since_time": text("")}, given)
    if read["since_id"]:
        since = release_time(as_id(str((as_uuid(read["since_id"]) or UUID(int=0)).int)) or 0)
    elif read["since_time"]:
        since = _moment(read["since_time"])
    else:
        raise Invalid("Missing search term: give since_id=UUID or since_time=TIMESTAMP.")
    return [str(UUID(int=version_id)) for version_id in releases_since(since)]


def _terms(given: Json) -> list[tuple[str, str]]:
    """Every other parameter names a field."""
    names = given.keys() - {*PAGING, *OF_THE_CALL, "allfields", "qjson"}
    read = read_inputs(dict.fromkeys(sorted(names), whole_texts("")), given)
    terms = [(name, value) for name, values in read.items() for value in values or ()]
    if len(terms) > limits.QUERY_FILTERS or any(len(value) > limits.QUERY_CHARACTERS for _, value in terms):
        raise Invalid(f"A search has at most {limits.QUERY_FILTERS} terms of {limits.QUERY_CHARACTERS:,} characters.")
    return terms


def _moment(given: str) -> datetime:
    try:
        moment = datetime.fromisoformat(given)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise Invalid(f"since_time takes a time such as 2010-05-05T19:42:45, not {quoted(given)}.") from None


def _completing(suggest: Callable[[str, int], list[Json]], most: int) -> Answer:
    def answer(given: Json, version: str) -> Json:
        read = read_inputs({"incomplete": text(""), "limit": number("", default=most)}, given)
        return {"ResultSet": {"Result": suggest(read["incomplete"], read["limit"]) if read["incomplete"] else []}}

    return answer


def _munging(name: str, munge: Callable[[str], str]) -> Answer:
    return lambda given, version: munge(read_inputs({name: text("", required=True)}, given)[name])


SEARCHES: dict[str, Answer] = {
    "search/(?:dataset|package)": search_datasets,
    "search/resource": search_for_resources,
    "search/revision": search_revisions,
}
UTILITIES: dict[str, Answer] = {
    "tag_counts": lambda given, version: list(free_tag_counts().items()),
    "util/dataset/autocomplete": _completing(
        lambda part, most: [suggestion_json(hit, part) for hit in suggest_packages(part, most)], 10
    ),
    "util/tag/autocomplete": _completing(
        lambda part, most: [{"Name": name} for name in free_tag_counts([part])][:most], 10
    ),
    "util/resource/format_autocomplete": _completing(
        lambda part, most: [{"Format": name} for name in suggest_formats(part, most)], 5
    ),
    "util/dataset/munge_name": _munging("name", munge_name),
    "util/dataset/munge_title_to_name": _munging("title", munge_title),
    "util/tag/munge": _munging("tag", munge_tag),
}
routes = [
    re_path(rf"^api/(?:(?P<version>[123])/)?{route}$", view.as_view(answer=answer))
    for view, answers in ((SearchView, SEARCHES), (UtilView, UTILITIES))
    for route, answer in answers.items()
]
