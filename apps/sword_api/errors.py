"""The one mapping from errors to SWORD's error documents."""

import logging

from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from apps.core import errors
from apps.native_api.protocol.envelope import STATUSES, as_domain_error, content_response
from apps.sword_api.documents import timestamp
from apps.sword_api.names import ATOM, SWORD, address
from exporters.xmlwriter import Document

logger = logging.getLogger(__name__)


class WrongMethod(errors.DomainError):
    """The resource does not take this method."""


class WrongContent(errors.DomainError):
    """The body's type or packaging is not one that the resource takes."""


class ChecksumMismatch(errors.DomainError):
    """The body is not what its Content-MD5 says."""


class MediationNotAllowed(errors.DomainError):
    """The caller wants to act for someone else."""


DEFINED = "http://purl.org/net/sword/error/"
# The errors that SWORD has a name for. The others go by their own, with the Native API's status.
NAMED: dict[type[errors.DomainError], tuple[int, str]] = {
    errors.Invalid: (400, "ErrorBadRequest"),
    errors.Refused: (400, "ErrorBadRequest"),
    WrongMethod: (405, "MethodNotAllowed"),
    ChecksumMismatch: (412, "ErrorChecksumMismatch"),
    MediationNotAllowed: (412, "MediationNotAllowed"),
    errors.TooLarge: (413, "MaxUploadSizeExceeded"),
    WrongContent: (415, "ErrorContent"),
}
UNNAMED = {**STATUSES, errors.NotPermitted: 403}  # a 401 would make the client ask for credentials again


def error_response(request: HttpRequest, error: Exception) -> HttpResponseBase:
    known = as_domain_error(error)
    if known is None:
        logger.error("%s %s failed.", request.method, request.path, exc_info=error)
        return _document(500, address("error/Internal"), "Internal server error. The server's log has the details.")
    kind, summary = type(known), str(known).removeprefix("Error parsing Json: ")  # the validator's, for JSON clients
    if kind in NAMED:
        status, name = NAMED[kind]
        return _document(status, DEFINED + name, summary)
    response = _document(UNNAMED[kind], address(f"error/{kind.__name__}"), summary)
    if isinstance(known, errors.Unauthenticated):
        response["WWW-Authenticate"] = 'Basic realm="SWORD2"'
    if isinstance(known, errors.Throttled):
        response["Retry-After"] = known.retry_after
    return response


def _document(status: int, uri: str, summary: str) -> HttpResponseBase:
    error = Document("sword:error", namespaces={"": ATOM, "sword": SWORD}, declaration=True, attributes={"href": uri})
    error.add("title", "ERROR")
    error.add("updated", timestamp(timezone.now()))
    error.add("summary", summary)
    error.add("sword:treatment", "Processing failed")
    return content_response(error.finish(), "application/xml", status)
