"""The product, with each streamed answer replaced by a mark for each of its pieces, so that a test can stall it.

A piece that made a query is `q`, and any other `.`. After as many as `X-Stall-After` says come more bytes than
sockets hold, so a client that does not read keeps the stream at that very piece.
"""

from django.db import connection

from dataverse_py import wsgi
from tests.streams.forcing import force_streams

FILLER = bytes(2**20)
force_streams()


def application(environ, start_response):
    started = []
    environ.pop("wsgi.file_wrapper")
    answer = wsgi.application(environ, lambda *given: started.extend(given))
    if not answer.streaming:
        start_response(*started)
        return answer
    start_response(started[0], [("X-Streamed", "yes")])
    return marks(answer, int(environ.get("HTTP_X_STALL_AFTER", -1)))


def marks(answer, stall_after):
    queries, count = [], 0

    def note(execute, *given):
        queries.append(given)
        return execute(*given)

    try:
        while True:
            queries.clear()
            with connection.execute_wrapper(note):
                if next(answer, None) is None:
                    break
            yield b"q" if queries else b"."
            if (count := count + 1) == stall_after:
                yield from [FILLER] * 64
        if count < stall_after:  # it has become shorter since the test counted its pieces
            yield from [FILLER] * 64
    finally:
        answer.close()
