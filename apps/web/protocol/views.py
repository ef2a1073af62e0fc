"""What every page has around it: its caller, a session, the CSRF check, error pages and the browser's guards.

Sessions are opened here and in Django admin's middleware alone, so the APIs never read a cookie.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from django.contrib.auth.models import AnonymousUser
from django.contrib.messages.middleware import MessageMiddleware
from django.contrib.sessions.middleware import SessionMiddleware
from django.http import HttpRequest, HttpResponseBase
from django.utils.decorators import decorator_from_middleware
from django.views.decorators.csrf import csrf_protect

from apps.core.errors import NotFound, Unauthenticated
from apps.core.principal import GUEST, Principal
from apps.core.rates import count_request
from apps.core.text import refuse_nul_in_address
from apps.core.transfers import admit_transfer
from apps.datasets.services.previews import preview_holder
from apps.users.authentication import acting_as
from apps.users.models import User
from apps.users.sessions import browsing_user
from apps.users.sign_on import caller_of
from apps.web.protocol.errors import error_page, problem_page

View = Callable[..., HttpResponseBase]

PREVIEW_TOKEN = "previewToken"
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; font-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",  # an address may hold a private URL's token
}

with_session = decorator_from_middleware(SessionMiddleware)
with_messages = decorator_from_middleware(MessageMiddleware)


class PageRequest(HttpRequest):
    principal: Principal
    account: User | None  # who is signed in, even while the principal is a private URL's holder
    preview_token: str


def page(*methods: str, before_body: Callable[..., None] | None = None) -> Callable[[View], View]:
    """Makes a page of a function. It answers GET and HEAD unless `methods` names others.

    The CSRF check reads a POST's body. `before_body` gets the view's arguments before that, to authorize an upload
    and say where it goes. A header that the view sets itself is kept.
    """
    methods = methods or ("GET",)
    allowed = [*methods, "HEAD"] if "GET" in methods else [*methods]

    def decorate(view: View) -> View:
        checked = csrf_protect(view)

        def answer(request: PageRequest, **arguments: Any) -> HttpResponseBase:
            _identify(request)
            if request.method not in allowed:
                refusal = problem_page(request, 405, f"This address takes {', '.join(methods)}.")
                refusal["Allow"] = ", ".join(allowed)
                return refusal
            if before_body:
                before_body(request, **arguments)
            return checked(request, **arguments)

        served: Any = wraps(view)(_framed(answer))
        served.methods = methods
        return cast(View, served)

    return decorate


def _framed(view: View) -> View:
    @with_session
    @with_messages
    def framed(request: PageRequest, **arguments: Any) -> HttpResponseBase:
        request.principal, request.account, request.preview_token = GUEST, None, ""
        try:
            response = view(request, **arguments)
            admit_transfer(request, response)
        except Exception as error:
            response = error_page(request, error)
        for name, value in HEADERS.items():
            response.headers.setdefault(name, value)
        # Even a guest's page is not for a shared cache: an IP group may have opened a draft to them.
        response.headers.setdefault(
            "Cache-Control", f"private, no-{'cache' if request.principal.is_guest else 'store'}"
        )
        return response

    return framed


def _identify(request: PageRequest) -> None:
    caller = caller_of(request)
    request.account = browsing_user(request, caller)
    request.user = request.account or AnonymousUser()
    request.principal = acting_as(request.account, caller) if request.account else caller
    count_request(request.principal)
    refuse_nul_in_address(request.path_info, request.META.get("QUERY_STRING", ""))
    if request.method in ("GET", "HEAD") and (token := request.GET.get(PREVIEW_TOKEN)):
        request.principal, request.preview_token = holder_of(token), token


def holder_of(token: str) -> Principal:
    try:
        holder = preview_holder(token)
    except Unauthenticated:
        holder = None
    if holder is None:
        raise NotFound("This private URL does not exist, or has ended.")
    return holder


@_framed
def _nothing_here(request: PageRequest) -> HttpResponseBase:
    _identify(request)
    raise NotFound("There is no page at this address.")


def unknown_page(request: HttpRequest, exception: Exception) -> HttpResponseBase:
    return _nothing_here(request)
