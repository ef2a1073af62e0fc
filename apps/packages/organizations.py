"""Reads of organizations: the published dataverses below the root."""

from collections.abc import Sequence

from django.db.models import Q, QuerySet
from django.db.models.functions import Lower

from apps.core.errors import NotFound
from apps.core.principal import Principal
from apps.core.text import as_uuid
from apps.dataverses.models import Dataverse
from apps.packages.directory import Listing, listed, package_counts
from apps.packages.members import joined_by
from apps.packages.profiles import Capacity
from apps.roles.permissions import Permission
from apps.roles.rule import holds, ids_holding, require
from apps.users.authentication import acting_as
from apps.users.models import User

MISSING = "Organization was not found."
STAND_IN = "stand_in_name"  # in its extras: the name that a dataverse was given because its organization has no title


def organizations() -> QuerySet[Dataverse]:
    return Dataverse.objects.filter(parent__isnull=False, published_at__isnull=False, deleted_at=None)


def find_organization(reference: str, *, trashed: bool = False) -> Dataverse:
    """By id, or by alias in any letter case. With `trashed`, it may be in the trash."""
    among = organizations() | Dataverse.objects.filter(~Q(deleted_at=None)) if trashed else organizations()
    given = as_uuid(reference)
    by_name = among.alias(folded=Lower("alias")).filter(folded=reference.lower())
    found = (among.filter(uuid=given).first() if given else None) or by_name.first()
    if found is None:
        raise NotFound(MISSING)
    return found


def access_organization(principal: Principal, reference: str) -> Dataverse:
    """One in the trash shows only to those who may edit it."""
    organization = find_organization(reference, trashed=True)
    if organization.deleted_at and not holds(principal, Permission.EDIT_DATAVERSE, on=organization):
        raise NotFound(MISSING)
    return organization


def require_staff(principal: Principal, organization: Dataverse) -> None:
    """Those who may publish in an organization may speak for it: its admins and its editors."""
    require(principal, Permission.PUBLISH_DATASET, on=organization)


def title_of(organization: Dataverse) -> str:
    return "" if organization.name == organization.extras.get(STAND_IN) else organization.name


def list_organizations(principal: Principal, listing: Listing) -> list[Dataverse]:
    return listed(
        organizations(), listing, name="alias", title="name", counts=lambda: package_counts(principal, "parent")
    )


def parents_of(children: Sequence[Dataverse]) -> dict[int, Dataverse]:
    """By the id of each that is inside another organization."""
    parents = organizations().in_bulk({child.parent_id for child in children})
    return {child.pk: parents[child.parent_id] for child in children if child.parent_id in parents}


def organizations_of(user: User) -> list[Dataverse]:
    """Those of which they are a member."""
    return list(organizations().filter(pk__in=joined_by(user)).order_by(Lower("name"), "pk"))


def organizations_open_to(principal: Principal, permission: Permission, user: User | None) -> dict[Dataverse, str]:
    """Where the user, or else the principal, holds the permission, and the capacity that their roles amount to.

    Of someone else, only a superuser learns more than the members' lists tell.
    """
    asked, among = principal, organizations()
    if user and user.pk != principal.user_id:
        asked, among = acting_as(user), among if principal.is_superuser else among.filter(pk__in=joined_by(user))
    everyone = list(among.order_by(Lower("name"), "pk"))
    permitted = ids_holding(asked, permission, everyone)
    found = [one for one in everyone if one.pk in permitted]
    admins = ids_holding(asked, Permission.MANAGE_DATAVERSE_PERMISSIONS, found)
    editors = ids_holding(asked, Permission.PUBLISH_DATASET, found)
    return {
        one: Capacity.ADMIN if one.pk in admins else Capacity.EDITOR if one.pk in editors else Capacity.MEMBER
        for one in found
    }
