from datetime import datetime
from typing import NotRequired, TypedDict, cast

from rest_framework import serializers

from apps.native_api.protocol.bodies import Body, optional_text
from apps.users.models import User
from exporters.dataverse_json import present


class UserBody(Body):
    userName = serializers.CharField(source="username")
    firstName = serializers.CharField(source="first_name")
    lastName = serializers.CharField(source="last_name")
    email = serializers.CharField()
    affiliation = optional_text()
    position = optional_text()


class UserJson(TypedDict):
    id: int
    identifier: str
    displayName: str
    firstName: str
    lastName: str
    email: str
    superuser: bool
    deactivated: bool
    affiliation: NotRequired[str]
    position: NotRequired[str]
    persistentUserId: str
    createdTime: datetime
    lastLoginTime: NotRequired[datetime]
    lastApiUseTime: NotRequired[datetime]
    authenticationProviderId: str


def user_json(user: User) -> UserJson:
    fields = {
        "id": user.pk,
        "identifier": user.identifier,
        "displayName": user.display_name,
        "firstName": user.first_name,
        "lastName": user.last_name,
        "email": user.email,
        "superuser": user.is_superuser,
        "deactivated": not user.is_active,
        "affiliation": user.affiliation or None,
        "position": user.position or None,
        "persistentUserId": user.persistent_id,
        "createdTime": user.created_at,
        "lastLoginTime": user.last_login,
        "lastApiUseTime": user.last_api_use,
        "authenticationProviderId": user.provider_id,
    }
    return cast(UserJson, present(fields))
