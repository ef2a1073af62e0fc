"""A search in a request: Solr's parameters, as far as CKAN passes them on."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from apps.ckan_api.protocol.envelope import SearchQueryError
from apps.ckan_api.protocol.inputs import Input, as_text, choice, flag, number, text, texts
from apps.core import limits
from apps.core.errors import Invalid, quoted
from apps.core.principal import Principal
from apps.core.text import as_id, parse_json
from apps.search.packages.finding import PackageSearch
from apps.search.packages.language import PackageLanguage
from apps.search.packages.ordering import Key, Order
from exporters.dataverse_json import Json

DEFAULT_SORT = "score desc, metadata_modified desc"
SORT_KEYS = {
    "score": Key.SCORE,
    "rank": Key.SCORE,
    "metadata_modified": Key.MODIFIED,
    "metadata_created": Key.CREATED,
    "name": Key.NAME,
    "id": Key.ID,
    "title": Key.TITLE,
    "title_string": Key.TITLE,
}
# These steer the call and not the search. `_` is what jQuery adds to get past caches.
OF_THE_CALL = {"callback", "key", "_"}
NOT_SUPPORTED = ("bf", "boost", "tie")


def whole_texts(description: str, *, required: bool = False, also: tuple[str, ...] = ()) -> Input:
    """A list, a list as JSON text, a repeated parameter, or one text, in which a comma is only a comma."""
    listed = texts(description)

    def read(value: Any) -> list[str]:
        if isinstance(value, str) and value.lstrip().startswith("["):
            with suppress(Invalid):
                value = parse_json(value)
        items: list[str] = listed.read(value if isinstance(value, list) else [value])
        return items

    return Input(listed.kind, description, read, required, also=also)


def _integer(description: str, default: int, *, signed: bool = False) -> Input:
    def read(value: Any) -> int:
        spelt = str(value).strip()
        if as_id(spelt.removeprefix("-")) is None:
            raise Invalid("Invalid integer", "Please enter an integer value")
        if int(spelt) < 0 and not signed:
            raise Invalid("Must be a natural number")
        return int(spelt)

    return Input("int", description, read, default=default)


def _refuse(value: Any) -> None:
    raise Invalid(f"Not supported: scores take no functions, so {quoted(as_text(value))} cannot be applied")


SEARCH_INPUTS: Mapping[str, Input] = {
    "q": text("Words that must all be there, or a query in Lucene's syntax.", default=""),
    "fq": whole_texts("A filter in Lucene's syntax."),
    "fq_list": whole_texts("More filters."),
    "sort": text(f"Fields, each with asc or desc. The default is `{DEFAULT_SORT}`."),
    "rows": _integer(f"How many to give: 10, or up to {limits.SEARCH_PAGE}.", 10),
    "start": number("How many to skip.", default=0),
    "facet": flag("Whether to count facets.", default=True),
    "facet.field": texts("The fields to count by."),
    "facet.limit": _integer("How many values of each to give: 50, or with a negative number all.", 50, signed=True),
    "facet.mincount": _integer("Leave out values with fewer packages.", 1),
    "fl": texts("The fields to give, in place of whole packages."),
    "include_private": flag("Add the private ones that the caller may see."),
    "include_drafts": flag("Add the caller's own in the state draft."),
    "include_deleted": flag("Add the deleted ones that the caller may see."),
    "use_default_schema": flag("There is only the default schema."),
    "qf": text("The fields that bare words search, as in `title^4 notes`.", default=""),
    "mm": choice("How many of the words must be there: all, or any.", ["100%", "1", "0", "0%"], default="100%"),
    "q.op": choice("Whether all of the words must be there, or any.", ["AND", "OR"], default="AND"),
    "defType": choice("One syntax serves for all three.", ["lucene", "dismax", "edismax"]),
    "wt": choice("The form of the answer.", ["json"]),
    **{name: Input("string", "Not supported.", _refuse) for name in NOT_SUPPORTED},
}


@contextmanager
def query_errors() -> Iterator[None]:
    """CKAN reports a query that cannot be run under a type of its own."""
    try:
        yield
    except Invalid as error:
        raise SearchQueryError("Search Query is invalid:", *error.problems) from None


def read_search(principal: Principal, given: Json, read: Json) -> PackageSearch:
    # As in CKAN, ext_ starts a parameter for an extension, which is passed over where that is not installed.
    if unknown := [name for name in given.keys() - SEARCH_INPUTS.keys() - OF_THE_CALL if not name.startswith("ext_")]:
        raise Invalid(f"Invalid search parameter: {quoted(min(unknown))}")
    language, filters = PackageLanguage(principal), [*(read["fq"] or ()), *(read["fq_list"] or ())]
    if len(filters) > limits.QUERY_FILTERS:
        raise Invalid(f"A search has at most {limits.QUERY_FILTERS} filters.")
    return PackageSearch(
        query=language.query(read["q"], all_words=read["mm"] == "100%" and read["q.op"] == "AND", within=read["qf"]),
        filters=[language.filter(one) for one in filters],
        order=read_order(read["sort"] or DEFAULT_SORT),
        start=read["start"],
        rows=read["rows"],
        facets=list(dict.fromkeys(read["facet.field"] or ())) if read["facet"] else (),
        facet_size=None if read["facet.limit"] < 0 else read["facet.limit"],
        private=read["include_private"],
        drafts=read["include_drafts"],
        deleted=read["include_deleted"],
    )


def read_order(sort: str) -> list[Order]:
    """Without a direction, scores descend and all else ascends."""
    orders: dict[Key, Order] = {}
    for part in sort.split(","):
        name, _, direction = " ".join(part.split()).partition(" ")
        key = SORT_KEYS.get(name)
        if key is None or direction.lower() not in ("", "desc", *(() if key is Key.SCORE else ["asc"])):
            raise Invalid(
                f'Invalid "sort" parameter: {quoted(part.strip())}. '
                f"Give any of {', '.join(SORT_KEYS)}, each with asc or desc. Scores only descend."
            )
        orders.setdefault(key, Order(key, descending=key is Key.SCORE or direction.lower() == "desc"))
    return list(orders.values())
