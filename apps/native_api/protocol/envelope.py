"""Dataverse's envelope, and the one mapping from errors to statuses."""

import logging
import re
from collections.abc import Iterator, Mapping
from typing import Any

from django.conf import settings
from django.core.exceptions import BadRequest, SuspiciousOperation
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse, UnreadablePostError
from django.http.multipartparser import MultiPartParserError

from apps.core import errors
from apps.core.disk import FULL_DISK_ERRORS
from exporters.pieces import json_pieces, whole_if_small

logger = logging.getLogger(__name__)

Statuses = Mapping[type[errors.DomainError], int]
# Dataverse answers 401 to a missing permission, and 403 to what an object's state forbids.
STATUSES: Statuses = {
    errors.Invalid: 400,
    errors.InvalidFields: 400,
    errors.Unauthenticated: 401,
    errors.NotPermitted: 401,
    errors.Refused: 403,
    errors.NotFound: 404,
    errors.Conflict: 409,
    errors.TooLarge: 413,
    errors.Throttled: 429,
    errors.Busy: 503,
    errors.Unavailable: 503,
    errors.StorageFull: 507,
}


def content_response(content: bytes | Iterator[bytes], media_type: str, status: int = 200) -> HttpResponseBase:
    if isinstance(content, bytes):
        return HttpResponse(content, media_type, status, headers={"Content-Length": len(content)})
    return StreamingHttpResponse(content, content_type=media_type, status=status)


def json_response(body: Any, status: int = 200) -> HttpResponseBase:
    """An iterator anywhere in the body is a list, and is streamed if it turns out long."""
    return content_response(whole_if_small(json_pieces(body)), "application/json", status)


def ok(data: Any, *, status: int = 200, **beside: Any) -> HttpResponseBase:
    return json_response({"status": "OK", **beside, "data": data}, status)


def done(message: str) -> HttpResponseBase:
    return ok({"message": message})


def failure(request: HttpRequest, status: int, message: str, *, located: bool = False) -> HttpResponseBase:
    """`located` adds what Dataverse adds to the errors of its routing and downloads, less the query and its key."""
    body: dict[str, Any] = {"status": "ERROR", "message": message}
    if located:
        body |= {"code": status, "requestUrl": settings.SITE_URL + request.path, "requestMethod": request.method}
    return json_response(body, status)


def as_domain_error(error: Exception) -> errors.DomainError | None:
    """What the caller should be told of an error from below. None for a fault of ours."""
    if isinstance(error, errors.DomainError):
        return error
    if isinstance(error, UnreadablePostError):
        return errors.Invalid("The request's body was cut short or badly chunked. Nothing was changed.")
    if isinstance(error, OSError) and error.errno in FULL_DISK_ERRORS:
        return errors.StorageFull("The server has no room for this. Nothing was changed.")
    if isinstance(error, MultiPartParserError | SuspiciousOperation | BadRequest):
        return errors.Invalid(f"The request could not be read: {error}")
    if isinstance(error, OperationalError | InterfaceError):
        logger.error("The database failed a request: %s", error)
        if re.search(r"disk is full|no space left", str(error), re.IGNORECASE):
            return errors.StorageFull("The server's database has no room. Nothing was changed.")
        return errors.Unavailable("The database is busy or out of reach. Try again shortly.")
    return None


def error_response(request: HttpRequest, error: Exception, statuses: Statuses, *, located: bool) -> HttpResponseBase:
    known = as_domain_error(error)
    if known is None:
        logger.error("%s %s failed.", request.method, request.path, exc_info=error)
        return failure(request, 500, "Internal server error. The server's log has the details.")
    response = failure(request, statuses.get(type(known)) or STATUSES[type(known)], str(known), located=located)
    if isinstance(known, errors.Throttled):
        response["Retry-After"] = known.retry_after
    return response
