"""Keeps what rarely changes (settings, blocks, licences) in each process, without ever serving it stale.

Whatever changes such data calls `site_changed` in its transaction. A request reads the site's revision once, and a
cached value is used only while it was loaded under that revision.
"""

import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import TypeVar

from django.db import connection
from django.http import HttpRequest, HttpResponseBase

from apps.core.models import SiteRevision

T = TypeVar("T")
Handler = Callable[[HttpRequest], HttpResponseBase]

# A list while a request runs: empty until the revision is first needed.
_seen: ContextVar[list[str] | None] = ContextVar("site_revision", default=None)


def site_revision() -> str:
    seen = _seen.get()
    return seen[0] if seen else _read_revision("")


def refresh_site() -> None:
    """Read the revision again, for a request that goes on to read what others have written since it began."""
    _read_revision("")


def hold_site() -> None:
    """Keep what is cached from changing until the transaction ends, for a write that relies on it."""
    _read_revision(" FOR SHARE" if connection.vendor == "postgresql" else "")


def _read_revision(locking: str) -> str:
    with connection.cursor() as cursor:  # raw, because nearly every request pays for it
        cursor.execute("SELECT mark FROM core_siterevision" + locking)
        row = cursor.fetchone()
    mark: str = row[0] if row else ""
    if (seen := _seen.get()) is not None:
        seen[:] = [mark]
    return mark


def site_changed() -> None:
    """Outdate every process's cached values. The row's lock also makes such changes take turns."""
    mark = uuid.uuid4().hex  # not a counter: a rolled-back change must not share its revision with the next one
    if not SiteRevision.objects.update(mark=mark):
        SiteRevision.objects.create(pk=1, mark=mark)
    if seen := _seen.get():
        seen.clear()


def site_cached(load: Callable[[], T]) -> Callable[[], T]:
    held: tuple[str, T] | None = None

    @wraps(load)
    def cached() -> T:
        nonlocal held
        revision, known = site_revision(), held
        if known is None or known[0] != revision:
            held = known = (revision, load())
        return known[1]

    return cached


@contextmanager
def one_revision() -> Iterator[None]:
    """Read the revision at most once within the block, as a request does. A stream's later pieces need it."""
    reset = _seen.set([])
    try:
        yield
    finally:
        _seen.reset(reset)


def revision_middleware(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        with one_revision():
            return get_response(request)

    return middleware
