"""What each of a server's workers has open, in memory that they share."""

import mmap
import threading
import zlib

WORKERS = 64
ADDRESS_BUCKETS = 1024
ABSENT = 2**31 - 1
SHARE_OF_ONE_ADDRESS = 0.75


class Loads:
    """Make it before the workers fork. A worker is known by its seat, and writes only its own counts."""

    def __init__(self) -> None:
        self._connections, self._transfers = _shared_counts(WORKERS), _shared_counts(WORKERS)
        self._by_address = _shared_counts(ADDRESS_BUCKETS * WORKERS)
        self._counting = threading.Lock()
        for worker in range(WORKERS):
            self.stop_accepting(worker)

    def report_connections(self, worker: int, count: int) -> None:
        """The count leaves out transfers, which take little of a worker's time."""
        self._connections[worker % WORKERS] = count

    def has_fewest_connections(self, worker: int) -> bool:
        return self._connections[worker % WORKERS] <= min(self._connections)

    def stop_accepting(self, worker: int) -> None:
        self.report_connections(worker, ABSENT)

    def forget(self, worker: int) -> None:
        """For a worker that has ended, perhaps in the middle of its transfers."""
        self.stop_accepting(worker)
        self._transfers[worker % WORKERS] = 0
        for place in range(worker % WORKERS, len(self._by_address), WORKERS):
            self._by_address[place] = 0

    def transfers_of(self, worker: int) -> int:
        return self._transfers[worker % WORKERS]

    def add_transfer(self, worker: int, address: str, *, limit: int | None) -> bool:
        """Count it, unless the server has `limit` of them or the address has its share. Returns whether it did."""
        first = _bucket(address)
        with self._counting:
            if limit is not None and (
                sum(self._transfers) >= limit
                or sum(self._by_address[first : first + WORKERS]) >= limit * SHARE_OF_ONE_ADDRESS
            ):
                return False
            self._count(worker, first, 1)
        return True

    def remove_transfer(self, worker: int, address: str) -> None:
        with self._counting:
            self._count(worker, _bucket(address), -1)

    def _count(self, worker: int, bucket: int, step: int) -> None:
        self._transfers[worker % WORKERS] += step
        self._by_address[bucket + worker % WORKERS] += step


def _shared_counts(length: int) -> "memoryview[int]":
    return memoryview(mmap.mmap(-1, 4 * length)).cast("i")


def _bucket(address: str) -> int:
    """Where the workers' counts for this address begin."""
    return zlib.crc32(address.encode()) % ADDRESS_BUCKETS * WORKERS
