"""Runs the WSGI application under gunicorn."""

import ctypes
import gc
import logging
import os
import platform
import socket
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import Error as DatabaseError
from django.db import connection, connections
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication
from gunicorn.workers.gthread import ThreadWorker

from apps.core.errors import Unavailable
from apps.core.text import as_id
from apps.operations.balancing import Loads
from apps.operations.supervision import Master, MasterWithWorker

THREADS = 8
MALLOC_OPTIONS = {-8: 1, -3: 2**21, -1: 2**22}  # M_ARENA_MAX, M_MMAP_THRESHOLD and M_TRIM_THRESHOLD
LOADS = Loads()
DRAINED_BYTES = 64 * 1024  # as much of an unread body as gunicorn skips


def default_workers() -> int:
    return min(os.cpu_count() or 1, 4)


def listen(host: str, port: int) -> socket.socket:
    """Bound before any set-up, so that a taken port is reported at once."""
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=2048
        )
    except (OSError, OverflowError) as error:
        raise Unavailable(f"Cannot listen on {host} port {port}: {error}. Choose another --host or --port.") from None


def _return_freed_memory() -> None:
    """glibc gives each thread a heap of its own, and keeps what was freed in it. An operator's own tuning stands."""
    if platform.libc_ver()[0] == "glibc" and not any(name.startswith(("MALLOC_", "GLIBC_")) for name in os.environ):
        for option, value in MALLOC_OPTIONS.items():
            ctypes.CDLL(None).mallopt(option, value)


def _worth_logging(record: logging.LogRecord) -> bool:
    """gunicorn quotes the piece of a request that it cannot parse, which may be any part of a password."""
    return not record.getMessage().startswith("Invalid request from")


class WebWorker(ThreadWorker):
    """Threads, so that a long upload or download neither blocks a worker nor trips its timeout."""

    def run(self) -> None:
        if connection.vendor == "postgresql":
            with suppress(DatabaseError):
                connection.ensure_connection()  # shows this server to `join_peers` before it has had a request
        super().run()

    def notify(self) -> None:
        """Each turn of the worker's loop begins here."""
        super().notify()
        if self.alive:
            LOADS.report(self.age, self.nr_conns)

    def accept(self, listener: Any) -> None:
        LOADS.wait_for_turn(self.age, listener)
        super().accept(listener)

    def handle_request(self, req: Any, conn: Any) -> bool:
        """gunicorn drops a connection on which a refusal left much unread. Unwarned, the client would use it again."""
        headers = dict(req.headers)
        if "TRANSFER-ENCODING" in headers or (as_id(headers.get("CONTENT-LENGTH", "")) or 0) >= DRAINED_BYTES:
            req.force_close()
        return super().handle_request(req, conn)

    def set_accept_enabled(self, enabled: bool | None) -> None:
        """While it finishes its requests, a new connection must be refused, so that a proxy tries another server."""
        super().set_accept_enabled(enabled)
        if not (self.alive or enabled):
            LOADS.leave(self.age)
            for listener in self.sockets:
                listener.close()


class Server(BaseApplication):
    def __init__(self, listener: socket.socket, *, workers: int, grace: int, background_worker: bool) -> None:
        self.master = MasterWithWorker if background_worker else Master
        self.options = {
            "bind": f"fd://{listener.detach()}",
            "workers": workers,
            "worker_class": WebWorker,
            "threads": THREADS,
            "timeout": 120,
            "graceful_timeout": grace,
            "keepalive": 5,
            "limit_request_line": 8190,
            "preload_app": True,
            "forwarded_allow_ips": ",".join(map(str, settings.TRUSTED_PROXIES)),
            "control_socket_disable": True,
            "logconfig_dict": settings.LOGGING,
            "child_exit": lambda master, worker: LOADS.leave(worker.age),
            "proc_name": "dataverse-py",
        }
        logging.getLogger("gunicorn.error").addFilter(_worth_logging)
        super().__init__()

    def run(self) -> None:
        _return_freed_memory()
        self.master(self).run()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        """Everything is imported before the workers fork, so that they share its memory."""
        application = get_internal_wsgi_application()
        get_resolver().check()
        connections.close_all()
        gc.freeze()
        return application
