"""Use cases in the life of a dataverse."""

from dataclasses import dataclass

from django.db import IntegrityError, transaction
from django.utils import timezone

from apps.core import limits
from apps.core.errors import Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_signed_in, require_superuser
from apps.core.site_cache import site_changed
from apps.core.validation import check_fields
from apps.dataverses.choices import set_blocks, set_facets
from apps.dataverses.models import Category, Dataverse
from apps.metadatablocks.schema import CITATION
from apps.roles.permissions import Permission
from apps.roles.rule import require
from apps.roles.services import ADMIN, CONTRIBUTOR, builtin_role, grant_to_creator
from apps.tree.locking import locked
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
        parent = locked(parent)
        if len(parent.lineage) >= limits.TREE_DEPTH:
            raise Refused(f"Dataverses nest at most {limits.TREE_DEPTH} deep.")
    dataverse.place_under(parent)
    _save_details(dataverse, details)
    record_event(principal, Verb.CREATED, dataverse)
    grant_to_creator(principal, builtin_role(ADMIN), dataverse)
    return _apply_choices(principal, dataverse, details)


@transaction.atomic
def publish_dataverse(principal: Principal, dataverse: Dataverse) -> Dataverse:
    require(principal, Permission.PUBLISH_DATAVERSE, on=dataverse)
    dataverse = locked(dataverse)
    if dataverse.is_published:
        raise Refused(f"Dataverse {dataverse.alias} has already been published.")
    if host := Dataverse.objects.filter(pk=dataverse.parent_id or 0, published_at=None).first():
        raise Refused(
            f"Dataverse {dataverse.alias} may not be published because its host dataverse ({host.alias}) "
            "has not been published."
        )
    dataverse.published_at = timezone.now()
    dataverse.save(update_fields=["published_at"])
    record_event(principal, Verb.PUBLISHED, dataverse)
    return dataverse


@transaction.atomic
def delete_dataverse(principal: Principal, dataverse: Dataverse) -> None:
    require(principal, Permission.DELETE_DATAVERSE, on=dataverse)
    dataverse = locked(dataverse)
    if dataverse.parent_id is None:
        raise Refused("Cannot delete the root dataverse")
    if dataverse.children.exists():
        raise Refused("Cannot delete non-empty dataverses")
    record_event(principal, Verb.DELETED, dataverse)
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
