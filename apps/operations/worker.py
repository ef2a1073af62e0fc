"""The background worker: a process with a thread for each lane."""

import logging
import os
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import NoReturn

from django.db import InterfaceError, OperationalError, connection

from apps.operations.lanes import Lane, all_lanes
from apps.operations.queue import STOPPING, release_tasks, run_next_task
from apps.operations.stop_signals import on_stop_signal
from apps.tabular.reader import interrupt_readers

POLL_SECONDS = 0.5
PAUSE_AFTER_ERROR_SECONDS = 5
FINISHING_SECONDS = 2
# Requests come first, but not by much: they may be waiting for a lock that the worker holds.
NICENESS = 5
# A lane gives up Python's lock at each query, and waits this long to get it back from a busy lane.
SWITCH_SECONDS = 0.001

logger = logging.getLogger(__name__)


class LaneLoop:
    def __init__(self, lane: Lane, worker: str) -> None:
        self.lane, self.worker = lane, worker
        self.due = dict.fromkeys(lane.chores, time.monotonic())

    def run(self) -> None:
        while not STOPPING.wait(self.turn()):
            pass

    def turn(self) -> float:
        """Do the chores that are due and one task. Returns the seconds to wait."""
        for chore, seconds in self.lane.chores.items():
            if self.due[chore] <= time.monotonic():
                with _outliving_errors() as failures:
                    chore()
                pause = PAUSE_AFTER_ERROR_SECONDS if failures else 0
                self.due[chore] = time.monotonic() + max(seconds, pause)
        with _outliving_errors():
            return 0 if run_next_task(self.worker, self.lane.pick_task) else POLL_SECONDS
        return PAUSE_AFTER_ERROR_SECONDS


class Worker:
    def __init__(self) -> None:
        self.name = f"{socket.gethostname()}:{os.getpid()}"
        self.loops = [LaneLoop(lane, self.name) for lane in all_lanes()]

    def turn(self) -> float:
        """Give each lane one turn, on this thread. Returns the seconds to wait."""
        return min(loop.turn() for loop in self.loops)

    def run(self) -> NoReturn:
        """A signal ends the process: tasks that do not finish in a moment go back to the queue."""
        os.nice(NICENESS)
        sys.setswitchinterval(SWITCH_SECONDS)
        signals: SimpleQueue[int] = SimpleQueue()
        on_stop_signal(signals.put)
        threads = [Thread(target=loop.run, name=loop.lane.name, daemon=True) for loop in self.loops]
        for thread in threads:
            thread.start()
        while all(thread.is_alive() for thread in threads):
            with suppress(Empty):
                signals.get(timeout=POLL_SECONDS)
                self._stop(threads, status=0)
        logger.error("A lane of the worker has ended, so the worker stops.")
        self._stop(threads, status=1)

    def _stop(self, threads: list[Thread], *, status: int) -> NoReturn:
        STOPPING.set()
        interrupt_readers()
        deadline = time.monotonic() + FINISHING_SECONDS
        for thread in filter(Thread.is_alive, threads):
            thread.join(max(0, deadline - time.monotonic()))
        with _outliving_errors():  # the leases then run out instead
            release_tasks(self.name)
        os._exit(status)  # Python's own shutdown can crash while another thread is in native code


@contextmanager
def _outliving_errors() -> Iterator[list[BaseException]]:
    """Logs an error in place of raising it. Gives a list, which then holds the error."""
    failures: list[BaseException] = []
    try:
        yield failures
    except BaseException as error:  # a panic in a Rust library is no Exception
        failures.append(error)
        if isinstance(error, OperationalError | InterfaceError):
            logger.error("The worker cannot use the database, and will try again: %s", str(error).strip())
            connection.close()
        else:
            logger.exception("The worker met an error, and goes on.")
