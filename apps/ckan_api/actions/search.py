from apps.ckan_api.protocol.inputs import MISSING, mapping, number, read_inputs, text
from apps.ckan_api.protocol.registry import reads
from apps.ckan_api.shapes.search_inputs import DEFAULT_SORT, SEARCH_INPUTS, query_errors, read_search, whole_texts
from apps.ckan_api.shapes.search_results import (
    chosen_fields_json,
    facets_json,
    found_resources_json,
    hits_json,
    suggestion_json,
)
from apps.core import limits
from apps.core.errors import InvalidFields
from apps.core.paging import Page
from apps.core.principal import Principal
from apps.packages.resource_search import search_resources
from apps.search.packages.finding import search_packages
from apps.search.packages.lists import suggest_formats, suggest_packages
from exporters.dataverse_json import Json

PART = text("The text to look for.", required=True)


@reads(**SEARCH_INPUTS)
def package_search(principal: Principal, given: Json) -> Json:
    """Search the packages, and count them by facets. [CKAN search](ckan-search.md) has the fields."""
    read = read_inputs(SEARCH_INPUTS, given)
    with query_errors():
        found = search_packages(principal, read_search(principal, given, read))
    results = chosen_fields_json(principal, found.hits, read["fl"]) if read["fl"] else hits_json(principal, found.hits)
    return {
        "count": found.total,
        "sort": read["sort"] or DEFAULT_SORT,
        "results": results,
        **facets_json(found.facets, read["facet.mincount"]),
        **({} if found.complete else {"index_catching_up": True}),
    }


@reads(
    query=whole_texts("One or more of FIELD:TEXT, which must all match."),
    fields=mapping("The older form of query: each field with its text or texts."),
    order_by=text("The field to sort by."),
    offset=number("How many to skip.", default=0),
    limit=number(f"How many to give, up to {limits.SEARCH_PAGE}."),
)
def resource_search(
    principal: Principal,
    query: list[str] | None,
    fields: Json | None,
    order_by: str | None,
    offset: int,
    limit: int | None,
) -> Json:
    """Find the resources of public packages whose fields hold some texts."""
    if bool(query) == bool(fields):
        raise InvalidFields({"fields": ["Do not specify if using query"]} if query else {"query": [MISSING]})
    if not all(":" in term for term in query or ()):
        raise InvalidFields({"query": ["Must be <field>:<value> pair(s)"]})
    terms = [(name.strip(), part) for name, _, part in (term.partition(":") for term in query or ())]
    terms += [(name, part) for name, parts in (fields or {}).items() for part in whole_texts("").read(parts)]
    found = search_resources(terms, order_by, Page(offset, limit))
    return {"count": found.total, "results": found_resources_json(found)}


@reads(q=PART, limit=number("How many to give at most. The default is 10.", default=10))
def package_autocomplete(principal: Principal, q: str, limit: int) -> list[Json]:
    """List the public packages whose name or title holds a text."""
    return [suggestion_json(hit, q) for hit in suggest_packages(q, limit)]


@reads(q=PART, limit=number("How many to give at most. The default is 5.", default=5))
def format_autocomplete(principal: Principal, q: str, limit: int) -> list[str]:
    """List the formats of public resources that hold a text, the commonest first."""
    return suggest_formats(q, limit)
