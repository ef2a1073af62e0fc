"""Sends the application's answer as fast as the client takes it, and never makes more of it ahead."""

import io
import os
import select
import socket
import time
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NoReturn
from wsgiref.handlers import format_date_time
from wsgiref.types import WSGIApplication, WSGIEnvironment

import h11

from apps.core.transfers import SHORT_ANSWER_BYTES
from apps.operations.serving import sockets
from apps.operations.serving.bodies import OFFERED_UPGRADE, PIECE_BYTES

SENDFILE_BYTES = 2**22
TURN_SECONDS = 0.02  # after which another transfer gets the thread
FAST_CLIENT_SECONDS = 0.001  # how long a thread waits for room before it leaves the waiting to the event loop


class SentFile:
    """`wsgi.file_wrapper`: an open file, to be sent from where it stands."""

    def __init__(self, file: Any, block_size: int = PIECE_BYTES) -> None:
        self.file, self.block_size = file, block_size

    def __iter__(self) -> Iterator[bytes]:
        return iter(partial(self.file.read, self.block_size), b"")

    def close(self) -> None:
        self.file.close()


class FileSpan:
    """Stands for bytes that the kernel sends straight from a file."""

    def __init__(self, descriptor: int, offset: int, length: int) -> None:
        self.descriptor, self.offset, self.length = descriptor, offset, length

    def __len__(self) -> int:
        return self.length


class Answer:
    """What is left to send of one answer. A short one is made whole at once, and a long one is a stream."""

    def __init__(self, client: socket.socket, protocol: h11.Connection) -> None:
        self._client, self._protocol = client, protocol
        self._unsent: deque[memoryview | FileSpan] = deque()
        self._status = ""
        self._headers: list[tuple[str, str]] = []
        self._source: Iterable[bytes] = ()
        self._pieces: Iterator[bytes | FileSpan] | None = None
        self.is_stream = False
        self.length: int | None = None
        self.bytes_sent = 0
        self.whole_bytes = 0  # of one that is no stream, all of which stays in memory until the last has been sent

    @property
    def says_too_large(self) -> bool:
        return self._status.startswith("413")

    def ask(self, application: WSGIApplication, environ: WSGIEnvironment) -> None:
        """Call the application, and get its answer ready to send."""
        self._source = source = application(environ | {"wsgi.file_wrapper": SentFile}, self._start)
        try:
            self.length = next((int(value) for name, value in self._headers if name.lower() == "content-length"), None)
            if environ["REQUEST_METHOD"] == "HEAD" or self._status[:3] in ("204", "304"):
                self._queue_whole(None)
            elif getattr(source, "streaming", True) and (self.length is None or self.length > SHORT_ANSWER_BYTES):
                self._queue_head()
                self._pieces, self.is_stream = self._pieces_of(source), True
            else:
                self._queue_whole(b"".join(source))
        finally:
            if not self.is_stream:
                self.close()

    def refuse(self, status: str, message: str) -> None:
        """Answer in the application's place."""
        self._status, self._headers = status, [("Content-Type", "text/plain; charset=utf-8"), ("Connection", "close")]
        self._queue_whole(f"{message}\n".encode())

    def send_some(self) -> bool:
        """Send until the socket is full or the turn is over. Returns whether all is sent.

        A stream's pieces are made here, so call it for one on a thread.
        """
        until = time.monotonic() + TURN_SECONDS
        while self._unsent or self._pieces:
            if not self._unsent:
                self._queue_next_pieces()
            elif not self._send_first() and not (
                self.is_stream and sockets.poll(self._client, select.POLLOUT, FAST_CLIENT_SECONDS)
            ):
                return False
            if self._pieces and until < time.monotonic():
                return False
        return True

    def close(self) -> None:
        source, self._source, self._pieces = self._source, (), None
        if hasattr(source, "close"):
            source.close()

    def _start(self, status: str, headers: list[tuple[str, str]], exc_info: Any = None) -> Any:
        self._status, self._headers = status, headers
        return _refuse_write

    def _pieces_of(self, source: Iterable[bytes]) -> Iterator[bytes | FileSpan]:
        if isinstance(source, SentFile) and self.length:
            with suppress(AttributeError, io.UnsupportedOperation):  # it is in a bucket
                return iter([FileSpan(source.file.fileno(), source.file.tell(), self.length)])
        return iter(source)

    def _queue_head(self) -> None:
        headers = [*self._headers, ("Date", format_date_time(time.time()))]
        if all(name != "Connection" for name, _ in headers):
            # What is unread of a body would be taken for the next request.
            is_read = self._protocol.their_state in (h11.DONE, OFFERED_UPGRADE)
            headers.append(("Connection", "keep-alive" if is_read else "close"))
        encoded = [(name.encode(), value.strip().encode("latin-1")) for name, value in headers]
        self._queue(h11.Response(status_code=int(self._status[:3]), reason=self._status[4:], headers=encoded))

    def _queue_whole(self, content: bytes | None) -> None:
        if content is not None and self.length is None:
            self._headers = [*self._headers, ("Content-Length", str(len(content)))]
        self._queue_head()
        if content:
            self._queue(h11.Data(content))
            self.whole_bytes = len(content)
        self._queue(h11.EndOfMessage())
        self._join_unsent()

    def _queue_next_pieces(self) -> None:
        """Short pieces go together, so that each packet is full."""
        short = bytearray()
        for piece in self._pieces or ():
            if len(piece) >= PIECE_BYTES // 2 or isinstance(piece, FileSpan):
                self._queue_data(short, piece)
                return
            short += piece
            if len(short) >= PIECE_BYTES // 2:
                self._queue_data(short)
                return
        self._queue_data(short)
        self._queue(h11.EndOfMessage())
        self._pieces = None

    def _queue_data(self, *pieces: Any) -> None:
        for piece in filter(None, pieces):
            self._queue(h11.Data(piece))
        if self.length is None:  # each has a chunk's framing around it
            self._join_unsent()

    def _queue(self, event: h11.Event) -> None:
        for part in filter(None, self._protocol.send_with_data_passthrough(event) or ()):
            self._unsent.append(part if isinstance(part, FileSpan) else memoryview(part))

    def _join_unsent(self) -> None:
        parts = [part for part in self._unsent if isinstance(part, memoryview)]
        self._unsent = deque([memoryview(b"".join(parts))] if parts else [])

    def _send_first(self) -> bool:
        """Returns whether the socket took anything."""
        first = self._unsent[0]
        try:
            if isinstance(first, FileSpan):
                sent = os.sendfile(
                    self._client.fileno(), first.descriptor, first.offset, min(len(first), SENDFILE_BYTES)
                )
                if not sent:
                    raise EOFError("A stored file is shorter than its record says.")
                self._unsent[0] = FileSpan(first.descriptor, first.offset + sent, len(first) - sent)
            else:
                sent = self._client.send(first)
                self._unsent[0] = first[sent:]
        except BlockingIOError:
            return False
        self.bytes_sent += sent
        if not self._unsent[0]:
            self._unsent.popleft()
        return True


def _refuse_write(content: bytes) -> NoReturn:
    raise NotImplementedError("Return the answer's pieces: a write would hold a thread for a slow client.")
