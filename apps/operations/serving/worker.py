"""The process that gunicorn runs as a web worker: it accepts connections, and stops when it is told to."""

import asyncio
import logging
import os
import resource
import signal
import socket
import sys
import threading
import time
from collections.abc import Coroutine
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any, cast
from wsgiref.types import WSGIApplication

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.utils.module_loading import import_string
from gunicorn.workers.base import Worker

from apps.core import limits
from apps.operations.memory import TRIM_SECONDS, trim_heap
from apps.operations.serving import sockets
from apps.operations.serving.connections import Connection, Site
from apps.operations.serving.loads import Loads
from apps.operations.serving.slots import Work
from apps.operations.serving.transfers import Transfers
from apps.operations.stop_signals import ignore_stop_signals, on_stop_signal

LOADS = Loads()
PAUSES, PAUSE_SECONDS = 10, 0.001  # a stuck worker holds nobody up for longer
FULL_SECONDS = 0.1
SILENT_SECONDS = 1  # that a connection gets to begin its first request, once the worker is stopping
OWN_FILES = 200  # the database's, the index's and the like
STACK_BYTES = 2**21
# Python's 5 ms would be added to each query of a request that runs beside a long computation.
THREAD_SWITCH_SECONDS = 0.001

logger = logging.getLogger(__name__)


class WebWorker(Worker):
    seat = 0  # its place in LOADS, which the master gives it before it forks

    def run(self) -> None:
        sys.setswitchinterval(THREAD_SWITCH_SECONDS)
        threading.stack_size(STACK_BYTES)
        asyncio.run(self._serve())
        ignore_stop_signals()  # the counts of downloads are still to be written

    async def _serve(self) -> None:
        loop, listener = asyncio.get_running_loop(), self.sockets[0]
        # A transfer has a socket and a file, and as much again is left for the other connections.
        self._quarter = max(_allow_most_files() - OWN_FILES, 40) // 4
        transfers = Transfers(LOADS, self.seat, settings.TRANSFER_LIMIT, self._quarter)
        self._site = Site(cast(WSGIApplication, self.wsgi), import_string(settings.READ_ONLY_REQUEST), transfers)
        self._open: set[asyncio.Task[None]] = set()
        self._told_to_stop = asyncio.Event()
        self._deadline = float("inf")
        on_stop_signal(partial(self._stop_soon, loop))
        self._spawn(self._site.slots.run(Work.READ, _show_to_peers))
        accepting = asyncio.create_task(self._accept(listener))
        for second in count(1):
            if not self.alive or os.getppid() != self.ppid:
                break
            self.notify()
            if second % TRIM_SECONDS == 0:
                trim_heap()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._told_to_stop.wait(), 1)
        self._stop(self.cfg.graceful_timeout)
        accepting.cancel()
        await asyncio.wait([accepting])
        listener.close()  # a new connection must be refused, so that a proxy tries another server
        LOADS.stop_accepting(self.seat)
        silent_until = time.monotonic() + SILENT_SECONDS
        while self._open and time.monotonic() < self._deadline:
            self.notify()
            for one in list(self._site.waiting):
                if one.is_idle or (one.is_silent and silent_until < time.monotonic()):
                    one.drop()
            await asyncio.wait(self._open, timeout=0.1)

    def _stop_soon(self, loop: asyncio.AbstractEventLoop, number: int) -> None:
        if not loop.is_closed():
            loop.call_soon_threadsafe(self._stop, self.cfg.graceful_timeout if number == signal.SIGTERM else 0)

    def _stop(self, grace: int) -> None:
        self.alive, self._site.stopping = False, True
        self._deadline = min(self._deadline, time.monotonic() + grace)
        self._told_to_stop.set()

    async def _accept(self, listener: socket.socket) -> None:
        """Whichever worker wakes first would take a whole burst and keep it, so a busier one waits for a moment."""
        listener.setblocking(False)
        while True:
            self._report()
            if not await sockets.readable(listener, 1):
                continue
            for _ in range(PAUSES):
                if LOADS.has_fewest_connections(self.seat):
                    await self._accept_one(listener)
                    break
                await asyncio.sleep(PAUSE_SECONDS)
            else:
                while await self._accept_one(listener):
                    await asyncio.sleep(0)

    async def _accept_one(self, listener: socket.socket) -> bool:
        if len(self._site.waiting) >= min(self._quarter, limits.WAITING_CONNECTIONS):
            next(iter(self._site.waiting)).drop()
        if len(self._open) - LOADS.transfers_of(self.seat) >= 2 * self._quarter:  # a flood, which waits in the backlog
            await asyncio.sleep(FULL_SECONDS)
            return False
        try:
            client, address = listener.accept()
        except (BlockingIOError, ConnectionError):
            return False
        except OSError as error:
            logger.error("A connection could not be accepted: %s", error)
            await asyncio.sleep(FULL_SECONDS)
            return False
        self._spawn(Connection(self._site, client, address).serve())
        return True

    def _spawn(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._open.add(task)
        task.add_done_callback(self._open.discard)
        task.add_done_callback(lambda _: self._report())
        self._report()

    def _report(self) -> None:
        if self.alive:
            LOADS.report_connections(self.seat, len(self._open) - LOADS.transfers_of(self.seat))


def _allow_most_files() -> int:
    """Raise the limit on open files as far as is useful and allowed. Returns it."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    useful = OWN_FILES + 4 * max(settings.TRANSFER_LIMIT, limits.WAITING_CONNECTIONS)
    wanted = useful if hard == resource.RLIM_INFINITY else min(useful, hard)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return wanted
    try:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
    except (ValueError, OSError):  # macOS has a lower limit of its own
        return soft
    return wanted


def _show_to_peers() -> None:
    """Connect to PostgreSQL, where `join_peers` finds this server before it has had a request."""
    if connection.vendor == "postgresql":
        with suppress(DatabaseError):
            connection.ensure_connection()
