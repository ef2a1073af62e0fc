from collections.abc import Iterator
from dataclasses import replace
from uuid import UUID

from apps.ckan_api.actions.organizations import change_organization
from apps.ckan_api.protocol.inputs import flag, number, reference, text, texts
from apps.ckan_api.protocol.registry import reads, writes
from apps.ckan_api.shapes.group_inputs import TOPIC_INPUTS, read_contents, read_profile
from apps.ckan_api.shapes.group_queries import (
    AUTOCOMPLETE_INPUTS,
    LIST_INPUTS,
    SHOW_INPUTS,
    read_listing,
    read_parts,
    suggestion_json,
)
from apps.ckan_api.shapes.groups import CORE, WHOLE, group_json, topics_json
from apps.ckan_api.shapes.package_inputs import identifier
from apps.ckan_api.shapes.packages import streamed_packages_json
from apps.community.holders import access_holder, holdings
from apps.community.models.topics import Topic
from apps.community.topics import services
from apps.community.topics.repositories import access_topic, list_topics, topics_open_to
from apps.core.paging import Page, read_in_batches
from apps.core.principal import Principal
from apps.packages.directory import Listing
from exporters.dataverse_json import Json

PACKAGES_SHOWN = 1000
GROUP = reference("The group's id or name.")
CHANGES = {"id": GROUP, "name": text("Its new name."), **TOPIC_INPUTS}
AFTER_A_WRITE = replace(WHOLE, packages=PACKAGES_SHOWN)


@reads(groups=texts("Only those with these names."), **LIST_INPUTS)
def group_list(principal: Principal, given: Json, groups: list[str] | None, all_fields: bool) -> list[str] | list[Json]:
    """List the groups."""
    found = list_topics(principal, read_listing(given, groups))
    return topics_json(principal, found, read_parts(LIST_INPUTS, given)) if all_fields else [one.name for one in found]


@reads(
    am_member=flag("Only those of which the caller is a member, even for a superuser."),
    available_only=flag("Leaves out the groups of the package being edited. A call edits none, so none is left out."),
)
def group_list_authz(principal: Principal, am_member: bool) -> list[Json]:
    """List the groups to which the caller may add packages."""
    return topics_json(principal, topics_open_to(principal, joined=am_member), CORE)


@reads(id=GROUP, **SHOW_INPUTS)
def group_show(principal: Principal, given: Json, id: str) -> Json:
    """Show a group, with at most 1000 of its packages. group_package_show gives them all."""
    return group_json(principal, access_topic(principal, id), read_parts(SHOW_INPUTS, given, packages=PACKAGES_SHOWN))


@reads(id=reference("The id or name of a group or an organization."), limit=number("How many to give at most."))
def group_package_show(principal: Principal, id: str, limit: int | None) -> Iterator[Json]:
    """List a group's packages whole, the newest first."""
    datasets = Page(0, limit).of(holdings(principal, access_holder(principal, id)))
    return streamed_packages_json(principal, read_in_batches(datasets))


@reads(**AUTOCOMPLETE_INPUTS)
def group_autocomplete(principal: Principal, q: str, limit: int) -> list[Json]:
    """List the groups whose name or title holds a text."""
    return list(map(suggestion_json, list_topics(principal, Listing(containing=q, page=Page(0, limit)))))


@writes(
    name=reference("Its name: 2 to 100 of a-z, 0-9, - and _."),
    id=identifier("The UUID that it is to have."),
    **TOPIC_INPUTS,
)
def group_create(principal: Principal, given: Json, id: UUID | None) -> Json:
    """Create a group: a set of packages across organizations. The caller becomes its admin."""
    profile, contents = read_profile(given, whole=True, inputs=TOPIC_INPUTS), read_contents(principal, given)
    return group_json(principal, services.create_topic(principal, profile, contents, uuid=id), AFTER_A_WRITE)


@writes(**CHANGES)
def group_update(principal: Principal, given: Json, id: str) -> Json:
    """Replace a group's fields, and whichever of its lists are given. It takes an organization too."""
    return _change(principal, id, given, whole=True)


@writes(**CHANGES)
def group_patch(principal: Principal, given: Json, id: str) -> Json:
    """Change the fields that are given, and leave the others."""
    return _change(principal, id, given, whole=False)


@writes(id=GROUP)
def group_delete(principal: Principal, id: str) -> None:
    """Put a group in the trash. Setting its state to active restores it."""
    services.trash_topic(principal, access_topic(principal, id))


@writes(id=GROUP)
def group_purge(principal: Principal, id: str) -> None:
    """Erase a group for good. Its packages remain. Superusers only."""
    services.purge_topic(principal, access_topic(principal, id))


def _change(principal: Principal, id: str, given: Json, *, whole: bool) -> Json:
    topic = access_holder(principal, id)
    if not isinstance(topic, Topic):
        return change_organization(principal, id, given, whole=whole)
    profile, contents = read_profile(given, whole=whole, inputs=TOPIC_INPUTS), read_contents(principal, given)
    return group_json(principal, services.update_topic(principal, topic, profile, contents), AFTER_A_WRITE)
