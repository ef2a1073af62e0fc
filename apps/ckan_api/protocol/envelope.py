"""CKAN's envelope, and the one mapping from errors to its types and statuses."""

import logging
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from django.http import HttpRequest, HttpResponseBase

from apps.core import errors
from apps.native_api.protocol.envelope import STATUSES, as_domain_error, content_response
from exporters.pieces import json_pieces, whole_if_small

logger = logging.getLogger(__name__)

CALLBACK = re.compile(r"[A-Za-z_$][\w$.]{0,100}", re.ASCII)


class BadRequest(errors.Invalid):
    """The call itself cannot be made out."""


class SearchQueryError(errors.Invalid):
    pass


# The first that fits. Any other error has the Native API's status.
KINDS: tuple[tuple[type[errors.DomainError], str, int], ...] = (
    (BadRequest, "Bad Request", 400),
    (SearchQueryError, "Search Query Error", 400),
    (errors.NotFound, "Not Found Error", 404),
    (errors.NotPermitted, "Authorization Error", 403),
    (errors.Unauthenticated, "Authorization Error", 403),
    (errors.Invalid, "Validation Error", 409),
    (errors.Refused, "Validation Error", 409),
    (errors.Conflict, "Validation Error", 409),
    (errors.TooLarge, "Validation Error", 413),
)
OPENINGS = {"Not Found Error": "Not found: ", "Authorization Error": "Access denied: "}


def respond(request: HttpRequest, body: Any, status: int = 200) -> HttpResponseBase:
    """JSON, or on a GET with `callback`, JSONP. An iterator in the body is a list."""
    pieces: Iterator[bytes] = json_pieces(body)
    if callback := jsonp_callback(request):
        script = chain([f"{callback}(".encode()], pieces, [b");"])
        return content_response(whole_if_small(script), "application/javascript; charset=utf-8", status)
    return content_response(whole_if_small(pieces), "application/json; charset=utf-8", status)


def jsonp_callback(request: HttpRequest) -> str:
    callback = request.GET.get("callback", "") if request.method == "GET" else ""
    return callback if CALLBACK.fullmatch(callback) else ""


def error_body(request: HttpRequest, error: Exception) -> tuple[dict[str, Any], int]:
    known = as_domain_error(error)
    if known is None:
        logger.error("%s %s failed.", request.method, request.path, exc_info=error)
        return {"__type": "Internal Server Error", "message": "The server's log has the details."}, 500
    fitting = ((kind, status) for family, kind, status in KINDS if isinstance(known, family))
    kind, status = next(fitting, None) or ("Service Error", STATUSES[type(known)])
    if isinstance(known, errors.InvalidFields):
        return {**known.fields, "__type": kind}, status
    return {"__type": kind, "message": OPENINGS.get(kind, "") + str(known)}, status
