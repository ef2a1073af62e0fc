"""The short forms in which one object names another, and the forms of times and addresses."""

from collections.abc import Callable, Iterable
from datetime import datetime

from django.conf import settings

from apps.community.badges import badges_of
from apps.core.pages import dataverse_page, user_page
from apps.dataverses.models import Dataverse
from apps.packages.profiles import picture_of
from apps.users.models import User
from exporters.dataverse_json import Json

ROUTE_WORDS = ("badges", "roles", "suggest")  # an organization with such a slug is reached by its id


def time_json(moment: datetime | None) -> str | None:
    """Always of one length, because datagouv-client compares times as texts."""
    return moment.isoformat(timespec="microseconds") if moment else None


def uri(*parts: object) -> str:
    return f"{settings.SITE_URL}/api/1/{'/'.join(map(str, parts))}/"


def user_reference(user: User) -> Json:
    avatar = settings.SITE_URL + user.image_url if user.image_url.startswith("/") else user.image_url or None
    return {
        "class": "User",
        "id": str(user.uuid),
        "avatar": avatar,
        "avatar_thumbnail": avatar,
        "first_name": user.first_name,
        "last_name": user.last_name,
        "page": user_page(user.username),
        "slug": user.username,
        "uri": uri("users", user.uuid),
    }


def organization_names(organization: Dataverse) -> Json:
    """What every form of an organization has."""
    return {
        "id": str(organization.uuid),
        "acronym": organization.extras.get("acronym") or None,
        "name": organization.name,
        "page": dataverse_page(organization.alias),
        "slug": organization.alias,
    }


def organization_face(organization: Dataverse, badges: Iterable[str]) -> Json:
    logo = picture_of(organization) or None
    return organization_names(organization) | {
        "badges": [{"kind": kind} for kind in badges],
        "logo": logo,
        "logo_thumbnail": logo,
        "uri": uri("organizations", organization.uuid if organization.alias in ROUTE_WORDS else organization.alias),
    }


def organization_references(organizations: Iterable[Dataverse | None]) -> Callable[[Dataverse | None], Json | None]:
    """Gives the short form of any of these, after one query. One that is in the trash is not named."""
    badges = badges_of(list(set(filter(None, organizations))))

    def reference(organization: Dataverse | None) -> Json | None:
        if organization is None or organization.deleted_at:
            return None
        return {"class": "Organization"} | organization_face(organization, badges[organization.pk])

    return reference
