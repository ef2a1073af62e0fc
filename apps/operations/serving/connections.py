"""One client's connection, from its first byte to its last."""

import asyncio
import logging
import math
import socket
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from http import HTTPStatus
from typing import Any, TypeVar
from wsgiref.types import WSGIApplication, WSGIEnvironment

import h11
from django.conf import settings

from apps.core import limits
from apps.core.transfers import ADMIT, busy
from apps.operations.serving import sockets
from apps.operations.serving.answers import Answer
from apps.operations.serving.bodies import PIECE_BYTES, Body
from apps.operations.serving.heads import BadHead, end_of_head, environment_of, parse_head
from apps.operations.serving.slots import Slots, Work
from apps.operations.serving.transfers import Transfer, Transfers
from apps.operations.serving.uploads import Upload

T = TypeVar("T")

DRAIN_SECONDS = 3600
TOO_LARGE_DRAIN_BYTES = 2**24  # what is past a limit is refused quickly, however long it is
STORAGE_THREADS = 16
UNREAD_BYTES = 2**26  # of the whole answers that one worker keeps for clients who have yet to take them

logger = logging.getLogger(__name__)


@dataclass
class Site:
    """What a worker's connections share."""

    application: WSGIApplication
    only_reads: Callable[[WSGIEnvironment], bool]
    transfers: Transfers
    slots: Slots = field(default_factory=Slots)
    storage_threads: ThreadPoolExecutor = field(default_factory=lambda: ThreadPoolExecutor(STORAGE_THREADS, "storage"))
    # Those that wait for their client and are no transfer, the longest wait first. They make room for new ones.
    # Each has the size of the answer that it holds.
    waiting: dict["Connection", int] = field(default_factory=dict)
    unread_bytes: int = 0  # of the answers that those hold
    stopping: bool = False

    def make_room_for_answer(self, size: int) -> None:
        """Drop those that have left an answer unread for longest, until there is room for one of this size."""
        while self.unread_bytes and self.unread_bytes + size > UNREAD_BYTES:
            next(one for one, held in self.waiting.items() if held).drop()


class Connection:
    def __init__(self, site: Site, client: socket.socket, address: tuple[Any, ...]) -> None:
        self._site, self._client, self._address = site, client, address
        self._received = b""  # of the next request
        self.is_idle = False  # it has been served, and has not begun another request
        self.is_silent = True  # it has sent nothing at all

    async def serve(self) -> None:
        with self._client, suppress(OSError):  # the client has stalled or gone, or the way to it has
            sockets.prepare(self._client)
            while await self._serve_request() and not self._site.stopping:
                self.is_idle = not self._received

    def drop(self) -> None:
        """End a connection that is waiting, as if its client had hung up."""
        self._stop_waiting()
        with suppress(OSError):
            self._client.shutdown(socket.SHUT_RDWR)

    async def _serve_request(self) -> bool:
        """Returns whether the connection can take another."""
        protocol = h11.Connection(h11.SERVER, limits.REQUEST_HEAD_BYTES)
        answer = Answer(self._client, protocol)
        try:
            if not (head := await self._receive_head()):
                return False
            environ = environment_of(parse_head(protocol, head), self._address, self._client.getsockname())
        except BadHead as refusal:
            await self._refuse(refusal.status, str(refusal))
            await self._drain()
            return False
        if self._received:
            protocol.receive_data(self._received)
        length = None if "HTTP_TRANSFER_ENCODING" in environ else int(environ.get("CONTENT_LENGTH", 0))
        environ["wsgi.input"] = body = Body(self._client, protocol, length)
        with self._waiting():
            await body.receive_if_short()
        with self._site.transfers.of(environ) as transfer:
            if not await self._answer(environ, body, answer, transfer):
                return False
        if not (body.is_whole or body.has_stalled):
            await self._drain(TOO_LARGE_DRAIN_BYTES if answer.says_too_large else math.inf)
        self._received = protocol.trailing_data[0].lstrip(b"\r\n")
        return protocol.our_state is protocol.their_state is h11.DONE

    async def _receive_head(self) -> bytes:
        """No bytes if the client hangs up first. However it trickles in, a head has one stall's time in all."""
        deadline = time.monotonic() + (limits.KEEP_ALIVE_SECONDS if self.is_idle else settings.STALL_SECONDS)
        with self._waiting():
            while (end := end_of_head(self._received)) is None:
                if not await sockets.readable(self._client, deadline - time.monotonic()) or deadline < time.monotonic():
                    raise sockets.Stalled
                if (more := sockets.receive(self._client, PIECE_BYTES)) == b"":
                    return b""
                self.is_silent = False
                if self.is_idle:
                    self.is_idle, deadline = False, time.monotonic() + settings.STALL_SECONDS
                self._received = (self._received + (more or b"")).lstrip(b"\r\n")
        head, self._received = self._received[:end], self._received[end:]
        return head

    async def _answer(self, environ: WSGIEnvironment, body: Body, answer: Answer, transfer: Transfer) -> bool:
        """Returns whether the whole answer went out."""
        reads = self._site.only_reads(environ)
        if reads:  # a write's answer is never refused, since the write is done by then
            environ[ADMIT] = transfer.admit
        if not (body.is_settled or transfer.admit()):
            body.fail(busy())
        job = partial(answer.ask, self._site.application, environ)
        try:
            if body.is_settled:
                await self._site.slots.run(Work.READ if reads else Work.WRITE, job)
            else:
                await Upload(self._site.slots, body).run(job)
        except Exception:
            logger.exception("%s %s failed.", environ["REQUEST_METHOD"], environ["PATH_INFO"])
            await self._refuse(500, "Internal server error. The server's log has the details.")
            return False
        if not answer.is_stream:
            await self._send(answer, None)
            return True
        transfer.count()
        return await self._stream(answer, environ)

    async def _refuse(self, status: int, message: str) -> None:
        """On a protocol of its own: the request's may have counted a head as sent, or take no text for a HEAD."""
        answer = Answer(self._client, h11.Connection(h11.SERVER))
        answer.refuse(f"{status} {HTTPStatus(status).phrase}", message)
        await self._send(answer, None)

    async def _stream(self, answer: Answer, environ: WSGIEnvironment) -> bool:
        """An answer of a known length is stored bytes. Any other is made from rows, and needs a slot for each piece."""
        run = self._on_storage_thread if answer.length else partial(self._site.slots.run, Work.PIECE)
        whole = False
        # Beforehand, so that no client takes a part for the whole, even if this process is stopped or killed.
        sockets.reset_on_close(self._client, True)
        try:
            await self._send(answer, run)
            sockets.reset_on_close(self._client, False)
            whole = True
        except (ConnectionError, TimeoutError, sockets.Stalled):
            pass
        except Exception:
            logger.exception("%s %s failed midway.", environ["REQUEST_METHOD"], environ["PATH_INFO"])
        await run(answer.close)
        return whole

    async def _send(self, answer: Answer, run: Callable[[Callable[[], bool]], Any] | None) -> None:
        """`run` takes each turn of a stream to a thread."""
        had_room = True
        while True:
            before = answer.bytes_sent
            if await run(answer.send_some) if run else answer.send_some():
                return
            if not had_room and answer.bytes_sent == before:
                raise sockets.Stalled
            with self._waiting(may_be_dropped=not run, held=answer.whole_bytes):
                had_room = await sockets.writable(self._client, settings.STALL_SECONDS)

    async def _on_storage_thread(self, job: Callable[[], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._site.storage_threads, job)

    async def _drain(self, most: float = math.inf) -> None:
        """Read on after a refusal. Many clients look for an answer only once they have sent all, and a close while
        they are sending would give them a broken pipe in its place."""
        deadline = time.monotonic() + DRAIN_SECONDS
        with self._waiting(), suppress(OSError):
            self._client.shutdown(socket.SHUT_WR)
            self.is_idle = True
            while time.monotonic() < deadline and await sockets.readable(self._client, settings.STALL_SECONDS):
                received = sockets.receive(self._client, 16 * PIECE_BYTES)
                most -= len(received or b"")
                if received == b"" or most < 0:
                    return

    @contextmanager
    def _waiting(self, *, may_be_dropped: bool = True, held: int = 0) -> Iterator[None]:
        if held:
            self._site.make_room_for_answer(held)
        if may_be_dropped:
            self._site.waiting[self] = held
            self._site.unread_bytes += held
        try:
            yield
        finally:
            self._stop_waiting()

    def _stop_waiting(self) -> None:
        self._site.unread_bytes -= self._site.waiting.pop(self, 0)
