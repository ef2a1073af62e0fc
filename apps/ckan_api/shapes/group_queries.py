"""The inputs that the reads of groups and of organizations share."""

from collections.abc import Mapping

from apps.ckan_api.protocol.inputs import Input, choice, flag, number, read_inputs, text
from apps.ckan_api.shapes.groups import Group, Parts, core_json
from apps.core import limits
from apps.core.errors import InvalidFields, quoted
from apps.core.paging import Page
from apps.packages.directory import Listing
from exporters.dataverse_json import Json

ALL_FIELDS_PAGE = 25
ORDERS = {"name": "name", "title": "title", "package_count": "package_count", "packages": "package_count"}


def _includes(*, default: bool) -> dict[str, Input]:
    return {
        "include_dataset_count": flag("Give package_count. The default is true.", default=True),
        **{
            f"include_{name}": flag(f"Give {name}. The default is {str(default).lower()}.", default=default)
            for name in ("extras", "users", "groups", "tags")
        },
    }


SHOW_INPUTS: Mapping[str, Input] = {
    "include_datasets": flag("Give its newest packages."),
    **_includes(default=True),
    "include_followers": flag("Give num_followers. The default is true.", default=True),
}
LIST_INPUTS: Mapping[str, Input] = {
    "sort": text("name, title or package_count, and asc or desc. The default is title asc."),
    "order_by": choice("An older form of sort.", ["name", "packages"]),
    "q": text("Only those with this in their name or title."),
    "limit": number(f"How many to give at most. The default is all names, or {ALL_FIELDS_PAGE} with all_fields."),
    "offset": number("How many to skip.", default=0),
    "all_fields": flag("Give dictionaries in place of names."),
    **_includes(default=False),
}
AUTOCOMPLETE_INPUTS: Mapping[str, Input] = {
    "q": text("Part of a name or title.", required=True),
    "limit": number("How many to give at most. The default is 20.", default=20, most=limits.SEARCH_PAGE),
}


def read_parts(inputs: Mapping[str, Input], given: Json, *, packages: int = 0) -> Parts:
    read = read_inputs(inputs, given)
    return Parts(
        package_count=read["include_dataset_count"],
        followers=read.get("include_followers", True),
        extras=read["include_extras"],
        tags=read["include_tags"],
        users=read["include_users"],
        groups=read["include_groups"],
        packages=packages if read.get("include_datasets") else 0,
    )


def read_listing(given: Json, names: list[str] | None) -> Listing:
    read = read_inputs(LIST_INPUTS, given)
    sort = (read["sort"] or "").strip() or read["order_by"] or "title"
    order, *direction = sort.lower().split()
    if order not in ORDERS or direction not in ([], ["asc"], ["desc"]):
        raise InvalidFields({"sort": [f"Cannot sort by {quoted(sort)}: give name, title or package_count"]})
    limit = read["limit"]
    if read["all_fields"]:
        limit = ALL_FIELDS_PAGE if limit is None else limit
        if limit > limits.SEARCH_PAGE:
            raise InvalidFields({"limit": [f"Must be at most {limits.SEARCH_PAGE} with all_fields"]})
    return Listing(
        names=names or None,
        containing=read["q"] or "",
        order=ORDERS[order],
        descending=direction == ["desc"] if direction else ORDERS[order] == "package_count",
        page=Page(read["offset"], limit),
    )


def suggestion_json(group: Group) -> Json:
    core = core_json(group)
    return {key: core[key] for key in ("id", "name", "title")}
