"""What the application asks of `serve` about uploads and long answers. Under another server, none of it acts."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

from django.db import connection
from django.http import HttpRequest, HttpResponseBase

from apps.core.clean_requests import close_cursors
from apps.core.errors import Busy

ADMIT = "dataverse.admit_transfer"  # in the WSGI environment: counts the request as a transfer, if there is room
SHORT_ANSWER_BYTES = 2**18  # an answer of a stated length up to this is no transfer
RETRY_SECONDS = 30
HOLDS_LOCK = "SELECT 1 FROM pg_locks WHERE pid = pg_backend_pid() AND locktype = 'advisory'"

Release = Callable[[], AbstractContextManager[None]]
_release: ContextVar[Release | None] = ContextVar("release_slot", default=None)


def busy() -> Busy:
    return Busy(
        f"The server has as many uploads and downloads under way as it takes. Try again in {RETRY_SECONDS} seconds.",
        retry_after=RETRY_SECONDS,
    )


def admit_transfer(request: HttpRequest, response: HttpResponseBase) -> None:
    """If the response is long and the server has no room for another such, close it and raise Busy."""
    if not response.streaming or request.method == "HEAD" or ADMIT not in request.META:
        return
    length = response.get("Content-Length")
    if (length is None or int(length) > SHORT_ANSWER_BYTES) and not request.META[ADMIT]():
        response.close()
        raise busy()


@contextmanager
def releasing_slot_by(release: Release) -> Iterator[None]:
    """For the server, to say how the request in the block gives up its slot for a while."""
    token = _release.set(release)
    try:
        yield
    finally:
        _release.reset(token)


def slot_released() -> AbstractContextManager[None]:
    """A block without queries, during which other requests may have this upload's slot and database connection."""
    release = _release.get()
    if release is None or connection.in_atomic_block or _holds_lock():
        return nullcontext()
    close_cursors()
    return release()


def _holds_lock() -> bool:
    """Whether the connection has a lock that would pass to its next user."""
    if connection.vendor != "postgresql":
        return False
    with connection.cursor() as cursor:
        cursor.execute(HOLDS_LOCK)
        return cursor.fetchone() is not None
