"""Closes the routes that `:BlockedApiEndpoints` lists, as `:BlockedApiPolicy` says."""

from django.http import HttpRequest
from django.utils.crypto import constant_time_compare

from apps.core.addresses import client_address, is_local
from apps.core.errors import Unavailable
from apps.core.site_settings import BLOCKED_ENDPOINTS, BLOCKED_KEY, BLOCKED_POLICY
from apps.users.throttling import throttled_guess


def refuse_if_blocked(request: HttpRequest) -> None:
    """The status is Dataverse's: 503. Passing this check replaces no token."""
    route = f"{request.path_info.removeprefix('/api/')}/"
    if not any(not blocked or route.startswith(f"{blocked}/") for blocked in BLOCKED_ENDPOINTS()):
        return
    policy = BLOCKED_POLICY()
    if policy == "unblock-key":
        _require_key(request)
    elif policy == "drop":
        raise Unavailable("Endpoint blocked. Please contact the site's administrator.")
    elif policy == "localhost-only" and not is_local(request):
        raise Unavailable("Endpoint available from localhost only. Please contact the site's administrator.")


def _require_key(request: HttpRequest) -> None:
    given = request.GET.get("unblock-key") or request.headers.get("X-Dataverse-unblock-key")
    refusal = Unavailable("Endpoint available using API key only: pass it as 'unblock-key'.")
    if not given:
        raise refusal
    with throttled_guess(BLOCKED_KEY.name, client_address(request)):
        if not constant_time_compare(given, BLOCKED_KEY()):
            raise refusal
