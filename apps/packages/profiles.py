"""What organizations and topics have in common: how they present themselves, and the capacities of their members."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar
from uuid import UUID

from django.db import models

from apps.core.errors import InvalidFields, Refused
from apps.core.pictures import picture_url, replace_picture
from apps.dataverses.aliases import is_taken
from apps.packages.extras import merged_extras, retyped
from apps.packages.revision import check_name
from apps.tree.models import Node
from apps.users.models import User

T = TypeVar("T")

LONGEST = {"title": 255, "description": 100_000, "image_url": 2000}


class Capacity(models.TextChoices):
    ADMIN = "admin"
    EDITOR = "editor"
    MEMBER = "member"


class Presented(Protocol):
    description: str
    logo: str
    extras: Any

    def save(self) -> None: ...


@dataclass(frozen=True, kw_only=True)
class Profile:
    """What is None stays as it is."""

    name: str | None = None
    title: str | None = None
    description: str | None = None
    image_url: str | None = None  # a picture elsewhere, which takes the place of an uploaded logo
    logo: bytes | None = field(default=None, repr=False)
    clear_logo: bool = False
    extras: Mapping[str, Any] | None = None  # the client's own keys and values
    extras_are_texts: bool = False  # so one that spells a value of another type, which is held, leaves that as it is
    extra_changes: Mapping[str, Any] | None = None  # to some of them; None removes a key
    attributes: Mapping[str, Any] = field(default_factory=dict)  # a portal's own fields; others than these stay
    members: Mapping[User, str] | None = None  # all of them, with their capacities
    active: bool | None = None  # False puts it in the trash


def check_profile(profile: Profile, *, held_name: str | None = None, uuid: UUID | None = None) -> None:
    """A new name stays free until the transaction ends."""
    if long := [name for name, most in LONGEST.items() if len(getattr(profile, name) or "") > most]:
        raise InvalidFields({name: [f"Must be at most {LONGEST[name]} characters"] for name in long})
    if held_name is None or profile.name not in (None, held_name):
        name = profile.name or ""
        check_name(name)
        if name != (held_name or "").lower() and is_taken(name):
            raise InvalidFields({"name": ["Group name already exists in database"]})
    if uuid and Node.objects.filter(uuid=uuid).exists():
        raise InvalidFields({"id": ["Id already exists"]})


def save_presentation(subject: Presented, profile: Profile) -> None:
    """Saves the subject with its extras and its picture. It stores bytes, so call it last in the transaction."""
    kept = {**subject.extras, **profile.attributes}
    if profile.extras is not None:
        kept["extras"] = retyped(profile.extras, kept.get("extras", {}) if profile.extras_are_texts else {})
    if profile.extra_changes is not None:
        kept["extras"] = merged_extras(kept.get("extras", {}), profile.extra_changes)
    address = profile.image_url
    # A client that writes back what it has read gives the logo's address, or its name here or at another site.
    if subject.logo and address and (address == picture_url(subject.logo) or "/" not in address):
        address = ""
    if profile.logo is not None or (subject.logo and (profile.clear_logo or address)):
        subject.logo = replace_picture(subject.logo, profile.logo)
        address = address or ""
    if subject.logo or address is not None:
        kept["image_url"] = subject.logo or address
    subject.extras = kept
    subject.save()


def picture_of(subject: Presented) -> str:
    """An address that a page can show, or ""."""
    address = subject.extras.get("image_url", "")
    return picture_url(subject.logo) if subject.logo else address if re.match(r"(?i)https?://", address) else ""


def membership_changes(held: Mapping[T, str], wanted: Mapping[T, str]) -> dict[T, str | None]:
    """Each member's new capacity, or None for one who leaves."""
    return {one: wanted.get(one) for one in {**held, **wanted} if held.get(one) != wanted.get(one)}


def check_memberships(changes: Mapping[User, str | None]) -> None:
    for user, capacity in changes.items():
        if capacity not in (None, *Capacity.values):
            raise InvalidFields({"capacity": [f"Must be one of: {', '.join(Capacity.values)}"]})
        if capacity and not user.is_active:
            raise Refused(f"User {user} is deactivated.")


def last_admin(name: str) -> Refused:
    return Refused(f"The last admin of {name} cannot leave or be demoted. Make someone else an admin first.")
