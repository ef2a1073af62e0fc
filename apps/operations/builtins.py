"""Loads the built-in roles, licences, metadata blocks and sign-in provider into a new database."""

import tomllib
from importlib.resources import files
from typing import Any

from django.db import transaction

from apps.core.principal import OPERATOR
from apps.core.site_cache import site_changed
from apps.datasets.models import License
from apps.metadatablocks.builtin import builtin_blocks
from apps.metadatablocks.services import store_block
from apps.roles.models import Role
from apps.roles.permissions import parse_permissions
from apps.users.models import BUILTIN_PROVIDER, AuthProvider, Factory


def read_fixture(name: str) -> dict[str, Any]:
    return tomllib.loads(files("fixtures").joinpath(name).read_text(encoding="utf-8"))


@transaction.atomic
def load_builtins() -> None:
    """Only once: after that they are the operator's to change."""
    if Role.objects.filter(builtin=True).exists():
        return
    for role in read_fixture("roles.toml")["roles"]:
        bits = parse_permissions(role.pop("permissions"))
        Role.objects.create(**role, permission_bits=bits, builtin=True)
    for position, license in enumerate(read_fixture("licenses.toml")["licenses"]):
        License.objects.create(**license, sort_order=position, is_default=position == 0)
    for block in builtin_blocks():
        store_block(OPERATOR, block)
    AuthProvider.objects.create(key=BUILTIN_PROVIDER, factory=Factory.BUILTIN, title="Username and password")
    site_changed()
