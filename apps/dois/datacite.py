"""The three calls to DataCite's REST API."""

import json
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib.parse import quote
from urllib.request import HTTPHandler, HTTPSHandler, OpenerDirector, ProxyHandler, Request

from django.conf import settings

from apps.core.errors import Refused, Unavailable
from apps.dois.models import DoiState

MEDIA_TYPE = "application/vnd.api+json"
TIMEOUT_SECONDS = 20
ANSWER_BYTES = 64 * 2**20  # it repeats the metadata, twice
ABOUT_ONE_DOI = {400, 403, 405, 409, 413, 422}  # any other status would meet the next DOI too


@dataclass(frozen=True)
class Held:
    """What DataCite has of a DOI."""

    state: str
    url: str


NOTHING = Held(DoiState.ABSENT, "")


def is_set_up() -> bool:
    return bool(settings.DATACITE_URL)


def fetch(doi: str) -> Held:
    status, body = _call("GET", doi)
    return NOTHING if status == 404 else _held(status, body)


def put(doi: str, attributes: Mapping[str, object]) -> Held:
    """Creates the DOI, or changes these attributes of it."""
    document = {"data": {"type": "dois", "attributes": {"doi": doi, **attributes}}}
    return _held(*_call("PUT", doi, json.dumps(document).encode()))


def delete(doi: str) -> None:
    """Only a draft can be."""
    status, body = _call("DELETE", doi)
    if status not in (200, 204):
        raise _failure(status, body)


def _call(method: str, doi: str, body: bytes | None = None) -> tuple[int, bytes]:
    account = b64encode(f"{settings.DATACITE_USERNAME}:{settings.DATACITE_PASSWORD}".encode()).decode()
    headers = {
        "Authorization": f"Basic {account}",
        "Accept": MEDIA_TYPE,
        "Content-Type": MEDIA_TYPE,
        "User-Agent": f"dataverse-py ({settings.SITE_URL})",
    }
    request = Request(f"{settings.DATACITE_URL}/dois/{quote(doi)}", body, headers, method=method)
    # With no handler for redirects, which would carry the password elsewhere. Plain HTTP is for loopback only.
    opener = OpenerDirector()
    for handler in (ProxyHandler(), HTTPSHandler()) if request.type == "https" else (HTTPHandler(),):
        opener.add_handler(handler)
    try:
        answer: HTTPResponse = opener.open(request, timeout=TIMEOUT_SECONDS)
        with answer:
            return answer.status, answer.read(ANSWER_BYTES)
    except (OSError, HTTPException) as error:
        raise Unavailable(f"DataCite does not answer: {getattr(error, 'reason', error)}") from None


def _held(status: int, body: bytes) -> Held:
    if status not in (200, 201):
        raise _failure(status, body)
    try:
        attributes = json.loads(body)["data"]["attributes"]
        return Held(str(attributes["state"]), str(attributes.get("url") or ""))
    except (ValueError, LookupError, TypeError):
        raise Unavailable("The answer is not DataCite's. Check DATAVERSE_DATACITE_URL.") from None


def _failure(status: int, body: bytes) -> Refused | Unavailable:
    try:
        errors: Any = json.loads(body)["errors"]
        said = " ".join(": ".join(str(one[key]) for key in ("source", "title") if key in one) for one in errors)
    except (ValueError, LookupError, TypeError):
        said = ""
    hint = "Check the address, the username and the password." if status in (401, 404) else ""
    message = " ".join(f"DataCite answered {status}. {said[:1000]} {hint}".replace("\0", "").split())
    return Refused(message) if status in ABOUT_ONE_DOI else Unavailable(message)
