"""Requests written byte by byte, for what an HTTP client would not send."""

import socket
from http.client import HTTPResponse
from urllib.parse import urlsplit

import httpx

MULTIPART = "multipart/form-data; boundary=edge"


def connect(site):
    address = urlsplit(site.url)
    return socket.create_connection((address.hostname, address.port), timeout=90)


def answer(connection):
    with HTTPResponse(connection) as response:
        response.begin()
        return httpx.Response(response.status, content=response.read())


def multipart(content):
    return (
        b'--edge\r\nContent-Disposition: form-data; name="file"; filename="a.bin"\r\n\r\n%b\r\n--edge--\r\n' % content
    )


def request(site, method, path, body, *, chunked=False):
    """A whole request by the superuser."""
    framing = "Transfer-Encoding: chunked" if chunked else f"Content-Length: {len(body)}"
    media_type = MULTIPART if body.startswith(b"--edge") else "application/json"
    head = f"{method} /api/{path} HTTP/1.1\r\nHost: test\r\nX-Dataverse-key: {site.token}\r\n"
    head += f"Content-Type: {media_type}\r\n{framing}\r\n\r\n"
    return head.encode() + (b"%x\r\n%b\r\n0\r\n\r\n" % (len(body), body) if chunked else body)


def staged_files(site):
    return site.staged_files()


def stored_files(site):
    return site.stored_files()
