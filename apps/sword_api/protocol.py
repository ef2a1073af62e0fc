"""The base of every SWORD view."""

from base64 import b64decode
from collections.abc import Iterator
from typing import Any, cast

from django.http import HttpRequest, HttpResponseBase
from django.views.decorators.csrf import csrf_exempt
from rest_framework.exceptions import MethodNotAllowed
from rest_framework.request import Request
from rest_framework.views import APIView

from apps.core.errors import NotFound, Unauthenticated
from apps.core.principal import Principal
from apps.core.text import refuse_nul_in_address
from apps.native_api.protocol.authentication import KeyAuthentication, principal_by_key
from apps.native_api.protocol.envelope import content_response
from apps.native_api.protocol.rates import RateLimitedView
from apps.native_api.protocol.views import NoNegotiation
from apps.sword_api.errors import MediationNotAllowed, WrongMethod, error_response
from apps.users.sign_on import caller_of
from exporters.pieces import whole_if_small

HOW_TO_SIGN_IN = "Use Basic authentication, with an API token as the user name and no password."


class TokenAsUser(KeyAuthentication):
    """Basic authentication, or whatever the Native API takes. Guests are refused."""

    def authenticate(self, request: Request) -> tuple[Principal, None]:
        scheme, _, credentials = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() == "basic":
            return principal_by_key(caller_of(request), _user_name(credentials)), None
        principal, _ = super().authenticate(request)
        if principal.is_guest:
            raise Unauthenticated(HOW_TO_SIGN_IN)
        return principal, None


def _user_name(credentials: str) -> str:
    try:
        return b64decode(credentials).partition(b":")[0].decode()
    except ValueError:
        raise Unauthenticated(HOW_TO_SIGN_IN) from None


class SwordView(RateLimitedView):
    authentication_classes = [TokenAsUser]
    content_negotiation_class = NoNegotiation
    schema = None  # the service document describes this API

    @property
    def principal(self) -> Principal:
        return cast(Principal, self.request.user)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        refuse_nul_in_address(request.path_info)
        super().initial(request, *args, **kwargs)
        if request.headers.get("On-Behalf-Of"):
            raise MediationNotAllowed("On-Behalf-Of is not supported. Use that user's own token.")

    def options(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return super(APIView, self).options(request, *args, **kwargs)

    def handle_exception(self, exc: Exception) -> Any:
        if isinstance(exc, MethodNotAllowed):
            exc = WrongMethod(f"This address takes {', '.join(self.allowed_methods)}.")
        return error_response(self.request, exc)


def entry_response(entry: bytes, *, location: str, status: int = 200) -> HttpResponseBase:
    response = content_response(entry, "application/atom+xml;type=entry", status)
    response["Location"] = location
    return response


def feed_response(pieces: Iterator[bytes]) -> HttpResponseBase:
    return content_response(whole_if_small(pieces), "application/atom+xml;type=feed")


@csrf_exempt
def unknown_route(request: HttpRequest) -> HttpResponseBase:
    return error_response(request, NotFound("There is no such SWORD address. Start from service-document."))
