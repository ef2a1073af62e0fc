"""Which groups a principal is in."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.db import connection

from apps.core.addresses import parse_address
from apps.core.principal import Address, Principal
from apps.core.site_cache import site_cached
from apps.groups.models import IpGroup, ShibGroup

ALL_USERS, AUTHENTICATED_USERS = ":AllUsers", ":authenticated-users"

# UNION drops what it has seen, so this would end even on a cycle.
CONTAINING = """
    WITH RECURSIVE containing (identifier) AS (
        SELECT g.identifier FROM groups_membership m JOIN groups_explicitgroup g ON g.id = m.group_id
        WHERE m.member IN ({members})
        UNION
        SELECT g.identifier FROM containing c
        JOIN groups_membership m ON m.member = c.identifier JOIN groups_explicitgroup g ON g.id = m.group_id
    )
    SELECT identifier FROM containing
"""


@dataclass(frozen=True, slots=True)
class AddressRange:
    group: str
    first: Address
    last: Address

    def __contains__(self, address: Address) -> bool:
        return address.version == self.first.version and int(self.first) <= int(address) <= int(self.last)


def assignees_of(principal: Principal) -> list[str]:
    """Every identifier under which a role can reach the principal. One query, however deep groups nest."""
    if principal.preview_of is not None:  # a private URL opens one draft, and never more through a group
        return [principal.identifier]
    direct = [principal.identifier, ALL_USERS, *_ambient_groups(principal)]
    if principal.user_id:
        direct.append(AUTHENTICATED_USERS)
    return direct + groups_containing(direct)


def groups_containing(members: Sequence[str]) -> list[str]:
    """The explicit groups that hold any of these assignees, directly or through other groups."""
    with connection.cursor() as cursor:
        cursor.execute(CONTAINING.format(members=", ".join(["%s"] * len(members))), members)
        return [identifier for (identifier,) in cursor.fetchall()]


def _ambient_groups(principal: Principal) -> set[str]:
    if principal.cross_site:
        return set()
    ranges, shib_groups = _ambient_rules()
    by_address = {span.group for span in ranges if principal.address and principal.address in span}
    return by_address | {
        group.identifier for group in shib_groups if group.pattern in principal.values_of(group.attribute)
    }


@site_cached
def _ambient_rules() -> tuple[list[AddressRange], list[ShibGroup]]:
    return [span for group in IpGroup.objects.all() for span in _ranges(group)], list(ShibGroup.objects.all())


def _ranges(group: IpGroup) -> Iterator[AddressRange]:
    for ends in [*group.ranges, *([address] for address in group.addresses)]:
        parsed = sorted(filter(None, map(parse_address, ends)), key=int)
        yield AddressRange(group.identifier, parsed[0], parsed[-1])
