"""The base of every view."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.views.decorators.csrf import csrf_exempt
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import MethodNotAllowed
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from apps.core.errors import NotPermitted, Unauthenticated
from apps.core.events import one_write
from apps.core.principal import Principal, require_signed_in
from apps.native_api.protocol.authentication import KeyAuthentication, principal_by_key
from apps.native_api.protocol.envelope import json_response
from apps.native_api.protocol.views import NativeView
from apps.udata_api.protocol.errors import error_response, failure
from apps.udata_api.protocol.masks import masked, parse_mask
from apps.users.sign_on import caller_of


class UdataAuthentication(BaseAuthentication):
    """udata's header. Otherwise whatever the Native API takes."""

    def authenticate(self, request: Request) -> tuple[Principal, None]:
        if key := request.META.get("HTTP_X_API_KEY", "").strip():
            return principal_by_key(caller_of(request), key), None
        return KeyAuthentication().authenticate(request)


class UdataView(NativeView):
    authentication_classes = [UdataAuthentication]
    schema = None  # docs/udata.md is this API's reference
    field_names: Mapping[str, str] = {}  # udata's name for each field that the use cases call otherwise

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with one_write():
            return super().dispatch(request, *args, **kwargs)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.mask = parse_mask(request.headers.get("X-Fields", ""))  # now, so that a bad one stops a write
        if request.method not in SAFE_METHODS and request.method in self.allowed_methods:
            require_signed_in(self.principal)

    def answer(self, body: Any, status: int = 200) -> HttpResponseBase:
        """JSON, cut down to the caller's mask. An iterator in the body is a list, and is streamed if it is long."""
        response = json_response(masked(body, self.mask), status)
        response["Vary"] = "X-Fields, X-API-KEY"
        return response

    def handle_exception(self, exc: Exception) -> Any:
        if isinstance(exc, MethodNotAllowed):
            return failure(405, f"The method is not allowed for this URL. It takes {', '.join(self.allowed_methods)}.")
        if isinstance(exc, NotPermitted) and self.principal.is_guest:
            exc = Unauthenticated("This takes an API token, in the X-API-KEY header.")
        return error_response(self.request, exc, self.field_names)


def no_content() -> HttpResponseBase:
    return HttpResponse(status=204)


@csrf_exempt
def unknown_route(request: HttpRequest) -> HttpResponseBase:
    return failure(404, "The requested URL was not found on the server.")
