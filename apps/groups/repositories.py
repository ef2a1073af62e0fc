"""Reads of groups. Whoever may read one may also change it."""

from django.db.models import QuerySet

from apps.core.errors import NotFound, quoted
from apps.core.principal import Principal, require_superuser
from apps.core.text import as_id
from apps.groups.models import ExplicitGroup, IpGroup, ShibGroup
from apps.roles.permissions import Permission
from apps.roles.rule import require
from apps.tree.models import Node


def explicit_groups(principal: Principal, owner: Node) -> QuerySet[ExplicitGroup]:
    require(principal, Permission.MANAGE_DATAVERSE_PERMISSIONS, on=owner)
    return ExplicitGroup.objects.filter(owner_id=owner.pk).prefetch_related("memberships").order_by("pk")


def access_explicit_group(principal: Principal, owner: Node, alias: str) -> ExplicitGroup:
    group = explicit_groups(principal, owner).filter(alias=alias).first()
    if group is None:
        raise NotFound(f"Can't find group {quoted(alias)} in dataverse {owner.pk}")
    return group


def ip_groups(principal: Principal) -> QuerySet[IpGroup]:
    require_superuser(principal)
    return IpGroup.objects.order_by("pk")


def access_ip_group(principal: Principal, reference: str) -> IpGroup:
    """By id or by alias."""
    number, groups = as_id(reference), ip_groups(principal)
    group = (groups.filter(alias=reference) if number is None else groups.filter(pk=number)).first()
    if group is None:
        raise NotFound(f"Group {quoted(reference)} not found")
    return group


def shib_groups(principal: Principal) -> QuerySet[ShibGroup]:
    require_superuser(principal)
    return ShibGroup.objects.order_by("pk")


def access_shib_group(principal: Principal, group_id: int) -> ShibGroup:
    group = shib_groups(principal).filter(pk=group_id).first()
    if group is None:
        raise NotFound(f"Shibboleth group {group_id} not found")
    return group
