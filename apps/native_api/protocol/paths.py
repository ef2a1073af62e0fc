"""Gives each route one spelling before it is matched. A redirect would turn a client's POST into a GET."""

import re
from collections.abc import Iterable

from django.http import HttpRequest, HttpResponseBase
from django.urls import URLPattern

from apps.core.site_cache import Handler

API = re.compile(r"/+(api|dvn/+api|users)(/|$)")


def path_middleware(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        if API.match(request.path_info):
            path = re.sub(r"/{2,}", "/", request.path_info).rstrip("/")
            path = re.sub(r"^/api/v1(?=/|$)", "/api", path)
            # pyDataverse leaves /api out of this one call.
            request.path_info = "/api/users/:me" if path == "/users/:me" else path
        return get_response(request)

    return middleware


def fixed_words_first(routes: Iterable[URLPattern]) -> list[URLPattern]:
    """Puts datasets/export before datasets/<dataset>, whichever modules the two are declared in."""
    return sorted(routes, key=lambda route: [part.startswith("<") for part in str(route.pattern).split("/")])
