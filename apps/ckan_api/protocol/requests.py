"""Reads a call's caller and its inputs, in any of the forms that CKAN takes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.http import QueryDict
from django.utils.datastructures import MultiValueDict
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request

from apps.ckan_api.protocol.envelope import BadRequest, jsonp_callback
from apps.core.errors import Invalid
from apps.core.principal import Principal
from apps.core.text import NUL_REFUSAL, parse_json
from apps.native_api.protocol.authentication import KeyAuthentication, principal_by_key
from apps.native_api.protocol.bodies import read_text
from apps.native_api.protocol.uploads import is_multipart, read_form
from apps.users.sign_on import caller_of

FORM = "application/x-www-form-urlencoded"
KEY_HEADERS = ("HTTP_X_CKAN_API_KEY", "HTTP_X_API_KEY", "HTTP_AUTHORIZATION")


class CkanAuthentication(BaseAuthentication):
    """CKAN's two headers, which hold a bare token. Otherwise whatever the Native API takes.

    udata's header counts too, because its clients download from the address that CKAN's do.
    """

    def authenticate(self, request: Request) -> tuple[Principal, None]:
        key = next(filter(None, map(request.META.get, KEY_HEADERS)), "").strip()
        if key and " " not in key:
            return principal_by_key(caller_of(request), key), None
        if jsonp_callback(request):  # any page can load that as a script, so it gets nothing for who its visitor is
            return Principal(cross_site=True), None
        return KeyAuthentication().authenticate(request)


@contextmanager
def given_inputs(request: Request) -> Iterator[dict[str, Any]]:
    """An uploaded file is a StagedFile, which is removed afterwards unless it has been stored."""
    if request.method != "POST":
        yield _flattened(request.query_params)
    elif is_multipart(request):
        with read_form(request, large=lambda name: name != "image_upload") as (fields, files):
            yield _flattened(fields) | _flattened(files)
    else:
        yield _posted(request)


def _posted(request: Request) -> dict[str, Any]:
    try:
        body = read_text(request).strip()
        if request.content_type.lower().startswith(FORM) and body[:1] not in ("{", "["):
            form = QueryDict(body)
            # The oldest clients quote their JSON, and send it as a form's only key.
            body = next(iter(form), "") if len(form) == 1 else ""
            if not body.startswith("{"):
                if any("\0" in name + "".join(values) for name, values in form.lists()):
                    raise Invalid(f"The form {NUL_REFUSAL}")
                return _flattened(form)
        given = parse_json(body) if body else {}
    except Invalid as error:
        raise BadRequest("JSON Error:", *error.problems) from None
    if not isinstance(given, dict):
        raise BadRequest("JSON Error: the request's data must be a dictionary.")
    return given


def _flattened(parameters: MultiValueDict[str, Any]) -> dict[str, Any]:
    return {name: values[0] if len(values) == 1 else values for name, values in parameters.lists()}
