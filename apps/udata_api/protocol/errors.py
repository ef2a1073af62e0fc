"""udata's error shape: a `message`, and for bad input `errors`, by field."""

import logging
from collections.abc import Mapping
from typing import Any

from django.http import HttpRequest, HttpResponseBase

from apps.core import errors
from apps.native_api.protocol.envelope import STATUSES, Statuses, as_domain_error, json_response

logger = logging.getLogger(__name__)


class Gone(errors.DomainError):
    """The object addressed has been deleted."""


UDATA_STATUSES: Statuses = {**STATUSES, errors.NotPermitted: 403, errors.Refused: 409, Gone: 410}


def failure(status: int, message: str, **beside: Any) -> HttpResponseBase:
    return json_response({"message": message, **beside}, status)


def error_response(request: HttpRequest, error: Exception, field_names: Mapping[str, str]) -> HttpResponseBase:
    """`field_names` has udata's names for the fields that the use cases call otherwise."""
    known = as_domain_error(error)
    if known is None:
        logger.error("%s %s failed.", request.method, request.path, exc_info=error)
        return failure(500, "Internal server error. The server's log has the details.")
    if isinstance(known, errors.InvalidFields):
        renamed = known.fields if isinstance(known, BadFields) else _renamed(known.fields, field_names)
        return failure(400, str(errors.InvalidFields(renamed)), errors=renamed)
    response = failure(UDATA_STATUSES[type(known)], str(known))
    if isinstance(known, errors.Throttled):
        response["Retry-After"] = known.retry_after
    return response


class BadFields(errors.InvalidFields):
    """Problems that are under udata's own names already."""


def _renamed(fields: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    return {names.get(name, name): problems for name, problems in fields.items()}
