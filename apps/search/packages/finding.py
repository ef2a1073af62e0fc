"""The search for packages: what the caller asks for, within what the caller may see."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from apps.core import limits
from apps.core.errors import Invalid
from apps.core.paging import Page
from apps.core.principal import Principal
from apps.datasets.models import Dataset, DatasetVersion, Standing
from apps.packages.repositories import packages_by_id
from apps.roles.viewer import Viewer
from apps.search.documents import unpublished_versions
from apps.search.engines.interface import Found, Request
from apps.search.fields import PUBLIC, itself
from apps.search.indexing import catch_up, search_index
from apps.search.numbering import is_public, node_of
from apps.search.packages.facets import Facet, FacetValue, all_counts, facet_named
from apps.search.packages.fields import FIELDS, SHOWN
from apps.search.packages.language import PackageLanguage
from apps.search.packages.ordering import BY_RELEVANCE, Order, ordered_search
from apps.search.queries import EVERYTHING, AnyOf, Bool, Query, any_of
from apps.search.visibility import visible_to
from apps.users.models import User

FACET_VALUES_WITH_PAGE = 1000  # a longer facet takes a request of its own
LAST_START = 2**30  # past any last match, and within what every engine takes
PUBLIC_PACKAGES = (AnyOf([SHOWN]), AnyOf([PUBLIC]))


@dataclass(frozen=True, kw_only=True)
class PackageSearch:
    """PackageLanguage makes the query and the filters."""

    query: Query = EVERYTHING
    filters: Sequence[Query] = ()
    order: Sequence[Order] = BY_RELEVANCE
    start: int = 0
    rows: int = 10
    facets: Sequence[str] = ()  # names of fields
    facet_size: int | None = 50  # None means every value
    private: bool = False  # each of these three adds what the caller may see of that kind
    drafts: bool = False  # only the caller's own
    deleted: bool = False

    @property
    def only_public(self) -> bool:
        return not (self.private or self.drafts or self.deleted)


@dataclass(frozen=True)
class PackageHit:
    dataset: Dataset
    version: DatasetVersion
    score: float


@dataclass(frozen=True)
class PackageResults:
    total: int
    hits: list[PackageHit]
    facets: dict[str, list[FacetValue]]
    complete: bool  # false while the index has yet to follow some change


@dataclass(frozen=True)
class Matches:
    """Datasets' ids as the index has them, for a caller that narrows them to what the principal may see now."""

    total: int
    ids: list[int]
    complete: bool


def search_packages(principal: Principal, search: PackageSearch) -> PackageResults:
    """Counts and facets come from the index, under the same filter. Each hit is checked against the database."""
    if len(search.facets) > limits.QUERY_FACETS:
        raise Invalid(f"A search has at most {limits.QUERY_FACETS} facets.")
    language, viewer = PackageLanguage(principal), Viewer(principal)
    facets, size = {name: facet_named(language, name) for name in search.facets}, search.facet_size
    with_page = size if size and size <= FACET_VALUES_WITH_PAGE else 0
    complete = catch_up(drafts=not search.only_public)
    request = Request(
        query=search.query,
        filters=index_filters(viewer, search, complete),
        start=search.start,
        rows=min(search.rows, limits.SEARCH_PAGE),
        facets=sorted({facet.column for facet in facets.values() if with_page}),
        facet_size=with_page or 1,
    )
    found = ordered_search(request, search.order)
    counted = {name: _facet_values(request, found, facet, size) for name, facet in facets.items()}
    return PackageResults(found.total, list(_checked(viewer, found.hits)), counted, complete and not found.is_lost)


def all_matches(principal: Principal, search: PackageSearch) -> Matches:
    """Finds every match, the best first."""
    complete = catch_up(drafts=not search.only_public)
    filters = index_filters(Viewer(principal), search, complete)
    request = Request(query=search.query, filters=filters, rows=limits.SEARCH_PAGE)
    found = search_index(request)
    if found.total > len(found.hits):
        found = search_index(replace(request, rows=found.total))
    return Matches(found.total, _ids(found), complete and not found.is_lost)


def page_of_matches(principal: Principal, search: PackageSearch, order: Order, page: Page, *, ranked: int) -> Matches:
    """Finds one page of the matches. The `ranked` best come first, and the rest follow in that order."""
    complete, end = catch_up(drafts=not search.only_public), page.offset + (page.limit or limits.SEARCH_PAGE)
    request = Request(query=search.query, filters=index_filters(Viewer(principal), search, complete))
    best = list[int]()
    if ranked:
        found = search_index(replace(request, rows=min(ranked, end)))
        best = _ids(found)
        if end <= ranked or found.total <= max(ranked, page.offset):
            return Matches(found.total, best[page.offset :], complete and not found.is_lost)
        request = replace(request, filters=[*request.filters, Bool(must_not=[AnyOf([*map(itself, best)])])])
    start = min(max(page.offset - len(best), 0), LAST_START)
    rest = replace(request, start=start, rows=end - max(page.offset, len(best)))
    found = ordered_search(rest, [order])
    return Matches(len(best) + found.total, [*best[page.offset :], *_ids(found)], complete and not found.is_lost)


def index_filters(viewer: Viewer, search: PackageSearch, complete: bool) -> list[Query]:
    """Returns the search's filters, and those for what the viewer may find. `complete` is what `catch_up` returned."""
    filters = [*_within_reach(viewer.principal, search), *search.filters]
    if search.only_public and complete:
        return filters
    return [*filters, visible_to(viewer, [search.query, *filters], complete)]


def _ids(found: Found) -> list[int]:
    return [node_of(number) for number, _ in found.hits]


def _within_reach(principal: Principal, search: PackageSearch) -> Sequence[Query]:
    if search.only_public:
        return PUBLIC_PACKAGES
    standings = [_with("state", Standing.ACTIVE), *([_with("state", Standing.DELETED)] if search.deleted else [])]
    if search.drafts and principal.is_superuser:
        standings.append(_with("state", Standing.DRAFT))
    elif search.drafts and principal.user_id:
        own = str(User.objects.values_list("uuid", flat=True).get(pk=principal.user_id))
        standings.append(Bool(must=[_with("state", Standing.DRAFT), _with("creator_user_id", own)]))
    return [AnyOf([SHOWN]), any_of(standings), *([] if search.private else [_with("capacity", "public")])]


def _with(name: str, value: str) -> Query:
    return AnyOf([FIELDS[name].whole(value)])


def _facet_values(request: Request, found: Found, facet: Facet, size: int | None) -> list[FacetValue]:
    if size == 0:
        return []
    if (counts := found.facets.get(facet.column)) is not None:
        values = facet.values(counts)
        # Unless something that has been deleted took up one of the places.
        if len(values) == len(counts) or len(counts) < request.facet_size:
            return values
    return facet.values(all_counts(request, facet.column))[:size]


def _checked(viewer: Viewer, hits: Sequence[tuple[int, float]]) -> Iterator[PackageHit]:
    datasets = {dataset.pk: dataset for dataset in packages_by_id({node_of(number) for number, _ in hits})}
    unreleased = [dataset for dataset in datasets.values() if not dataset.released_id]
    permitted, unpublished = viewer.sees_unpublished(unreleased), unpublished_versions(unreleased)
    for number, score in hits:
        if dataset := datasets.get(node_of(number)):
            own = unpublished.get(dataset.pk) if dataset.pk in permitted else None
            if version := dataset.released if is_public(number) else own:
                yield PackageHit(dataset, version, score)
