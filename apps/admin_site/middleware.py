"""Sessions, messages and the frame guard, for Django admin. The API never reads a cookie, nor pays for one."""

from typing import Any

from django.contrib.auth.models import AnonymousUser
from django.contrib.messages.middleware import MessageMiddleware
from django.contrib.sessions.middleware import SessionMiddleware
from django.http import HttpRequest, HttpResponse, HttpResponseBase, UnreadablePostError
from django.middleware.clickjacking import XFrameOptionsMiddleware

from apps.core.errors import DomainError, Throttled
from apps.core.site_cache import Handler
from apps.core.text import refuse_nul_in_address
from apps.native_api.protocol.envelope import STATUSES, as_domain_error
from apps.users.authentication import acting_as
from apps.users.sessions import browsing_user
from apps.users.sign_on import caller_of


def admin_middleware(get_response: Handler) -> Handler:
    """The admin's views check CSRF tokens themselves."""
    stack: Any = _operator_middleware(get_response)
    for layer in (MessageMiddleware, SessionMiddleware, XFrameOptionsMiddleware):
        stack = layer(stack)

    def middleware(request: HttpRequest) -> HttpResponseBase:
        handler: Handler = stack if request.path_info.startswith("/admin/") else get_response
        return handler(request)

    return middleware


def _operator_middleware(get_response: Handler) -> Handler:
    def middleware(request: Any) -> HttpResponseBase:
        try:
            refuse_nul_in_address(request.path_info, request.META.get("QUERY_STRING", ""))
            request.POST  # noqa: B018  # read now, while a refusal of the body can still be told
        except (DomainError, UnreadablePostError) as error:
            return _refusal(error)
        caller = caller_of(request)
        user = browsing_user(request, caller)
        request.user, request.principal = user or AnonymousUser(), acting_as(user, caller) if user else caller
        return get_response(request)

    return middleware


def _refusal(error: Exception) -> HttpResponse:
    known = as_domain_error(error)
    headers = {"Retry-After": known.retry_after} if isinstance(known, Throttled) else {}
    return HttpResponse(str(known), "text/plain", STATUSES[type(known)] if known else 400, headers=headers)
