"""Organizations and their members, in answers and in requests."""

from collections.abc import Sequence

from rest_framework import serializers

from apps.community.badges import badges_of
from apps.community.metrics import OF_ORGANIZATIONS, measured
from apps.community.models.membership_requests import MembershipRequest
from apps.community.organization_lists import modification_times
from apps.core.principal import Principal
from apps.dataverses.models import Dataverse
from apps.packages.extras import checked_extras
from apps.packages.members import Membership, memberships_of
from apps.packages.profiles import LONGEST, Profile, picture_of
from apps.udata_api.protocol.bodies import FreeObject, Shape, Text, address
from apps.udata_api.shapes.references import organization_face, organization_names, time_json, user_reference
from apps.users.models import User
from apps.users.repositories import may_manage
from exporters.dataverse_json import Json

ROLES = {"admin": "Administrator", "editor": "Editor"}
ATTRIBUTES = ("acronym", "business_number_id", "url")
FIELD_NAMES = {"name": "slug", "title": "name", "image_url": "logo", "capacity": "role"}


class OrganizationBody(Shape):
    name = serializers.CharField(max_length=LONGEST["title"])
    description = serializers.CharField(max_length=LONGEST["description"])
    slug = Text(100)
    acronym = Text(128)
    business_number_id = Text(50)
    url = Text(2000, validators=[address])
    logo = Text(LONGEST["image_url"], validators=[address])
    extras = FreeObject()


class MemberBody(Shape):
    role = serializers.ChoiceField(list(ROLES), default="editor")


class RoleBody(Shape):
    role = serializers.ChoiceField(list(ROLES))


def profile_of(changes: Json, *, restoring: bool = False) -> Profile:
    return Profile(
        name=changes.get("slug") or None,
        title=changes.get("name"),
        description=changes.get("description"),
        image_url=changes.get("logo"),
        clear_logo=changes.get("logo") == "",
        extras=checked_extras(changes["extras"]) if "extras" in changes else None,
        attributes={name: changes[name] for name in ATTRIBUTES if name in changes},
        active=restoring or None,
    )


def organizations_json(principal: Principal, organizations: Sequence[Dataverse]) -> list[Json]:
    """In a fixed number of queries."""
    badges, members = badges_of(organizations), memberships_of(organizations)
    metrics, modified = measured(organizations, OF_ORGANIZATIONS), modification_times(organizations)
    return [
        organization_face(one, badges[one.pk])
        | {
            "business_number_id": one.extras.get("business_number_id") or None,
            "created_at": time_json(one.created_at),
            "deleted": time_json(one.deleted_at),
            "description": one.description,
            "extras": one.extras.get("extras", {}),
            "last_modified": time_json(modified.get(one.pk)),
            "members": [member_json(principal, member) for member in members[one.pk]],
            "metrics": metrics[one.pk] | {"members": len(members[one.pk])},
            "url": one.extras.get("url") or None,
        }
        for one in organizations
    ]


def organization_json(principal: Principal, organization: Dataverse) -> Json:
    return organizations_json(principal, [organization])[0]


def suggestion_json(organization: Dataverse) -> Json:
    return organization_names(organization) | {"image_url": picture_of(organization) or None}


def member_json(principal: Principal, member: Membership) -> Json:
    return {"role": member.capacity, "since": time_json(member.since), "user": person_json(principal, member.user)}


def request_json(principal: Principal, request: MembershipRequest, *, answering: bool = False) -> Json:
    """An applicant has given their address to those who answer them."""
    return {
        "id": str(request.uuid),
        "comment": request.comment,
        "created": time_json(request.created_at),
        "status": request.status,
        "refusal_comment": request.refusal_comment or None,
        "user": person_json(principal, request.user) | ({"email": request.user.email} if answering else {}),
    }


def person_json(principal: Principal, user: User) -> Json:
    """An admin can make anyone a member, so being their admin does not reveal an address."""
    own = may_manage(principal, user)
    return user_reference(user) | {
        "email": user.email if own else None,
        "last_login_at": time_json(user.last_login) if own else None,
    }
