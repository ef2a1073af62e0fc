"""One line for each request. It never holds a query string, a header or a body."""

import logging
import re
from urllib.parse import quote

from django.http import HttpRequest

from apps.core.addresses import client_address
from apps.core.logs import MASK

logger = logging.getLogger("access")

SECRET_PART = re.compile(r"key|password|token|secret|code")
LONGEST_PATH = 500


def log_request(request: HttpRequest, route: str, status: int, seconds: float) -> None:
    principal = getattr(request, "principal", None) or getattr(request, "user", None)
    fields = {
        "address": str(client_address(request) or "-"),
        "user": principal.identifier if principal and getattr(principal, "user_id", None) else "-",
        "method": request.method,
        "path": quote(_path(request, status)[:LONGEST_PATH], safe="/:@[]&=", errors="replace"),
        "status": status,
        "ms": round(seconds * 1000, 1),
    }
    logger.info("%s %s %s %s %d %.1f ms", *fields.values(), extra={"fields": fields | {"route": route}})


def _path(request: HttpRequest, status: int) -> str:
    """Where no route says what the parts of a path are, any may be a password: Dataverse has such routes."""
    path, arguments = request.path_info, request.resolver_match.kwargs if request.resolver_match else {}
    if status >= 400 and not arguments and (not request.resolver_match or "|$)" in request.resolver_match.route):
        parts = path.split("/", 3)
        return "/".join([*parts[:3], MASK]) if len(parts) > 3 else path
    for name, value in arguments.items():
        if value and SECRET_PART.search(name):
            path = path.replace(str(value), MASK)
    return path
