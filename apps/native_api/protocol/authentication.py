"""Finds the principal behind a request."""

from django.http import HttpRequest
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request

from apps.core.addresses import client_address
from apps.core.errors import Unauthenticated
from apps.core.principal import Principal
from apps.users.authentication import acting_as, user_by_token


def caller_of(request: HttpRequest) -> Principal:
    return Principal(address=client_address(request))


class KeyAuthentication(BaseAuthentication):
    """`X-Dataverse-key` or `?key=`. A wrong key is refused, even on a route that needs none."""

    def authenticate(self, request: Request) -> tuple[Principal, None]:
        caller = caller_of(request)
        key = (request.META.get("HTTP_X_DATAVERSE_KEY") or request.query_params.get("key", "")).strip()
        if key in ("", "None"):  # easyDataverse sends the word None for an anonymous user
            return caller, None
        if user := user_by_token(key):
            return acting_as(user, caller), None
        raise Unauthenticated("Bad API key")


class NoAuthentication(BaseAuthentication):
    """For the routes on which `key` is not an API token."""

    def authenticate(self, request: Request) -> tuple[Principal, None]:
        return caller_of(request), None
