from typing import Any, TypedDict

from django.http import HttpResponseBase
from django.urls import path
from rest_framework.request import Request

from apps.native_api.protocol.authentication import NoAuthentication
from apps.native_api.protocol.bodies import read_body
from apps.native_api.protocol.envelope import done, ok
from apps.native_api.protocol.openapi import operation
from apps.native_api.protocol.parameters import flag, text
from apps.native_api.protocol.views import NativeView
from apps.native_api.shapes.users import UserBody, UserJson, user_json
from apps.users.repositories import own_account
from apps.users.services import Profile, sign_up, token_by_password
from apps.users.tokens import Token, current_token, delete_token, recreate_token

PASSWORD = text("password", "The user's password.")
RETURN_EXPIRATION = flag("returnExpiration", "Also say when the new token expires.")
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


class OwnToken(NativeView):
    @operation("Show the caller's API token and when it expires")
    def get(self, request: Request) -> HttpResponseBase:
        token = current_token(self.principal, own_account(self.principal))
        return done(f"Token {token.value} expires on {_expiry(token)}")

    @operation("Delete the caller's API token")
    def delete(self, request: Request) -> HttpResponseBase:
        user = own_account(self.principal)
        delete_token(self.principal, user)
        return done(f"Token for {user.username} deleted.")


class RecreateToken(NativeView):
    @operation("Replace the caller's API token", query=[RETURN_EXPIRATION])
    def post(self, request: Request) -> HttpResponseBase:
        user, with_expiry = own_account(self.principal), RETURN_EXPIRATION(request)
        token = recreate_token(self.principal, user)
        message = f"New token for {user.username} is {token.value}"
        return done(f"{message} and expires on {_expiry(token)}" if with_expiry else message)


def _expiry(token: Token) -> str:
    return f"{token.expires_at:%Y-%m-%d %H:%M:%S.%f}"[:-3]


routes = [
    path("builtin-users", BuiltinUsers.as_view()),
    path("builtin-users/<username>/api-token", TokenByPassword.as_view()),
    path("users/:me", Me.as_view()),
    path("users/token", OwnToken.as_view()),
    path("users/token/recreate", RecreateToken.as_view()),
]
