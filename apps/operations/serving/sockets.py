"""Waits for a non-blocking socket: on the event loop, or for a moment on a thread."""

import asyncio
import select
import socket
import struct
from collections.abc import Callable
from contextlib import suppress

UNSENT_BYTES = 2**17


class Stalled(OSError):
    """The client made no progress in the time that it has."""


def prepare(client: socket.socket) -> None:
    client.setblocking(False)
    with suppress(OSError):  # the client has gone already, which its first read shows
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # Or the kernel would have us make megabytes of an answer ahead of a slow reader, and hide that it has stalled.
        if hasattr(socket, "TCP_NOTSENT_LOWAT"):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, UNSENT_BYTES)


def reset_on_close(client: socket.socket, reset: bool) -> None:
    """Whether a close drops what is unsent, and tells the client that the answer did not end as it should."""
    with suppress(OSError):
        client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", reset, 0))


async def readable(client: socket.socket, seconds: float) -> bool:
    """Whether it becomes so in that time."""
    loop = asyncio.get_running_loop()
    return await _ready(client, seconds, loop.add_reader, loop.remove_reader)


async def writable(client: socket.socket, seconds: float) -> bool:
    """Whether it becomes so in that time."""
    loop = asyncio.get_running_loop()
    return await _ready(client, seconds, loop.add_writer, loop.remove_writer)


def poll(client: socket.socket, event: int, seconds: float) -> bool:
    """Block the calling thread until the event, or for that time. Returns whether it came."""
    watcher = select.poll()
    watcher.register(client, event)
    return bool(watcher.poll(seconds * 1000))


def receive(client: socket.socket, most: int) -> bytes | None:
    """What has arrived: None for nothing yet, and no bytes once the client has sent its last."""
    try:
        return client.recv(most)
    except BlockingIOError:
        return None


async def _ready(
    client: socket.socket, seconds: float, watch: Callable[..., object], unwatch: Callable[[int], object]
) -> bool:
    loop, descriptor = asyncio.get_running_loop(), client.fileno()
    outcome: asyncio.Future[bool] = loop.create_future()

    def settle(ready: bool) -> None:
        if not outcome.done():
            outcome.set_result(ready)

    watch(descriptor, settle, True)
    timer = loop.call_later(seconds, settle, False)
    try:
        return await outcome
    finally:
        timer.cancel()
        unwatch(descriptor)
