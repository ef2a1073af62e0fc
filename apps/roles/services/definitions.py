"""Use cases that define roles."""

from dataclasses import dataclass

from django.db import IntegrityError, transaction
from django.db.models import RestrictedError

from apps.core.errors import Invalid, Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.core.validation import check_fields
from apps.roles.models import Role
from apps.roles.permissions import Permission
from apps.roles.rule import require, require_to_confer
from apps.tree.locking import lock_assignees, locked
from apps.tree.models import Node


@dataclass(frozen=True, kw_only=True)
class RoleDetails:
    alias: str
    name: str
    permissions: Permission
    description: str = ""


@transaction.atomic
def create_role(principal: Principal, owner: Node | None, details: RoleDetails) -> Role:
    """Without an owner the role is global."""
    role = Role(owner=owner)
    _authorize(principal, role)
    if owner:
        locked(owner)
    _save(principal, role, details)
    record_event(principal, Verb.CREATED, role, permissions=details.permissions.names)
    return role


@transaction.atomic
def update_role(principal: Principal, role: Role, details: RoleDetails) -> Role:
    """Superusers only: the change reaches everyone who holds the role, wherever they hold it."""
    require_superuser(principal)
    _refuse_builtin(role)
    _save(principal, role, details)
    record_event(principal, Verb.UPDATED, role, permissions=details.permissions.names)
    return role


@transaction.atomic
def delete_role(principal: Principal, role: Role) -> None:
    """Its assignments go with it."""
    _authorize(principal, role)
    _refuse_builtin(role)
    lock_assignees()
    record_event(principal, Verb.DELETED, role)
    try:
        role.delete()
    except RestrictedError:
        raise Refused(f"Role {role.alias} is a dataverse's default contributor role. Choose another first.") from None


def _authorize(principal: Principal, role: Role) -> None:
    if role.owner is None:
        require_superuser(principal)
    else:
        require(principal, Permission.MANAGE_DATAVERSE_PERMISSIONS, on=role.owner)


def _refuse_builtin(role: Role) -> None:
    if role.builtin:
        raise Refused(f"Role {role.alias} is built in, and cannot be changed or deleted.")


def _save(principal: Principal, role: Role, details: RoleDetails) -> None:
    if not details.permissions:
        raise Invalid("A role needs at least one permission.")
    if role.owner:
        require_to_confer(principal, details.permissions, on=role.owner)
    role.alias, role.name, role.description = details.alias, details.name, details.description
    role.permission_bits = details.permissions
    check_fields(role)
    try:
        role.save()
    except IntegrityError:
        raise Refused("Role with this alias already exists.") from None
