"""Finds the principal behind a request."""

from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request

from apps.core.errors import Unauthenticated
from apps.core.principal import Principal
from apps.datasets.services.previews import preview_holder
from apps.users.authentication import acting_as, user_by_token
from apps.users.oidc import user_by_bearer_token
from apps.users.sign_on import caller_of, user_by_sign_on


class KeyAuthentication(BaseAuthentication):
    """A key, a bearer token or a proxy's sign-on. Wrong credentials are refused, even on a route that needs none."""

    def authenticate(self, request: Request) -> tuple[Principal, None]:
        caller = caller_of(request)
        key = (request.META.get("HTTP_X_DATAVERSE_KEY") or request.query_params.get("key", "")).strip()
        if key not in ("", "None"):  # easyDataverse sends the word None for an anonymous user
            return principal_by_key(caller, key), None
        scheme, _, token = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        user = user_by_bearer_token(token.strip()) if scheme.lower() == "bearer" else user_by_sign_on(caller)
        return acting_as(user, caller) if user else caller, None


def principal_by_key(caller: Principal, key: str) -> Principal:
    """The key is a user's API token or a private URL's."""
    user = user_by_token(key)
    principal = acting_as(user, caller) if user else preview_holder(key)
    if principal is None:
        raise Unauthenticated("Bad API key")
    return principal


class NoAuthentication(BaseAuthentication):
    """For the routes on which `key` is not an API token."""

    def authenticate(self, request: Request) -> tuple[Principal, None]:
        return caller_of(request), None
