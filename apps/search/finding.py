"""The search itself: what the caller asks for, within what the caller may see."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from apps.core.principal import Principal
from apps.dataverses.models import Dataverse
from apps.links.repositories import linked_below
from apps.roles.viewer import Viewer
from apps.search import fields
from apps.search.engines.interface import Found, Request, Sort
from apps.search.fields import BUILT_IN, facet_column
from apps.search.geography import Circle, numbers_near
from apps.search.hits import Hit, load_hits
from apps.search.indexing import catch_up, catch_up_fully, search_index
from apps.search.numbering import is_public, node_of
from apps.search.queries import EVERYTHING, AnyOf, Between, Bool, Query, any_of
from apps.search.visibility import IS_PUBLIC, at_or_below, of_kinds, read_lag, visible_to
from apps.tree.models import Kind, Node

SCAN_ROWS = 5000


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
    complete: bool  # false if the index has yet to follow some change
    visible: Query  # the filter for what the caller may see


def run_search(principal: Principal, search: Search) -> Results:
    """Counts and facets come from the index, under the same filter. Each hit is checked against the database."""
    viewer = Viewer(principal)
    complete = catch_up(drafts=viewer.may_see_unpublished)
    request = _request(search, read_lag().moved if search.subtrees and not complete else ())
    visible = visible_to(viewer, [request.query, *request.filters], complete)
    found = search_index(replace(request, filters=[visible, *request.filters]))
    facets = {name: found.facets[facet_column(name)] for name in search.facets}
    return Results(found.total, load_hits(viewer, found.hits), facets, complete and not found.is_lost, visible)


def published_matches(search: Search) -> Iterator[list[int]]:
    """The ids of all the published nodes that match, in batches, once the index is complete."""
    _complete_index()
    request = _request(replace(search, sort=Sort.NUMBER, descending=False, start=0, rows=SCAN_ROWS))
    entity, after = BUILT_IN["entityId"], list[Query]()
    # From the last id on, and not by offset, which would skip hits when the index changes in between.
    while hits := _search_whole_index(replace(request, filters=[IS_PUBLIC, *request.filters, *after])).hits:
        yield (node_ids := [node_of(number) for number, _ in hits])
        after = [Between(entity.ordered(node_ids[-1] + 1), entity.ordered(2.0**63))]


def count_published_datasets(dataverse: Dataverse, visible: Query) -> int:
    below = AnyOf([fields.within(dataverse.pk)])
    return search_index(Request(filters=[IS_PUBLIC, of_kinds([Kind.DATASET]), below, visible])).total


def _complete_index() -> None:
    for _ in catch_up_fully():
        pass


def _search_whole_index(request: Request) -> Found:
    while (found := search_index(request)).is_lost:
        _complete_index()
    return found


def _request(search: Search, moved: Sequence[Node] = ()) -> Request:
    filters = [*search.filters]
    if search.kinds:
        filters.append(of_kinds(search.kinds))
    if search.subtrees and all(dataverse.parent_id for dataverse in search.subtrees):
        filters.append(any_of([_in_subtree(dataverse, moved) for dataverse in search.subtrees]))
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


def _in_subtree(dataverse: Dataverse, moved: Sequence[Node]) -> Query:
    """Links and unfinished moves are looked up now, so each holds at once, and for all that lies below."""
    holders = {dataverse.pk, *linked_below(dataverse)}
    arrived = {node.pk for node in moved if not holders.isdisjoint(node.lineage[:-1])}
    elsewhere = {node.pk for node in moved} - arrived - set(dataverse.lineage)
    own: Query = AnyOf([fields.within(dataverse.pk)])
    if elsewhere:
        own = Bool(must=[own], must_not=[at_or_below(elsewhere)])
    added = (holders | arrived) - {dataverse.pk}
    return any_of([own, at_or_below(added)]) if added else own


def _among(numbers: set[int]) -> Query:
    public, private = (
        AnyOf([fields.itself(node_of(n)) for n in numbers if is_public(n) is side]) for side in (True, False)
    )
    return any_of([Bool(must=[public, IS_PUBLIC]), Bool(must=[private], must_not=[IS_PUBLIC])])
