"""The search itself: what the caller asks for, within what the caller may see."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from apps.core.principal import GUEST, Principal
from apps.dataverses.models import Dataverse
from apps.links.repositories import linked_below
from apps.roles.viewer import Viewer
from apps.search import fields
from apps.search.documents import OBJECT_TYPES
from apps.search.engines import current_engine
from apps.search.engines.interface import Request, Sort
from apps.search.fields import BUILT_IN, facet_column
from apps.search.geography import Circle, numbers_near
from apps.search.hits import Hit, load_hits
from apps.search.indexing import catch_up, catch_up_fully
from apps.search.numbering import is_public, node_of
from apps.search.queries import EVERYTHING, AnyOf, Between, Bool, Query, any_of
from apps.tree.models import Kind

SCAN_ROWS = 5000
IS_PUBLIC = AnyOf([fields.PUBLIC])


@dataclass(frozen=True, kw_only=True)
class Search:
    query: Query = EVERYTHING
    filters: Sequence[Query] = ()
    kinds: Sequence[Kind] = ()  # none means all
    subtrees: Sequence[Dataverse] = ()  # with what is linked into them
    near: Circle | None = None
    sort: Sort = Sort.SCORE
    descending: bool = True
    start: int = 0
    rows: int = 10
    facets: Sequence[str] = ()  # names of fields
    facet_size: int = 100


@dataclass(frozen=True)
class Results:
    total: int
    hits: list[Hit]
    facets: dict[str, list[tuple[str, int]]]
    complete: bool  # false while the index is still working through a large change


def run_search(principal: Principal, search: Search) -> Results:
    """Counts and facets come from the index, under the same filter. Each hit is checked against the database."""
    complete, viewer = catch_up(), Viewer(principal)
    found = current_engine().search(_request(viewer, search))
    facets = {name: found.facets[facet_column(name)] for name in search.facets}
    return Results(found.total, load_hits(viewer, found.hits), facets, complete)


def published_matches(search: Search) -> Iterator[list[int]]:
    """The ids of all the published nodes that match, in batches, once the index is complete."""
    for _ in catch_up_fully():
        pass
    request = _request(Viewer(GUEST), replace(search, sort=Sort.NUMBER, descending=False, start=0, rows=SCAN_ROWS))
    entity, after = BUILT_IN["entityId"], list[Query]()
    # From the last id on, and not by offset, which would skip hits when the index changes in between.
    while hits := current_engine().search(replace(request, filters=[*request.filters, *after])).hits:
        yield (node_ids := [node_of(number) for number, _ in hits])
        after = [Between(entity.ordered(node_ids[-1] + 1), entity.ordered(2.0**63))]


def count_published_datasets(dataverse: Dataverse) -> int:
    below = AnyOf([fields.within(dataverse.pk)])
    return current_engine().search(Request(filters=[IS_PUBLIC, _of_kinds([Kind.DATASET]), below])).total


def _request(viewer: Viewer, search: Search) -> Request:
    filters = [_visible(viewer), *search.filters]
    if search.kinds:
        filters.append(_of_kinds(search.kinds))
    if search.subtrees and all(dataverse.parent_id for dataverse in search.subtrees):
        filters.append(_in_subtrees(search.subtrees))
    if search.near:
        filters.append(_among(numbers_near(search.near)))
    unranked = search.sort is Sort.SCORE and search.query == EVERYTHING
    return Request(
        query=search.query,
        filters=filters,
        sort=Sort.DATE if unranked else search.sort,
        descending=search.descending or search.sort is Sort.SCORE,
        start=search.start,
        rows=search.rows,
        facets=[facet_column(name) for name in search.facets],
        facet_size=search.facet_size,
    )


def _visible(viewer: Viewer) -> Query:
    if viewer.principal.is_superuser:
        return AnyOf([fields.CATALOG])
    allowed: list[Query] = [IS_PUBLIC]
    for kinds in ([Kind.DATAVERSE], [Kind.DATASET, Kind.FILE]):
        if granted := viewer.granted_at(kinds[0]):
            allowed.append(Bool(must=[_of_kinds(kinds), AnyOf([fields.governed_by(pk) for pk in granted])]))
    return any_of(allowed)


def _of_kinds(kinds: Sequence[Kind]) -> Query:
    return AnyOf([BUILT_IN["dvObjectType"].whole(OBJECT_TYPES[kind]) for kind in kinds])


def _in_subtrees(dataverses: Sequence[Dataverse]) -> Query:
    """Links are looked up now, so one holds at once, and for whatever its dataverse comes to hold later."""
    linked = {node_id for dataverse in dataverses for node_id in linked_below(dataverse)}
    holders = linked | {dataverse.pk for dataverse in dataverses}
    return AnyOf([*map(fields.within, holders), *map(fields.itself, linked)])


def _among(numbers: set[int]) -> Query:
    public, private = (
        AnyOf([fields.itself(node_of(n)) for n in numbers if is_public(n) is side]) for side in (True, False)
    )
    return any_of([Bool(must=[public, IS_PUBLIC]), Bool(must=[private], must_not=[IS_PUBLIC])])
