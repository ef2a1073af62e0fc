"""Sessions, messages and the frame guard, for Django admin alone. The API never reads a cookie, nor pays for one."""

from contextlib import suppress
from typing import Any

from django.contrib.auth.middleware import AuthenticationMiddleware
from django.contrib.messages.middleware import MessageMiddleware
from django.contrib.sessions.middleware import SessionMiddleware
from django.http import HttpRequest, HttpResponseBadRequest, HttpResponseBase
from django.middleware.clickjacking import XFrameOptionsMiddleware

from apps.core.errors import Unauthenticated
from apps.core.site_cache import Handler
from apps.core.text import NUL_REFUSAL
from apps.users.authentication import acting_as
from apps.users.sign_on import caller_of, user_by_sign_on


def admin_middleware(get_response: Handler) -> Handler:
    """The admin's views check CSRF tokens themselves."""
    stack: Any = _operator_middleware(get_response)
    for layer in (MessageMiddleware, AuthenticationMiddleware, SessionMiddleware, XFrameOptionsMiddleware):
        stack = layer(stack)

    def middleware(request: HttpRequest) -> HttpResponseBase:
        handler: Handler = stack if request.path_info.startswith("/admin/") else get_response
        return handler(request)

    return middleware


def _operator_middleware(get_response: Handler) -> Handler:
    def middleware(request: Any) -> HttpResponseBase:
        if "\0" in request.path_info or "%00" in request.META.get("QUERY_STRING", ""):
            return HttpResponseBadRequest(f"The address {NUL_REFUSAL}", content_type="text/plain")
        caller = caller_of(request)
        if request.user.is_anonymous:
            # A proxy's sign-on opens no session, so it ends when the proxy's does or the provider is disabled.
            with suppress(Unauthenticated):
                request.user = user_by_sign_on(caller) or request.user
        request.principal = caller if request.user.is_anonymous else acting_as(request.user, caller)
        return get_response(request)

    return middleware
