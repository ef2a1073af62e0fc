from collections.abc import Iterator
from typing import Any

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.core import limits
from apps.core.errors import Invalid, NotFound, quoted
from apps.core.principal import Principal
from apps.dataverses.models import Dataverse
from apps.dataverses.repositories import access_dataverse
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.value_types import NUMBER
from apps.native_api.protocol.envelope import ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import Parameter, flag, number, text
from apps.native_api.protocol.views import NativeView
from apps.native_api.shapes.search import HitWriter
from apps.search.engines.interface import Sort
from apps.search.facets import facets_for
from apps.search.finding import Search, run_search
from apps.search.geography import Circle
from apps.search.parsing import parse_query
from apps.tree.models import Kind
from exporters.dataverse_json import present

Q = text("q", "What to find, in Lucene's syntax or as plain words. `*` finds everything.")
TYPE = text("type", "`dataverse`, `dataset` or `file`. It can be repeated.")
SUBTREE = text("subtree", "The alias of a dataverse to search in. It can be repeated.")
FQ = text("fq", "A query that hits must also match. It can be repeated.")
SORT = text("sort", "`name` or `date`. The default is by relevance.")
ORDER = text("order", "`asc` or `desc`.")
START = number("start", "How many hits to skip.")
PER_PAGE = number("per_page", "How many hits to give. The default is 10.", most=limits.SEARCH_PAGE)
FACETS = flag("show_facets", "Add the facets.")
RELEVANCE = flag("show_relevance", "Add each hit's score, and where it matches.")
ENTITY_IDS = flag("show_entity_ids", "Add each hit's id.")
TYPE_COUNTS = flag("show_type_counts", "Add the number of hits of each type.")
ENTITIES = flag("query_entities", "Whether to add `metadata_fields` at all.", default=True)
METADATA = text("metadata_fields", "`block:field` or `block:*`, to add to datasets. It can be repeated.")
POINT = text("geo_point", "Latitude and longitude, as in `42.3,-71.1`.")
RADIUS = text("geo_radius", "Kilometres from `geo_point` within which a dataset's bounding box must come.")
PARAMETERS: list[Parameter[Any]] = [
    Q,
    TYPE,
    SUBTREE,
    FQ,
    SORT,
    ORDER,
    START,
    PER_PAGE,
    FACETS,
    RELEVANCE,
    ENTITY_IDS,
    TYPE_COUNTS,
    ENTITIES,
    METADATA,
    POINT,
    RADIUS,
]

SORTS = {"": Sort.SCORE, "score": Sort.SCORE, "name": Sort.NAME, "date": Sort.DATE}
TYPE_FACET = "dvObjectType"


class SearchView(NativeView):
    @operation(
        "Find dataverses, datasets and files",
        query=PARAMETERS,
        refuses=["show_api_urls", "show_my_data", "show_collections", "search_service"],
        data=dict[str, Any],
    )
    def get(self, request: Request) -> HttpResponseBase:
        if not Q(request).strip():
            raise Invalid("q parameter is missing. Pass q=* to find everything.")
        subtrees = [_subtree(self.principal, alias) for alias in _repeated(request, SUBTREE.name)]
        facets = facets_for(subtrees[0] if subtrees else None) if FACETS(request) else []
        sort, descending = _order(request)
        search = Search(
            query=parse_query(Q(request)),
            filters=[parse_query(given, strict=True) for given in _repeated(request, FQ.name)],
            kinds=[_kind(given) for given in _repeated(request, TYPE.name)],
            subtrees=subtrees,
            near=_circle(request),
            sort=sort,
            descending=descending,
            start=START(request) or 0,
            rows=PER_PAGE(request) or 10,
            facets=[facet.field for facet in facets] + [TYPE_FACET] * TYPE_COUNTS(request),
        )
        metadata_fields = frozenset(_metadata_fields(request) if ENTITIES(request) else ())
        results = run_search(self.principal, search)
        write = HitWriter(
            entity_ids=ENTITY_IDS(request),
            relevance_to=search.query if RELEVANCE(request) else None,
            metadata_fields=metadata_fields,
            visible=results.visible,
        )
        labelled = {
            facet.filter_name: {"friendly": facet.title, "labels": [{value: count} for value, count in counts]}
            for facet in facets
            if (counts := results.facets[facet.field])
        }
        types = dict(results.facets.get(TYPE_FACET, []))
        answer = {
            "q": Q(request),
            "total_count": results.total,
            "start": search.start,
            "spelling_alternatives": {},
            "items": [write(hit) for hit in results.hits],
            "facets": [labelled] if FACETS(request) else None,
            "count_in_response": len(results.hits),
            "total_count_per_object_type": {
                name: types.get(name.lower(), 0) for name in ("Dataverses", "Datasets", "Files")
            }
            if TYPE_COUNTS(request)
            else None,
            "index_catching_up": None if results.complete else True,
        }
        return ok(present(answer))


def _repeated(request: Request, name: str) -> list[str]:
    given = [value for value in request.query_params.getlist(name) if value.strip()]
    if len(given) > limits.QUERY_FILTERS:
        raise Invalid(f"{name} can be given at most {limits.QUERY_FILTERS} times.")
    return given


def _kind(given: str) -> Kind:
    if given.strip().upper() not in Kind.names:
        raise Invalid(f"Invalid type {quoted(given)}. Must be one of [dataverse, dataset, file]")
    return Kind[given.strip().upper()]


def _subtree(principal: Principal, alias: str) -> Dataverse:
    try:
        return access_dataverse(principal, alias.strip())
    except NotFound:
        raise Invalid(f"Could not find dataverse with alias {quoted(alias)}") from None


def _order(request: Request) -> tuple[Sort, bool]:
    sort, order = SORTS.get(SORT(request).lower()), ORDER(request).lower()
    if sort is None:
        raise Invalid(f"Invalid sort {quoted(SORT(request))}. Must be one of [name, date, score]")
    if order not in ("", "asc", "desc"):
        raise Invalid(f"Invalid order {quoted(order)}. Must be one of [asc, desc]")
    if sort is Sort.SCORE and order == "asc" and SORT(request):
        raise Invalid("Hits can be sorted by score only in descending order.")
    return sort, order == "desc" or (not order and sort is not Sort.NAME)


def _circle(request: Request) -> Circle | None:
    if not POINT(request) and not RADIUS(request):
        return None
    given = [part.strip() for part in (*POINT(request).split(","), RADIUS(request))]
    circle = Circle(*map(float, given)) if len(given) == 3 and all(map(NUMBER.fullmatch, given)) else None
    if circle is None or abs(circle.latitude) > 90 or abs(circle.longitude) > 180 or not 0 <= circle.radius_km < 1e6:
        raise Invalid("Pass geo_point as latitude,longitude in degrees, together with geo_radius in kilometres.")
    return circle


def _metadata_fields(request: Request) -> Iterator[str]:
    blocks = current_schema().blocks
    for given in _repeated(request, METADATA.name):
        block, _, name = given.partition(":")
        if block not in blocks or name not in ("*", *blocks[block].fields):
            raise Invalid(f"metadata_fields {quoted(given)} must name a block and a top-level field, or block:*.")
        yield from blocks[block].fields if name == "*" else [name]


routes = [path("search", SearchView.as_view())]
