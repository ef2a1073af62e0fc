"""Portals' clients address topics and dataverses alike, so the two never share a name."""

from django.db.models.functions import Lower

from apps.dataverses.models import Dataverse, ReservedAlias
from apps.tree.locking import lock_assignees, lock_root


def is_taken(alias: str) -> bool:
    """The answer holds against other callers of this until the transaction ends. Ask before locking a node."""
    lock_assignees()
    lock_root()  # as does whoever creates a dataverse there
    return is_reserved(alias) or Dataverse.objects.alias(folded=Lower("alias")).filter(folded=alias.lower()).exists()


def is_reserved(alias: str) -> bool:
    return ReservedAlias.objects.filter(alias=alias.lower()).exists()


def reserve_alias(alias: str) -> None:
    ReservedAlias.objects.create(alias=alias)


def release_alias(alias: str) -> None:
    ReservedAlias.objects.filter(alias=alias).delete()
