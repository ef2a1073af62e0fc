"""A dataverse in the trash is unpublished, is in no list and takes nothing in. Publishing it restores it."""

from apps.core.errors import Refused
from apps.dataverses.models import Dataverse
from apps.tree.locking import locked


def locked_to_receive(dataverse: Dataverse) -> Dataverse:
    """Like `locked`, for a use case that puts something into the dataverse."""
    dataverse = locked(dataverse)
    refuse_if_trashed(dataverse)
    return dataverse


def refuse_if_trashed(dataverse: Dataverse) -> None:
    if dataverse.deleted_at:
        raise Refused(f"Dataverse {dataverse.alias} is in the trash. Publish it to restore it.")
