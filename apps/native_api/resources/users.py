from typing import Any, TypedDict

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.native_api.protocol.authentication import NoAuthentication
from apps.native_api.protocol.bodies import read_body
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import text
from apps.native_api.protocol.views import NativeView
from apps.native_api.shapes.users import UserBody, UserJson, user_json
from apps.users.repositories import own_account
from apps.users.services import Profile, sign_up, token_by_password

PASSWORD = text("password", "The user's password.")
SITE_KEY = text("key", "The value of the setting BuiltinUsers.KEY.")


class NewUserJson(TypedDict):
    user: dict[str, Any]
    authenticatedUser: UserJson
    apiToken: str


class BuiltinUsers(NativeView):
    authentication_classes = [NoAuthentication]

    @operation("Create a user", query=[PASSWORD, SITE_KEY], body=UserBody, data=NewUserJson)
    def post(self, request: Request) -> HttpResponseBase:
        profile = Profile(**read_body(request, UserBody()))
        user, token = sign_up(self.principal, profile, password=PASSWORD(request), key=SITE_KEY(request))
        brief = {"id": user.pk, "userName": user.username}
        return ok(NewUserJson(user=brief, authenticatedUser=user_json(user), apiToken=token.value))


class TokenByPassword(NativeView):
    authentication_classes = [NoAuthentication]

    @operation("Look up a user's API token by their password", query=[PASSWORD])
    def get(self, request: Request, username: str) -> HttpResponseBase:
        return done(token_by_password(self.principal, username, PASSWORD(request)).value)


class Me(NativeView):
    @operation("Show the caller's account", data=UserJson)
    def get(self, request: Request) -> HttpResponseBase:
        return ok(user_json(own_account(self.principal)))


routes = [
    path("builtin-users", BuiltinUsers.as_view()),
    path("builtin-users/<username>/api-token", TokenByPassword.as_view()),
    path("users/:me", Me.as_view()),
]
