"""A search as the pages offer it: a box, a tab for each kind, facets and numbered pages.

`web/_catalog.html` shows it. Its parameters `q`, `type` and `fq` are those of the API's search.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from apps.core import limits
from apps.core.errors import Invalid, Unavailable, quoted
from apps.dataverses.models import Dataverse
from apps.metadatablocks.repositories import current_schema
from apps.search.documents import OBJECT_TYPES
from apps.search.engines.interface import Sort
from apps.search.facets import Facet, facets_for
from apps.search.finding import Search, run_search
from apps.search.hits import DatasetHit, FileHit, Hit
from apps.search.parsing import parse_query
from apps.search.queries import EVERYTHING, Query
from apps.tree.models import Kind
from apps.web.links import facet_filter, link
from apps.web.paging import Paging, paging_of
from apps.web.protocol.errors import status_of
from apps.web.protocol.views import PageRequest
from exporters.records import Fields

PAGE_SIZE, FACET_SIZE = 10, 25
KINDS = {"dataset": Kind.DATASET, "dataverse": Kind.DATAVERSE, "file": Kind.FILE}
ORDERS = {"": (Sort.SCORE, True), "newest": (Sort.DATE, True), "oldest": (Sort.DATE, False), "name": (Sort.NAME, False)}
TYPE_FACET = "dvObjectType"


@dataclass(frozen=True)
class Choice:
    label: str
    address: str
    chosen: bool = False
    count: int = 0


@dataclass(frozen=True)
class Asked:
    path: str
    q: str
    type: str
    sort: str
    fq: list[str]

    def address(self, **changed: object) -> str:
        """Of the first page of this search, changed."""
        return link(self.path, **{"q": self.q, "type": self.type, "sort": self.sort, "fq": self.fq} | changed)

    def toggled(self, fq: str) -> str:
        return self.address(fq=[one for one in self.fq if one != fq] if fq in self.fq else [*self.fq, fq])


@dataclass(frozen=True)
class Result:
    template: str
    hit: Hit
    authors: str = ""
    description: str = ""


@dataclass(frozen=True)
class Catalog:
    asked: Asked
    problem: str = ""  # why the query could not be run
    results: list[Result] = field(default_factory=list)
    paging: Paging | None = None
    kinds: list[Choice] = field(default_factory=list)
    orders: list[Choice] = field(default_factory=list)
    filters: list[Choice] = field(default_factory=list)
    facets: dict[str, list[Choice]] = field(default_factory=dict)
    complete: bool = True
    status: int = 200


def browse(request: PageRequest, *, within: Dataverse | None = None, only: Sequence[Query] = ()) -> Catalog:
    """A query that cannot be run gives a catalog with the problem, so that the page keeps what was typed."""
    q, kind, sort = (request.GET.get(name, "").strip() for name in ("q", "type", "sort"))
    asked = Asked(request.path, q, kind, sort, list(dict.fromkeys(filter(str.strip, request.GET.getlist("fq")))))
    try:
        return _run(request, asked, within, only)
    except (Invalid, Unavailable) as error:
        return Catalog(replace(asked, type="", sort="", fq=[]), problem=str(error), status=status_of(error))


def result_of(hit: Hit) -> Result:
    if not isinstance(hit, DatasetHit):
        return Result(f"web/hits/{'file' if isinstance(hit, FileHit) else 'dataverse'}.html", hit)
    values = Fields(hit.version.metadata)
    authors = "; ".join(values.child_texts("author", "authorName"))
    description = next(iter(values.child_texts("dsDescription", "dsDescriptionValue")), "")
    return Result("web/hits/dataset.html", hit, authors, description)


def count_kinds(request: PageRequest, search: Search) -> tuple[dict[str, int], bool]:
    """Returns the number of hits of each kind, and whether the index is complete."""
    found = run_search(request.principal, replace(search, rows=0, facets=[TYPE_FACET]))
    counts = dict(found.facets[TYPE_FACET])
    return {name: counts.get(OBJECT_TYPES[kind], 0) for name, kind in KINDS.items()}, found.complete


def _run(request: PageRequest, asked: Asked, within: Dataverse | None, only: Sequence[Query]) -> Catalog:
    _check(asked)
    paging, facets, (sort, descending) = paging_of(request, PAGE_SIZE), facets_for(within), ORDERS[asked.sort]
    search = Search(
        query=parse_query(asked.q) if asked.q else EVERYTHING,
        filters=[*only, *(parse_query(one, strict=True) for one in asked.fq)],
        subtrees=[within] if within else [],
        facet_size=FACET_SIZE,
    )
    counts, complete = count_kinds(request, search)
    kind = asked.type or next((name for name, count in counts.items() if count), "dataset")
    window = replace(search, start=paging.window.offset, rows=PAGE_SIZE, sort=sort, descending=descending)
    found = run_search(request.principal, replace(window, kinds=[KINDS[kind]], facets=[one.field for one in facets]))
    orders = {"": "Relevance", "newest": "Newest"} if asked.q else {"": "Newest"}
    return Catalog(
        asked,
        results=list(map(result_of, found.hits)),
        paging=paging.among(found.total),
        kinds=[
            Choice(f"{name.title()}s", asked.address(type=name), name == kind, count)
            for name, count in counts.items()
            if count or name == kind
        ],
        orders=[
            Choice(label, asked.address(sort=name), name == asked.sort)
            for name, label in (orders | {"oldest": "Oldest", "name": "Name"}).items()
        ],
        filters=[Choice(_filter_label(one, facets), asked.toggled(one)) for one in asked.fq],
        facets={
            facet.title: [_facet_choice(asked, facet, *counted) for counted in values]
            for facet in facets
            if (values := found.facets[facet.field]) and values != [("Published", found.total)]
        },
        complete=complete and found.complete,
    )


def _check(asked: Asked) -> None:
    for name, given, known in (("type", asked.type, KINDS), ("sort", asked.sort, ORDERS)):
        if given and given not in known:
            raise Invalid(f"The {name} must be one of {', '.join(filter(None, known))}, not {quoted(given)}.")
    if len(asked.fq) > limits.QUERY_FILTERS:
        raise Invalid(f"A search has at most {limits.QUERY_FILTERS} filters.")


def _facet_choice(asked: Asked, facet: Facet, value: str, count: int) -> Choice:
    fq = facet_filter(facet.filter_name, value)
    return Choice(value, asked.toggled(fq), fq in asked.fq, count)


def _filter_label(fq: str, facets: Sequence[Facet]) -> str:
    name, _, phrase = fq.partition(":")
    value = phrase.removeprefix('"').removesuffix('"').replace('\\"', '"').replace("\\\\", "\\")
    if name == "parentId":
        return "In one dataset"
    known = current_schema().fields.get(name.rpartition("_")[0])
    title = known.display_name if known else next((one.title for one in facets if one.filter_name == name), "")
    return f"{title}: {value}" if title else fq
