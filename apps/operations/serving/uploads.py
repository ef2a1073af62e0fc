"""Runs a request whose body is long or slow. Its view reads the body, so it keeps a thread, but no slot meanwhile."""

import asyncio
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from threading import Thread

from django.db import connections

from apps.core.transfers import releasing_slot_by
from apps.operations.serving.bodies import Body
from apps.operations.serving.slots import Slots, Work, attach, detach


class Upload:
    def __init__(self, slots: Slots, body: Body) -> None:
        self._slots, self._loop, self._has_slot = slots, asyncio.get_running_loop(), False
        self._body = body

    async def run(self, job: Callable[[], None]) -> None:
        outcome: Future[None] = Future()
        outcome.set_running_or_notify_cancel()

        def run_to_the_end() -> None:
            try:
                self._take_slot()
                try:
                    with releasing_slot_by(self._slot_released):
                        job()
                finally:
                    self._release_slot()
                outcome.set_result(None)
            except Exception as error:
                outcome.set_exception(error)

        self._body.before_waiting, self._body.after_last_byte = self._release_slot, self._take_slot
        Thread(target=run_to_the_end, name="upload", daemon=True).start()
        await asyncio.wrap_future(outcome)

    @contextmanager
    def _slot_released(self) -> Iterator[None]:
        self._release_slot()
        try:
            yield
        finally:
            self._take_slot()

    def _take_slot(self) -> None:
        if not self._has_slot:
            connections.close_all()
            attach(asyncio.run_coroutine_threadsafe(self._slots.take(Work.UPLOAD), self._loop).result())
            self._has_slot = True

    def _release_slot(self) -> None:
        if self._has_slot:
            self._has_slot = False
            with suppress(RuntimeError):  # the worker has stopped
                self._loop.call_soon_threadsafe(self._slots.give_back, Work.UPLOAD, detach())
        else:  # a view that refuses a body midway may open a connection of its own for that
            connections.close_all()
