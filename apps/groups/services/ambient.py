"""Use cases for groups that one is in by address or by sign-on attribute. They are the superusers' to manage."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from django.db import transaction

from apps.core.addresses import parse_address
from apps.core.errors import Invalid, quoted
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.core.site_cache import site_changed
from apps.core.validation import check_fields
from apps.groups.models import IpGroup, Membership, ShibGroup
from apps.roles.models import Assignment
from apps.tree.locking import lock_assignees


@dataclass(frozen=True, kw_only=True)
class IpGroupDetails:
    name: str
    description: str = ""
    addresses: Sequence[str] = ()
    ranges: Sequence[Sequence[str]] = ()  # each a first and a last address, in either order


@transaction.atomic
def create_ip_group(principal: Principal, alias: str, details: IpGroupDetails) -> IpGroup:
    """Always a new group: an alias that is taken gets a number."""
    require_superuser(principal)
    site_changed()
    taken = set(IpGroup.objects.filter(alias__startswith=alias).values_list("alias", flat=True))
    free = alias if alias not in taken else next(f"{alias}-{n}" for n in count(1) if f"{alias}-{n}" not in taken)
    return save_ip_group(principal, free, details)


@transaction.atomic
def save_ip_group(principal: Principal, alias: str, details: IpGroupDetails) -> IpGroup:
    """Create the group of this alias, or replace what it holds."""
    require_superuser(principal)
    if problems := list(_address_problems(details)):
        raise Invalid(*problems[:100])
    site_changed()
    group = IpGroup.objects.filter(alias=alias).first() or IpGroup(alias=alias)
    group.name, group.description = details.name, details.description
    group.addresses, group.ranges = list(details.addresses), [list(ends) for ends in details.ranges]
    _save(principal, group)
    return group


@transaction.atomic
def save_shib_group(principal: Principal, group: ShibGroup) -> ShibGroup:
    require_superuser(principal)
    site_changed()
    _save(principal, group)
    return group


@transaction.atomic
def delete_ambient_group(principal: Principal, group: IpGroup | ShibGroup) -> None:
    require_superuser(principal)
    lock_assignees()
    site_changed()
    if Assignment.objects.filter(assignee=group.identifier).exists():
        raise Invalid(f"Group {group.identifier[1:]} has assignments and thus can't be deleted.")
    Membership.objects.filter(member=group.identifier).delete()
    record_event(principal, Verb.DELETED, group)
    group.delete()


def _save(principal: Principal, group: IpGroup | ShibGroup) -> None:
    check_fields(group)
    verb = Verb.UPDATED if group.pk else Verb.CREATED
    group.save()
    record_event(principal, verb, group)


def _address_problems(details: IpGroupDetails) -> Iterator[str]:
    for text in [*details.addresses, *(end for ends in details.ranges for end in ends)]:
        if parse_address(text) is None:
            advice = " Give a network as a range: its first and its last address." if "/" in text else ""
            yield f"{quoted(text)} is not an IPv4 or IPv6 address.{advice}"
    for ends in details.ranges:
        if len(ends) != 2:
            yield f"The range {quoted(list(ends))} must be two addresses: its first and its last."
        elif len({address.version for address in map(parse_address, ends) if address}) > 1:
            yield f"The range {quoted(list(ends))} mixes IPv4 and IPv6."
