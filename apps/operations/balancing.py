"""Spreads connections over a server's workers.

Whichever worker wakes first would take a whole burst of them, and keep them for as long as they live, while the others
have nothing to do. So one that has more than another lets a new connection wait for a moment.
"""

import mmap
import select
import socket
import time

SLOTS = 64
ABSENT = 2**31 - 1
PAUSES, PAUSE_SECONDS = 20, 0.0005  # a stuck worker holds nobody up for longer


class Loads:
    """How many connections each worker has. Make it before they fork. A worker is known by its serial number."""

    def __init__(self) -> None:
        self._counts = memoryview(mmap.mmap(-1, 4 * SLOTS)).cast("i")
        for worker in range(SLOTS):
            self.leave(worker)

    def report(self, worker: int, connections: int) -> None:
        self._counts[worker % SLOTS] = connections

    def leave(self, worker: int) -> None:
        self.report(worker, ABSENT)

    def wait_for_turn(self, worker: int, listener: socket.socket) -> None:
        """Until no worker has fewer connections, or none is waiting, or the time is up."""
        for _ in range(PAUSES):
            if self._counts[worker % SLOTS] <= min(self._counts) or not select.select([listener], [], [], 0)[0]:
                return
            time.sleep(PAUSE_SECONDS)
