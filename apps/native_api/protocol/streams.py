"""Mends two things in how Django reads a body, below Django itself.

Django takes a chunked body, which has no Content-Length, for an empty one. And it takes a body that was cut off for
a complete one, which would let half an upload through.
"""

from collections.abc import Iterable
from typing import Any
from wsgiref.types import InputStream, StartResponse, WSGIApplication, WSGIEnvironment

from apps.core.clean_requests import prepare_to_wait
from apps.core.errors import DomainError

UNKNOWN_LENGTH = 2**62


class WholeBody:
    """A request's input, which raises OSError where the body is cut short or malformed."""

    def __init__(self, stream: InputStream, length: int | None) -> None:
        self._stream, self._left = stream, length

    def read(self, size: int) -> bytes:
        return self._take(self._stream.read, size)

    def readline(self, size: int) -> bytes:
        return self._take(self._stream.readline, size)

    def _take(self, read: Any, size: int) -> bytes:
        wanted = size if self._left is None else min(size, self._left)
        prepare_to_wait()
        try:
            data: bytes = read(wanted)
        except DomainError:
            raise
        except Exception as error:  # each server has its own errors for bad chunks
            raise OSError("The body could not be read.") from error
        if self._left is not None:
            self._left -= len(data)
            if len(data) < wanted and not (read == self._stream.readline and data.endswith(b"\n")):
                raise OSError("The body ended before its Content-Length.")
        return data


def with_whole_bodies(application: WSGIApplication) -> WSGIApplication:
    def wrapped(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        length = environ.get("CONTENT_LENGTH") or ""
        if "chunked" in environ.get("HTTP_TRANSFER_ENCODING", "").lower() and environ.get("wsgi.input_terminated"):
            environ["CONTENT_LENGTH"] = str(UNKNOWN_LENGTH)
            environ["wsgi.input"] = WholeBody(environ["wsgi.input"], None)
        elif length.isdecimal():
            environ["wsgi.input"] = WholeBody(environ["wsgi.input"], int(length))
        return application(environ, start_response)

    return wrapped
