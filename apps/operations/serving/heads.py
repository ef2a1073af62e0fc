"""Turns a request's line and headers into a WSGI environment. h11 does the parsing."""

import re
import sys
from typing import Any
from urllib.parse import quote_from_bytes, unquote_to_bytes
from wsgiref.types import WSGIEnvironment

import h11

from apps.core import limits
from apps.core.addresses import is_trusted_proxy, parse_address

MOST_HEADERS = 100  # each takes far more time and memory than its bytes do
END = re.compile(rb"\n\r?\n")
HOST = re.compile(rb"\nhost:", re.IGNORECASE)
NOT_ASCII = re.compile(rb"[\x80-\xff]+")
SCHEME_AND_HOST = re.compile(rb"https?://[^/?#]*", re.IGNORECASE)
SECURE = {"HTTP_X_FORWARDED_PROTO": "https", "HTTP_X_FORWARDED_PROTOCOL": "ssl", "HTTP_X_FORWARDED_SSL": "on"}
UNPREFIXED = {"HTTP_CONTENT_TYPE": "CONTENT_TYPE", "HTTP_CONTENT_LENGTH": "CONTENT_LENGTH"}


class BadHead(Exception):
    """Its message quotes nothing of the request, any part of which may be a password."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def end_of_head(received: bytes) -> int | None:
    """Where the head ends, or None if more of it is to come."""
    found = END.search(received)
    length = found.end() if found else len(received)
    if length > limits.REQUEST_LINE_BYTES + 2 and b"\n" not in received[: limits.REQUEST_LINE_BYTES + 2]:
        raise BadHead(400, f"A request line holds at most {limits.REQUEST_LINE_BYTES:,} bytes.")
    if length > limits.REQUEST_HEAD_BYTES:
        raise BadHead(431, f"A request's headers hold at most {limits.REQUEST_HEAD_BYTES:,} bytes.")
    return found and length


def parse_head(protocol: h11.Connection, head: bytes) -> h11.Request:
    """h11 is stricter than clients are: curl sends an address in raw UTF-8, and some health checks name no host."""
    line, _, headers = head.partition(b"\n")
    if headers.count(b"\n") > MOST_HEADERS + 1:
        raise BadHead(431, f"A request has at most {MOST_HEADERS} headers.")
    line = NOT_ASCII.sub(lambda raw: quote_from_bytes(raw[0]).encode(), line)
    protocol.receive_data(line + (b"\n" if HOST.search(head) else b"\nHost: localhost\r\n") + headers)
    try:
        request = protocol.next_event()
    except h11.RemoteProtocolError as error:
        raise BadHead(error.error_status_hint, "The request's line or headers are not valid HTTP/1.1.") from None
    if not isinstance(request, h11.Request) or request.http_version not in (b"1.0", b"1.1"):
        raise BadHead(400, "This server speaks HTTP/1.1.")
    return request


def environment_of(request: h11.Request, client: tuple[Any, ...], server: tuple[Any, ...]) -> WSGIEnvironment:
    """All but its `wsgi.input`."""
    target = request.target.partition(b"#")[0]
    if absolute := SCHEME_AND_HOST.match(target):
        target = b"/" + target[absolute.end() :].removeprefix(b"/")
    if not target.startswith((b"/", b"*")):
        raise BadHead(400, "The request's address must begin with a slash.")
    path, _, query = target.partition(b"?")
    environ: WSGIEnvironment = _headers_of(request)
    if "HTTP_TRANSFER_ENCODING" in environ and ("CONTENT_LENGTH" in environ or request.http_version == b"1.0"):
        # A proxy before us might see the body end elsewhere, and take the rest for another caller's request.
        raise BadHead(400, "A chunked request must be HTTP/1.1, and have no Content-Length.")
    says_secure = any(environ.get(name) == value for name, value in SECURE.items())
    return environ | {
        "REQUEST_METHOD": request.method.decode(),
        "SCRIPT_NAME": "",
        "PATH_INFO": unquote_to_bytes(path).decode("latin-1"),
        "QUERY_STRING": query.decode(),
        "SERVER_PROTOCOL": f"HTTP/{request.http_version.decode()}",
        "SERVER_NAME": server[0],
        "SERVER_PORT": str(server[1]),
        "REMOTE_ADDR": client[0],
        "wsgi.version": (1, 0),
        "wsgi.url_scheme": "https" if says_secure and is_trusted_proxy(parse_address(client[0])) else "http",
        "wsgi.errors": sys.stderr,
        "wsgi.multithread": True,
        "wsgi.multiprocess": True,
        "wsgi.run_once": False,
        "wsgi.input_terminated": True,
    }


def _headers_of(request: h11.Request) -> dict[str, str]:
    values: dict[str, list[bytes]] = {}
    for name, value in request.headers:
        if b"_" not in name:  # it could pose as the header with a hyphen, which a proxy sets or drops
            key = "HTTP_" + name.decode().upper().replace("-", "_")
            values.setdefault(UNPREFIXED.get(key, key), []).append(value)
    if len(values.get("CONTENT_TYPE", ())) > 1:
        raise BadHead(400, "A request has at most one Content-Type.")
    return {key: b",".join(given).decode("latin-1") for key, given in values.items()}
