"""The page that an invitation's link leads to."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from apps.core import limits
from apps.core.errors import DomainError, Invalid, InvalidFields, NotFound
from apps.core.text import NUL_REFUSAL
from apps.users.invitations import accept_invitation, invited_user
from apps.users.sign_on import caller_of
from apps.web.protocol.views import PageRequest, page


@page("GET", "POST")
@never_cache
@csrf_exempt
def invitation(request: PageRequest) -> HttpResponse:
    """Opening it uses nothing up, since mail scanners open links. The secret stands in for a CSRF token."""
    secret, status = request.GET.get("token", ""), 200
    shown: dict[str, Any] = {"least": limits.PASSWORD_LEAST}
    try:
        shown["invitee"] = invited_user(secret)
        if request.method == "POST":
            name, password, again = (request.POST.get(field, "") for field in ("name", "password", "again"))
            shown["name"] = name
            if "\0" in name + password:
                raise Invalid(f"The form {NUL_REFUSAL}")
            if password != again:
                raise Invalid("The two passwords differ.")
            _, shown["token"] = accept_invitation(caller_of(request), secret, password=password, full_name=name)
    except InvalidFields as error:
        shown["problems"], status = [problem for problems in error.fields.values() for problem in problems], 400
    except DomainError as error:
        shown["problems"], status = error.problems, 404 if isinstance(error, NotFound) else 400
    return render(request, "web/invitation.html", shown, status=status)


routes = [path("invitation", invitation, name="invitation")]
