"""A request's body, as the application reads it."""

import asyncio
import select
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from tempfile import SpooledTemporaryFile

import h11
from django.conf import settings

from apps.files.staging import reporting_full_disk, require_room_for_body
from apps.operations.serving import sockets

PIECE_BYTES = 2**16
SHORT_BODY_SECONDS = 1
CHUNKS_AT_ONCE = 100  # a piece may hold 10,000, which would keep the event loop from all else
CONTINUE = h11.InformationalResponse(status_code=100, headers=[], reason=b"Continue")
# A client's state after a whole request with an Upgrade header. The offer is never taken up.
OFFERED_UPGRADE = h11.MIGHT_SWITCH_PROTOCOL  # type: ignore[attr-defined]  # documented, but not in __all__


class Body:
    """`wsgi.input`. It raises OSError where the body is cut short, stalls or is badly chunked.

    `before_waiting` runs each time that a read has to wait for the client, and `after_last_byte` once none will.
    """

    def __init__(self, client: socket.socket, protocol: h11.Connection, length: int | None) -> None:
        self._client, self._protocol, self._unreceived = client, protocol, length
        self._arrived = bytearray()
        self._has_unparsed = False
        self._failure: Exception | None = None
        self.before_waiting: Callable[[], None] = lambda: None
        self.after_last_byte: Callable[[], None] = lambda: None
        self._parse()

    @property
    def is_whole(self) -> bool:
        return self._protocol.their_state in (h11.DONE, h11.MUST_CLOSE, OFFERED_UPGRADE)

    @property
    def is_settled(self) -> bool:
        """Whether no read will have to wait."""
        return self.is_whole or self._failure is not None

    @property
    def has_stalled(self) -> bool:
        return isinstance(self._failure, sockets.Stalled)

    def fail(self, failure: Exception) -> None:
        """Have each read from now on raise this."""
        self._failure = failure

    async def receive_if_short(self) -> None:
        """Take in a body that is short and prompt, so that its request needs no thread to wait for it."""
        if self.is_settled or (self._unreceived or 0) > PIECE_BYTES:
            return
        deadline = time.monotonic() + SHORT_BODY_SECONDS
        while not self.is_settled and len(self._arrived) <= PIECE_BYTES:
            if not self._receive() and not await sockets.readable(self._client, deadline - time.monotonic()):
                return
            if deadline < time.monotonic():
                return
            await asyncio.sleep(0)

    def read(self, size: int = -1) -> bytes:
        if 0 <= size <= PIECE_BYTES or self.is_settled:
            return self._take(size)
        # What a slow client has sent of a long text waits on disk.
        folder = str(settings.FILE_UPLOAD_TEMP_DIR)
        with reporting_full_disk(), SpooledTemporaryFile(4 * PIECE_BYTES, dir=folder) as spool:
            while piece := self._take(PIECE_BYTES if size < 0 else min(PIECE_BYTES, size - spool.tell())):
                require_room_for_body(spool.tell())
                spool.write(piece)
            spool.seek(0)
            return spool.read()

    def readline(self, size: int = -1) -> bytes:
        self._wait_until(lambda: b"\n" in self._arrived or 0 <= size <= len(self._arrived))
        line = self._arrived.find(b"\n") + 1 or len(self._arrived)
        return self._take(line if size < 0 else min(line, size))

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.readline, b"")

    def _take(self, size: int) -> bytes:
        self._wait_until(lambda: 0 <= size <= len(self._arrived))
        size = len(self._arrived) if size < 0 else size
        piece = bytes(memoryview(self._arrived)[:size])
        self._arrived = self._arrived[size:]  # a new one, since a bytearray keeps the room that it once needed
        return piece

    def _wait_until(self, enough: Callable[[], bool]) -> None:
        while not (self.is_settled or enough()):
            if not self._receive():
                self.before_waiting()
                self._wait_for_more()
        if self.is_settled:
            self.after_last_byte()
        if self._failure:
            raise self._failure

    def _wait_for_more(self) -> None:
        """Wakes once for many small packets. A client slower than that is found to have sent some in the end."""
        self._wake_at(min(self._unreceived or 1, PIECE_BYTES // 2))
        sockets.poll(self._client, select.POLLIN, settings.STALL_SECONDS)
        self._wake_at(1)
        if not self._receive():
            self.fail(sockets.Stalled())

    def _wake_at(self, count: int) -> None:
        with suppress(OSError):  # the client has gone, which the next read shows
            self._client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVLOWAT, count)

    def _receive(self) -> bool:
        """Take what the socket has, without waiting. Returns whether there was news."""
        if self._has_unparsed:
            self._parse()
            return True
        try:
            if self._protocol.they_are_waiting_for_100_continue:
                self._client.send(self._protocol.send(CONTINUE) or b"")
            received = sockets.receive(self._client, PIECE_BYTES)
        except OSError as error:
            self.fail(error)
            return True
        if received is not None:
            self._protocol.receive_data(received)
            self._parse()
        return received is not None

    def _parse(self) -> None:
        try:
            for _ in range(CHUNKS_AT_ONCE):
                event = self._protocol.next_event()
                self._has_unparsed = isinstance(event, h11.Data)
                if not isinstance(event, h11.Data):
                    return
                self._arrived += event.data
                self._unreceived = self._unreceived and self._unreceived - len(event.data)
        except h11.RemoteProtocolError:
            self.fail(OSError("The body was cut short or badly chunked."))
