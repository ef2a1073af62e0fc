"""Times each request, for the access log and the metrics. With both switched off it is not installed."""

import time
from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponseBase

from apps.core.site_cache import Handler
from apps.operations.monitoring.access_log import log_request

# Takes the request, its route's pattern, the status and the seconds.
Observer = Callable[[HttpRequest, str, int, float], None]


def timing_middleware(get_response: Handler) -> Handler:
    """The time is that until the answer begins: a download's length is the client's affair."""
    observers: list[Observer] = [log_request] if settings.ACCESS_LOG else []
    if settings.METRICS_TOKEN:
        from apps.operations.monitoring.prometheus import measure_request  # see `metrics_folder`

        observers.append(measure_request)
    if not observers:
        raise MiddlewareNotUsed

    def middleware(request: HttpRequest) -> HttpResponseBase:
        start = time.perf_counter()
        response = get_response(request)
        seconds, route = time.perf_counter() - start, _route(request)
        for observe in observers:
            observe(request, route, response.status_code, seconds)
        return response

    return middleware


def _route(request: HttpRequest) -> str:
    """One of a fixed set, whatever the caller sends."""
    if request.resolver_match:
        return "/" + request.resolver_match.route.removeprefix("^")
    return "static" if request.path_info.startswith(settings.STATIC_URL) else "unmatched"
