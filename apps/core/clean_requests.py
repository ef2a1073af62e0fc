"""Ends each step of a request with nothing open on the database, whatever a view or a stream did.

A step is the view, or the making of one piece of a streamed answer. A cursor that outlived its step would keep the
thread's connection on an old snapshot, and the thread's next requests would be judged by what was true back then. So a
stream that needs its cursor for a later piece fails at once: `read_in_batches` needs none.
"""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from contextvars import ContextVar
from typing import Any
from weakref import WeakSet
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.db import DEFAULT_DB_ALIAS, connections

logger = logging.getLogger(__name__)

_cursors: ContextVar[WeakSet[Any]] = ContextVar("cursors")


def ending_clean(application: WSGIApplication) -> WSGIApplication:
    def wrapped(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with CleanStep():
            answer = application(environ, start_response)
        # The others are made already, or are a file that the server sends itself.
        return _CleanStream(answer) if getattr(answer, "streaming", False) else answer

    return wrapped


class CleanStep:
    """When the block ends, the cursors that it used are closed, and a transaction that it left open is rolled back."""

    def __enter__(self) -> None:
        database = connections[DEFAULT_DB_ALIAS]
        if _note_cursor not in database.execute_wrappers:
            database.execute_wrappers.insert(0, _note_cursor)
        self._depth = len(database.atomic_blocks)  # more than none only in tests
        self._token = _cursors.set(WeakSet())

    def __exit__(self, *_: object) -> None:
        database, used = connections[DEFAULT_DB_ALIAS], _cursors.get()
        _cursors.reset(self._token)
        for cursor in list(used):
            with suppress(database.Database.Error):  # type: ignore[attr-defined]  # it went with its connection
                cursor.close()
        if len(database.atomic_blocks) > self._depth or (not self._depth and _in_transaction(database)):
            logger.error("A request left a transaction open. It was rolled back, and the connection closed.")
            database.close()
            del connections[DEFAULT_DB_ALIAS]  # Django would take the next connection to be in that transaction too
            raise RuntimeError("A view or a stream left a transaction open.")


class _CleanStream:
    def __init__(self, answer: Any) -> None:
        self._answer, self._pieces = answer, iter(answer)

    def __iter__(self) -> Iterator[bytes]:
        return self

    def __next__(self) -> bytes:
        with CleanStep():
            piece: bytes = next(self._pieces)
        return piece

    def close(self) -> None:
        with CleanStep():
            self._answer.close()


def _note_cursor(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]) -> Any:
    if (used := _cursors.get(None)) is not None:
        used.add(context["cursor"].cursor)
    return execute(sql, params, many, context)


def _in_transaction(database: Any) -> bool:
    """Asks the driver, which also knows of a BEGIN that Django did not send."""
    driver = database.connection
    if driver is None:
        return False
    if database.vendor == "sqlite":
        return not database.autocommit or bool(driver.in_transaction)
    return not database.autocommit or (not driver.closed and driver.get_transaction_status() != 0)
