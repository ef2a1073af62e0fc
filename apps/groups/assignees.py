"""Resolves the identifiers that roles are assigned to, and that groups hold."""

from dataclasses import dataclass

from apps.core.errors import NotFound, quoted
from apps.core.principal import GUEST
from apps.core.text import as_id
from apps.groups.membership import ALL_USERS, AUTHENTICATED_USERS
from apps.groups.models import ExplicitGroup, IpGroup, ShibGroup
from apps.roles.models import Assignment
from apps.users.models import User

PREVIEW_PREFIX = "!"
BUILT_IN = {
    ALL_USERS: "Everyone (including guests)",
    AUTHENTICATED_USERS: "Anyone with a Dataverse account",
    GUEST.identifier: "Guest",
}


@dataclass(frozen=True)
class Assignee:
    identifier: str  # in the one spelling under which it is stored
    title: str
    email: str = ""
    affiliation: str = ""
    barred: str = ""  # why it can be given no role and put in no group, if so


def find_assignee(identifier: str) -> Assignee:
    given = identifier.strip()
    lookup = {"@": _user, "&": _group, ":": _built_in, PREVIEW_PREFIX: _preview, "#": _preview}.get(given[:1])
    found = lookup(given) if lookup else None
    if found is None:
        hint = "" if lookup else " An identifier starts with @ for a user, & for a group, or : for a built-in one."
        raise NotFound(f"Role Assignee {quoted(given)} not found.{hint}")
    return found


def _user(identifier: str) -> Assignee | None:
    user = User.objects.named(identifier[1:]).first()
    if user is None:
        return None
    barred = "" if user.is_active else f"User {user} is deactivated."
    return Assignee(user.identifier, user.display_name, user.email, user.affiliation, barred)


def _group(identifier: str) -> Assignee | None:
    provider, _, name = identifier[1:].partition("/")
    if provider == "explicit" and (explicit := ExplicitGroup.objects.filter(identifier=identifier).first()):
        return Assignee(explicit.identifier, explicit.display_name)
    if provider == "ip" and (by_address := IpGroup.objects.filter(alias=name).first()):
        return Assignee(by_address.identifier, by_address.name)
    if provider == "shib" and (by_attribute := ShibGroup.objects.filter(pk=as_id(name) or 0).first()):
        return Assignee(by_attribute.identifier, by_attribute.name)
    return None


def _built_in(identifier: str) -> Assignee | None:
    return next((Assignee(name, title) for name, title in BUILT_IN.items() if name.lower() == identifier.lower()), None)


def _preview(identifier: str) -> Assignee | None:
    stored = PREVIEW_PREFIX + identifier[1:]
    if not Assignment.objects.filter(assignee=stored).exists():
        return None
    return Assignee(stored, "Preview URL Enabled", barred="A private URL opens its one draft, and nothing else.")
