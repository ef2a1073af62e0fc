"""The permissions, under Dataverse's names. Their bits are stored in roles, so they never change."""

from collections.abc import Iterable
from enum import IntFlag

from apps.core.errors import Invalid, quoted


class Permission(IntFlag):
    ADD_DATAVERSE = 1 << 0
    ADD_DATASET = 1 << 1
    VIEW_UNPUBLISHED_DATAVERSE = 1 << 2
    VIEW_UNPUBLISHED_DATASET = 1 << 3
    DOWNLOAD_FILE = 1 << 4
    EDIT_DATAVERSE = 1 << 5
    EDIT_DATASET = 1 << 6
    MANAGE_DATAVERSE_PERMISSIONS = 1 << 7
    MANAGE_DATASET_PERMISSIONS = 1 << 8
    MANAGE_FILE_PERMISSIONS = 1 << 9
    PUBLISH_DATAVERSE = 1 << 10
    PUBLISH_DATASET = 1 << 11
    LINK_DATAVERSE = 1 << 12
    LINK_DATASET = 1 << 13
    DELETE_DATAVERSE = 1 << 14
    DELETE_DATASET_DRAFT = 1 << 15

    @property
    def names(self) -> list[str]:
        return [str(member.name).title().replace("_", "") for member in self]


NOTHING = Permission(0)
EVERYTHING = ~NOTHING
READING = Permission.VIEW_UNPUBLISHED_DATAVERSE | Permission.VIEW_UNPUBLISHED_DATASET | Permission.DOWNLOAD_FILE

_BY_NAME = {member.names[0].lower(): member for member in Permission} | {"all": EVERYTHING}


def parse_permissions(names: Iterable[str]) -> Permission:
    permissions = NOTHING
    for name in names:
        if name.strip().lower() not in _BY_NAME:
            raise Invalid(f"Unknown permission {quoted(name)}. Use ALL, or any of: {', '.join(EVERYTHING.names)}.")
        permissions |= _BY_NAME[name.strip().lower()]
    return permissions
