"""A worker's slots. Each is a database connection, and the right to run the application on it."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from enum import Enum, auto
from typing import TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.base.base import BaseDatabaseWrapper

T = TypeVar("T")


class Work(Enum):
    READ = auto()
    WRITE = auto()
    UPLOAD = auto()  # before its first byte and after its last
    PIECE = auto()  # of a long answer that is made from rows


SLOTS = 9
# The others together cannot take them all, so no read waits for writers that wait for a lock.
MOST_SLOTS = {Work.READ: 8, Work.WRITE: 3, Work.UPLOAD: 3, Work.PIECE: 2}


class Slots:
    """Gives them out in the order of asking. `take` and `give_back` belong on the event loop."""

    def __init__(self) -> None:
        self._all = asyncio.Semaphore(SLOTS)
        self._by_work = {work: asyncio.Semaphore(most) for work, most in MOST_SLOTS.items()}
        self._free: list[BaseDatabaseWrapper] = []  # the last used goes first, so a quiet site opens few
        self._threads = ThreadPoolExecutor(SLOTS, "request")

    async def run(self, work: Work, job: Callable[[], T]) -> T:
        """Run the job on a thread, with a slot's connection as its database."""
        database = await self.take(work)

        def on_the_slot() -> T:
            nonlocal database
            attach(database)
            try:
                return job()
            finally:
                database = detach()  # another one, if the job had to discard its own

        try:
            return await asyncio.get_running_loop().run_in_executor(self._threads, on_the_slot)
        finally:
            self.give_back(work, database)

    async def take(self, work: Work) -> BaseDatabaseWrapper:
        await self._by_work[work].acquire()
        await self._all.acquire()
        return self._free.pop() if self._free else _shareable(connections.create_connection(DEFAULT_DB_ALIAS))

    def give_back(self, work: Work, database: BaseDatabaseWrapper) -> None:
        self._free.append(database)
        self._all.release()
        self._by_work[work].release()


def attach(database: BaseDatabaseWrapper) -> None:
    """Make it the calling thread's database connection."""
    connections[DEFAULT_DB_ALIAS] = database


def detach() -> BaseDatabaseWrapper:
    """Take the calling thread's database connection from it."""
    database = connections[DEFAULT_DB_ALIAS]
    del connections[DEFAULT_DB_ALIAS]
    return _shareable(database)


def _shareable(database: BaseDatabaseWrapper) -> BaseDatabaseWrapper:
    if not database.allow_thread_sharing:
        database.inc_thread_sharing()
    return database
