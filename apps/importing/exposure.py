"""Roles that this site has given to everybody must not open what the source kept closed."""

from apps.core.principal import Principal
from apps.groups.membership import AUTHENTICATED_USERS
from apps.roles.permissions import Permission
from apps.roles.rule import permissions_of
from apps.tree.models import Node

OPENING = Permission.VIEW_UNPUBLISHED_DATAVERSE | Permission.VIEW_UNPUBLISHED_DATASET | Permission.DOWNLOAD_FILE


def is_open_to_all(node: Node) -> bool:
    """To guests, or to anyone with an account."""
    return bool(permissions_of(Principal(identifier=AUTHENTICATED_USERS), node) & OPENING)
