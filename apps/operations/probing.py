"""Runs a health check with a time limit, whatever it waits for: a lock, a pooler's queue or a silent network."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread

from django.db import DEFAULT_DB_ALIAS, connections

Check = Callable[[], object]

_overdue: dict[Check, Future[object]] = {}


class Stalled(Exception):
    """The check did not end in time."""


def probe(check: Check, seconds: float) -> None:
    """Raises what the check raises, or `Stalled`. A check that has stalled is not run again until it has ended.

    It runs on a thread of its own, with the caller's database connection, since that is the one that requests use.
    If it stalls it keeps the connection, and the caller gets a new one.
    """
    if check in _overdue and not _overdue[check].done():
        raise Stalled
    database, outcome = connections[DEFAULT_DB_ALIAS], Future[object]()

    def run() -> None:
        connections[DEFAULT_DB_ALIAS] = database
        try:
            outcome.set_result(check())
        except BaseException as error:
            outcome.set_exception(error)

    database.inc_thread_sharing()
    Thread(target=run, name="health check", daemon=True).start()
    if wait([outcome], seconds).not_done:
        _overdue[check] = outcome
        del connections[DEFAULT_DB_ALIAS]
        outcome.add_done_callback(lambda _: database.close())
        raise Stalled
    database.dec_thread_sharing()
    outcome.result()
