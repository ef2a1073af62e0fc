"""Ends each step of a request with nothing open on the database, whatever a view or a stream did.

A step is the view, or the making of one piece of a streamed answer. A cursor that outlived its step would keep the
thread's connection on an old snapshot, and the thread's next requests would be judged by what was true back then. So a
stream that needs its cursor for a later piece fails at once: `read_in_batches` needs none.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from contextvars import ContextVar
from typing import Any
from weakref import WeakSet
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.dispatch import receiver

_step: ContextVar["CleanStep | None"] = ContextVar("step", default=None)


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
        _watch(database)
        self.cursors: WeakSet[Any] = WeakSet()
        self.depth = len(database.atomic_blocks)  # more than none only in tests
        self._token = _step.set(self)

    def __exit__(self, *_: object) -> None:
        close_cursors()
        _step.reset(self._token)
        database = connections[DEFAULT_DB_ALIAS]
        if len(database.atomic_blocks) > self.depth or (not self.depth and _in_transaction(database)):
            database.close()
            del connections[DEFAULT_DB_ALIAS]  # Django would take the next connection to be in that transaction too
            raise RuntimeError("A view or a stream left a transaction open, which was rolled back.")


def close_cursors() -> None:
    """Close those that the present step has used."""
    if step := _step.get():
        while step.cursors:
            with suppress(Exception):  # each driver has its own error for one that went with its connection
                step.cursors.pop().close()


def prepare_to_wait() -> None:
    """Call it before reading from the client, who may take hours. No transaction may be open then."""
    close_cursors()
    if (step := _step.get()) and len(connections[DEFAULT_DB_ALIAS].atomic_blocks) > step.depth:
        raise RuntimeError("A request's body must be read before its transaction begins.")


class _CleanStream:
    streaming = True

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


@receiver(connection_created)
def _watch(connection: BaseDatabaseWrapper, **_: Any) -> None:
    if _note_cursor not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, _note_cursor)


def _note_cursor(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]) -> Any:
    if step := _step.get():
        step.cursors.add(context["cursor"].cursor)
    return execute(sql, params, many, context)


def _in_transaction(database: Any) -> bool:
    """Asks the driver, which also knows of a BEGIN that Django did not send."""
    driver = database.connection
    if driver is None:
        return False
    if database.vendor == "sqlite":
        return not database.autocommit or bool(driver.in_transaction)
    return not database.autocommit or (not driver.closed and driver.get_transaction_status() != 0)
