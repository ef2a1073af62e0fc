"""Who is asking. Every use case takes a principal first."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv6Address

from apps.core.errors import NotPermitted, Unauthenticated

Address = IPv4Address | IPv6Address


@dataclass(frozen=True, kw_only=True)
class Principal:
    identifier: str = ":guest"
    user_id: int | None = None
    is_superuser: bool = False
    address: Address | None = None
    # What a trusted proxy's sign-on says, by header name in lower case.
    attributes: Mapping[str, str] = field(default_factory=dict, repr=False)
    # Another site's page made the request. It must not borrow the visitor's address or sign-on.
    cross_site: bool = False
    preview_of: int | None = None  # the dataset whose private URL the caller holds

    @property
    def is_guest(self) -> bool:
        return self.identifier == ":guest"

    def values_of(self, attribute: str) -> list[str]:
        """Shibboleth separates an attribute's values with semicolons, and escapes those within one."""
        joined = self.attributes.get(attribute.lower(), "")
        return [value.replace("\\;", ";").strip() for value in re.split(r"(?<!\\);", joined) if value.strip()]

    def denied(self) -> NotPermitted:
        return NotPermitted(f"User {self.identifier} is not permitted to perform requested action.")


GUEST = Principal()
# Whoever runs a management command holds the database itself.
OPERATOR = Principal(identifier=":operator", is_superuser=True)


def require_signed_in(principal: Principal) -> None:
    if principal.is_guest:
        raise Unauthenticated("Only authenticated users can perform the requested operation.")


def require_user(principal: Principal) -> int:
    """The id of the principal's account. Guests and others without one are refused."""
    require_signed_in(principal)
    if principal.user_id is None:
        raise principal.denied()
    return principal.user_id


def require_superuser(principal: Principal) -> None:
    if not principal.is_superuser:
        raise NotPermitted(*principal.denied().problems, "It takes a superuser.")
