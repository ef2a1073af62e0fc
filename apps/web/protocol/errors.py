"""The one mapping from errors to pages."""

import logging
from urllib.parse import urlencode

from django.db import Error as DatabaseError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from apps.core import errors
from apps.native_api.protocol.envelope import STATUSES, Statuses, as_domain_error

logger = logging.getLogger(__name__)

# A browser takes 401 as a call for HTTP authentication.
PAGE_STATUSES: Statuses = {**STATUSES, errors.Unauthenticated: 403, errors.NotPermitted: 403}
HEADINGS = {
    400: "That request cannot be met",
    403: "That is not allowed",
    404: "Not found",
    405: "That request cannot be met",
    409: "That exists already",
    413: "That is too large",
    429: "Please wait a little",
}


def status_of(error: errors.DomainError) -> int:
    return next(PAGE_STATUSES[kind] for kind in type(error).__mro__ if kind in PAGE_STATUSES)


def sign_in_address(request: HttpRequest) -> str:
    """It leads back to the page asked for."""
    return f"/login?{urlencode({'next': request.get_full_path()})}" if request.method in ("GET", "HEAD") else "/login"


def error_page(request: HttpRequest, error: Exception) -> HttpResponse:
    known = errors.NotFound("There is no such page.") if isinstance(error, Http404) else as_domain_error(error)
    if known is None:
        logger.error("%s %s failed.", request.method, request.path, exc_info=error)
        return problem_page(request, 500, "The server's log has the details.")
    if isinstance(known, errors.Unauthenticated | errors.NotPermitted):
        if getattr(request, "account", None) is None:
            problem = "This is not open to the public. If you have been given access, sign in."
            return problem_page(request, 403, problem, heading="Sign in to continue", sign_in=sign_in_address(request))
        return problem_page(request, 403, *known.problems, heading="You do not have access")
    response = problem_page(request, status_of(known), *known.problems)
    if isinstance(known, errors.Throttled):
        response["Retry-After"] = known.retry_after
    return response


def problem_page(
    request: HttpRequest, status: int, *problems: str, heading: str = "", sign_in: str = ""
) -> HttpResponse:
    heading = heading or HEADINGS.get(status, "Something went wrong")
    try:
        shown = {"heading": heading, "problems": problems, "sign_in": sign_in}
        return render(request, "web/error.html", shown, status=status)
    except DatabaseError:  # the page's frame needs the site's settings
        return HttpResponse("\n".join([heading, *problems]), "text/plain; charset=utf-8", status)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = "Nothing was changed. Go back, reload the page and send the form again. Forms need cookies."
    return problem_page(request, 403, advice, heading="The form has expired")
