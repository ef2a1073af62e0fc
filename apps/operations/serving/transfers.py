"""Counts a server's uploads and long answers against its limit."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from wsgiref.types import WSGIEnvironment

from django.http import HttpRequest

from apps.core.addresses import client_address, subscriber
from apps.operations.serving.loads import Loads


@dataclass(frozen=True)
class Transfers:
    """One worker's."""

    loads: Loads
    worker: int
    limit: int  # of the whole server
    most_here: int  # for which this process may open files

    @contextmanager
    def of(self, environ: WSGIEnvironment) -> Iterator["Transfer"]:
        """The request's transfer, which counts from when it is admitted until the block ends."""
        transfer = Transfer(self, environ)
        try:
            yield transfer
        finally:
            if transfer.address is not None:
                self.loads.remove_transfer(self.worker, transfer.address)


@dataclass
class Transfer:
    among: Transfers
    environ: WSGIEnvironment
    address: str | None = None  # under which it is counted

    def admit(self) -> bool:
        """Count it if there is room. Returns whether it is counted."""
        has_files = self.among.loads.transfers_of(self.among.worker) < self.among.most_here
        return self.address is not None or (has_files and self._add(self.among.limit))

    def count(self) -> None:
        """Count it whatever the limit."""
        if self.address is None:
            self._add(None)

    def _add(self, limit: int | None) -> bool:
        request = HttpRequest()
        request.META = self.environ
        address = subscriber(client_address(request))
        if added := self.among.loads.add_transfer(self.among.worker, address, limit=limit):
            self.address = address
        return added
