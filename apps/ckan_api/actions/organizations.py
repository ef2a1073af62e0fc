from uuid import UUID

from apps.ckan_api.protocol.inputs import choice, flag, reference, text, texts
from apps.ckan_api.protocol.registry import reads, writes
from apps.ckan_api.shapes.group_inputs import PACKAGES, PROFILE_INPUTS, read_packages, read_profile
from apps.ckan_api.shapes.group_queries import (
    AUTOCOMPLETE_INPUTS,
    LIST_INPUTS,
    SHOW_INPUTS,
    read_listing,
    read_parts,
    suggestion_json,
)
from apps.ckan_api.shapes.groups import PACKAGES_SHOWN, Parts, group_json, organizations_json
from apps.ckan_api.shapes.package_inputs import identifier
from apps.core.paging import Page
from apps.core.principal import Principal
from apps.packages import organizing
from apps.packages.directory import Listing
from apps.packages.organizations import (
    access_organization,
    list_organizations,
    organizations_open_to,
)
from apps.roles.permissions import Permission
from apps.users.repositories import find_by_id_or_name
from exporters.dataverse_json import Json

ORGANIZATION = reference("The organization's id or name.")
CHANGES = {"id": ORGANIZATION, "name": text("Its new name."), **PROFILE_INPUTS}
PERMISSIONS = {
    "read": Permission.VIEW_UNPUBLISHED_DATASET,
    "manage_group": Permission.VIEW_UNPUBLISHED_DATASET,  # every member has it in CKAN
    "create_dataset": Permission.ADD_DATASET,
    "update_dataset": Permission.EDIT_DATASET,
    "delete_dataset": Permission.DELETE_DATASET_DRAFT,
    "update": Permission.EDIT_DATAVERSE,
    "delete": Permission.DELETE_DATAVERSE,
    "membership": Permission.MANAGE_DATAVERSE_PERMISSIONS,
    "admin": Permission.MANAGE_DATAVERSE_PERMISSIONS,
}


@reads(organizations=texts("Only those with these names."), **LIST_INPUTS)
def organization_list(
    principal: Principal, given: Json, organizations: list[str] | None, all_fields: bool
) -> list[str] | list[Json]:
    """List the organizations."""
    found = list_organizations(principal, read_listing(given, organizations))
    if all_fields:
        return organizations_json(principal, found, read_parts(LIST_INPUTS, given))
    return [organization.alias for organization in found]


@reads(
    id=text("The user's id or name. The default is the caller."),
    permission=choice("The default is manage_group, which members have.", list(PERMISSIONS), default="manage_group"),
    include_dataset_count=flag("Give package_count."),
)
def organization_list_for_user(
    principal: Principal, id: str | None, permission: str, include_dataset_count: bool
) -> list[Json]:
    """List the organizations in which a user has a permission."""
    found = organizations_open_to(principal, PERMISSIONS[permission], find_by_id_or_name(id) if id else None)
    shown = organizations_json(principal, list(found), Parts(package_count=include_dataset_count))
    return [one | {"capacity": capacity} for one, capacity in zip(shown, found.values(), strict=True)]


@reads(id=ORGANIZATION, **SHOW_INPUTS)
def organization_show(principal: Principal, given: Json, id: str) -> Json:
    """Show an organization, with at most 10 of its packages. package_search pages through them all."""
    parts = read_parts(SHOW_INPUTS, given, packages=PACKAGES_SHOWN)
    return group_json(principal, access_organization(principal, id), parts)


@reads(**AUTOCOMPLETE_INPUTS)
def organization_autocomplete(principal: Principal, q: str, limit: int) -> list[Json]:
    """List the organizations whose name or title holds a text."""
    return list(map(suggestion_json, list_organizations(principal, Listing(containing=q, page=Page(0, limit)))))


@writes(
    name=reference("Its name: 2 to 100 of a-z, 0-9, - and _, and not a number."),
    id=identifier("The UUID that it is to have."),
    **PROFILE_INPUTS,
    packages=PACKAGES,
)
def organization_create(principal: Principal, given: Json, id: UUID | None, packages: list[Json] | None) -> Json:
    """Create an organization, which is a published dataverse in the root. The caller becomes its admin."""
    profile, datasets = read_profile(given, whole=True), read_packages(principal, packages) or ()
    return group_json(principal, organizing.create_organization(principal, profile, uuid=id, datasets=datasets))


@writes(**CHANGES)
def organization_update(principal: Principal, given: Json, id: str) -> Json:
    """Replace an organization's fields, and its members if they are given."""
    return change_organization(principal, id, given, whole=True)


@writes(**CHANGES)
def organization_patch(principal: Principal, given: Json, id: str) -> Json:
    """Change the fields that are given, and leave the others."""
    return change_organization(principal, id, given, whole=False)


@writes(id=ORGANIZATION)
def organization_delete(principal: Principal, id: str) -> None:
    """Put an organization that has no packages in the trash. Setting its state to active restores it."""
    organizing.trash_organization(principal, access_organization(principal, id))


@writes(id=ORGANIZATION)
def organization_purge(principal: Principal, id: str) -> None:
    """Erase an organization for good. Its packages remain, without one. Superusers only."""
    organizing.purge_organization(principal, access_organization(principal, id))


def change_organization(principal: Principal, id: str, given: Json, *, whole: bool) -> Json:
    organization, profile = access_organization(principal, id), read_profile(given, whole=whole)
    return group_json(principal, organizing.update_organization(principal, organization, profile))
