"""Use cases in the life of a dataverse."""

from dataclasses import dataclass

from django.db import IntegrityError, transaction
from django.forms import model_to_dict
from django.utils import timezone

from apps.core import limits
from apps.core.errors import Refused
from apps.core.events import Verb, record_event
from apps.core.pictures import discard_picture
from apps.core.principal import Principal, require_signed_in, require_superuser
from apps.core.site_cache import site_changed
from apps.core.validation import check_fields
from apps.dataverses.aliases import is_reserved
from apps.dataverses.choices import set_blocks, set_facets
from apps.dataverses.models import Category, Dataverse
from apps.dataverses.trash import locked_to_receive
from apps.groups.models import ExplicitGroup
from apps.groups.services.explicit import erase_group
from apps.metadatablocks.schema import CITATION
from apps.roles.permissions import EVERYTHING, Permission
from apps.roles.repositories import ADMIN, CONTRIBUTOR, assignable_role, builtin_role
from apps.roles.rule import require, require_to_confer
from apps.roles.services.assignments import grant_to_creator
from apps.tree.locking import lock_assignees, lock_places, locked
from apps.tree.models import Kind

ROOT_FACETS = ["authorName", "subject", "keywordValue", "dateOfDeposit"]


@dataclass(frozen=True, kw_only=True)
class DataverseDetails:
    """The optional choices stay as they are, or inherited, when None."""

    alias: str
    name: str
    contacts: list[str]
    affiliation: str = ""
    description: str = ""
    category: str = Category.UNCATEGORIZED
    permission_root: bool | None = None
    requires_files: bool | None = None
    blocks: list[str] | None = None
    facets: list[str] | None = None


@transaction.atomic
def create_dataverse(principal: Principal, parent: Dataverse | None, details: DataverseDetails) -> Dataverse:
    """Without a parent, this creates the root. The creator becomes the new dataverse's admin."""
    require_signed_in(principal)
    dataverse = Dataverse(
        kind=Kind.DATAVERSE,
        creator_id=principal.user_id,
        permission_root=details.permission_root is not False,
        contributor_role=builtin_role(CONTRIBUTOR),
    )
    if parent is None:
        _prepare_root(principal, dataverse)
    else:
        require(principal, Permission.ADD_DATAVERSE, on=parent)
        parent = locked_to_receive(parent)
        if len(parent.lineage) >= limits.TREE_DEPTH:
            raise Refused(f"Dataverses nest at most {limits.TREE_DEPTH} deep.")
    dataverse.place_under(parent)
    _save_details(dataverse, details)
    record_event(principal, Verb.CREATED, dataverse)
    grant_to_creator(principal, builtin_role(ADMIN), dataverse)
    return _apply_choices(principal, dataverse, details)


@transaction.atomic
def update_dataverse(principal: Principal, dataverse: Dataverse, details: DataverseDetails) -> Dataverse:
    require(principal, Permission.EDIT_DATAVERSE, on=dataverse)
    dataverse = locked(dataverse)
    before = model_to_dict(dataverse)
    if dataverse.parent_id is None:
        site_changed()  # its name is every citation's publisher
    elif details.permission_root not in (None, dataverse.permission_root):
        # Roles from above would reach in, or no longer, with whatever permissions they have.
        require_to_confer(principal, EVERYTHING, on=dataverse)
        dataverse.permission_root = not dataverse.permission_root
    _save_details(dataverse, details)
    changed = [name for name, value in model_to_dict(dataverse).items() if value != before[name]]
    record_event(principal, Verb.UPDATED, dataverse, changed=changed)
    return _apply_choices(principal, dataverse, details)


@transaction.atomic
def set_contributor_role(principal: Principal, dataverse: Dataverse, alias: str | None) -> Dataverse:
    """Choose the role that a dataset's creator gets on it. With None they get none."""
    require(principal, Permission.MANAGE_DATAVERSE_PERMISSIONS, on=dataverse)
    lock_places(dataverse)
    dataverse = locked(dataverse)
    dataverse.contributor_role = None if alias is None else assignable_role(dataverse, alias)
    if dataverse.contributor_role:
        require_to_confer(principal, dataverse.contributor_role.permissions, on=dataverse)
    dataverse.save(update_fields=["contributor_role"])
    record_event(principal, Verb.UPDATED, dataverse, contributor_role=alias)
    return dataverse


@transaction.atomic
def publish_dataverse(principal: Principal, dataverse: Dataverse) -> Dataverse:
    """This also takes it out of the trash."""
    require(principal, Permission.PUBLISH_DATAVERSE, on=dataverse)
    dataverse = locked(dataverse)
    if dataverse.is_published:
        raise Refused(f"Dataverse {dataverse.alias} has already been published.")
    if host := Dataverse.objects.filter(pk=dataverse.parent_id or 0, published_at=None).first():
        raise Refused(
            f"Dataverse {dataverse.alias} may not be published because its host dataverse ({host.alias}) "
            "has not been published."
        )
    dataverse.published_at, dataverse.deleted_at = timezone.now(), None
    dataverse.save(update_fields=["published_at", "deleted_at"])
    record_event(principal, Verb.PUBLISHED, dataverse)
    return dataverse


@transaction.atomic
def delete_dataverse(principal: Principal, dataverse: Dataverse) -> None:
    require(principal, Permission.DELETE_DATAVERSE, on=dataverse)
    lock_assignees()
    dataverse = locked(dataverse)
    if dataverse.parent_id is None:
        raise Refused("Cannot delete the root dataverse")
    if dataverse.children.exists():
        raise Refused("Cannot delete non-empty dataverses")
    for group in ExplicitGroup.objects.filter(owner_id=dataverse.pk):
        erase_group(principal, group)
    record_event(principal, Verb.DELETED, dataverse)
    discard_picture(dataverse.logo)
    dataverse.delete()


def _prepare_root(principal: Principal, root: Dataverse) -> None:
    require_superuser(principal)
    site_changed()
    if Dataverse.objects.filter(parent=None).exists():
        raise Refused("Root Dataverse already exists. Cannot create another one")
    root.permission_root = root.block_root = root.facet_root = True
    root.blocks, root.facets = [CITATION], ROOT_FACETS


def _save_details(dataverse: Dataverse, details: DataverseDetails) -> None:
    for name in ("alias", "name", "contacts", "affiliation", "description", "category"):
        setattr(dataverse, name, getattr(details, name))
    if details.requires_files is not None:
        dataverse.requires_files = details.requires_files
    check_fields(dataverse)
    if is_reserved(details.alias):
        raise Refused(f"The alias {details.alias} is the name of a topic")
    try:
        dataverse.save()
    except IntegrityError:
        raise Refused(f"A dataverse with alias {details.alias} already exists") from None


def _apply_choices(principal: Principal, dataverse: Dataverse, details: DataverseDetails) -> Dataverse:
    if details.blocks is not None:
        set_blocks(principal, dataverse, details.blocks)
    if details.facets is not None:
        set_facets(principal, dataverse, details.facets)
    dataverse.refresh_from_db()
    return dataverse
