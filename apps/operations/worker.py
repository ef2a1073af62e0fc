"""The background worker's loop."""

import logging
import os
import signal
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from django.db import InterfaceError, OperationalError, connection

from apps.operations.queue import run_next_task
from apps.operations.upkeep import CHORES

POLL_SECONDS = 0.5
PAUSE_AFTER_ERROR_SECONDS = 5

logger = logging.getLogger(__name__)


class Worker:
    def __init__(self) -> None:
        self.name = f"{socket.gethostname()}:{os.getpid()}"
        self.due = dict.fromkeys(CHORES, time.monotonic())

    def run(self) -> NoReturn:
        """A signal stops it at once: a task under way goes back to the queue."""
        for stop in (signal.SIGTERM, signal.SIGINT, signal.SIGQUIT):
            signal.signal(stop, _exit_once)
        while True:
            time.sleep(self.turn())

    def turn(self) -> float:
        """Do the chores that are due and one task. Returns the seconds to wait."""
        for chore, seconds in CHORES.items():
            if self.due[chore] <= time.monotonic():
                with _outliving_errors():
                    chore()
                self.due[chore] = time.monotonic() + seconds
        with _outliving_errors():
            return 0 if run_next_task(self.name) else POLL_SECONDS
        return PAUSE_AFTER_ERROR_SECONDS


def _exit_once(*_: object) -> NoReturn:
    """Ctrl-C reaches the worker both directly and through the server, and the second must not cut the first short."""
    for stop in (signal.SIGTERM, signal.SIGINT, signal.SIGQUIT):
        signal.signal(stop, signal.SIG_IGN)
    sys.exit(0)


@contextmanager
def _outliving_errors() -> Iterator[None]:
    try:
        yield
    except (OperationalError, InterfaceError) as error:
        logger.error("The worker cannot use the database, and will try again: %s", str(error).strip())
        connection.close()
    except Exception:
        logger.exception("The worker met an error, and goes on.")
