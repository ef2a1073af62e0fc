"""Runs the WSGI application under gunicorn."""

import gc
import logging
import os
import socket
from typing import Any

from django.conf import settings
from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import connections
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication

from apps.core.errors import Unavailable
from apps.operations.supervision import Master

THREADS = 8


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


def _worth_logging(record: logging.LogRecord) -> bool:
    """gunicorn quotes the piece of a request that it cannot parse, which may be any part of a password."""
    return not record.getMessage().startswith("Invalid request from")


class Server(BaseApplication):
    def __init__(self, listener: socket.socket, workers: int) -> None:
        self.options = {
            "bind": f"fd://{listener.detach()}",
            "workers": workers,
            # Threads, so that a long upload or download neither blocks a worker nor trips its timeout.
            "worker_class": "gthread",
            "threads": THREADS,
            "timeout": 120,
            "keepalive": 5,
            "limit_request_line": 8190,
            "preload_app": True,
            "forwarded_allow_ips": ",".join(map(str, settings.TRUSTED_PROXIES)),
            "control_socket_disable": True,
            "logconfig_dict": settings.LOGGING,
            "proc_name": "dataverse-py",
        }
        logging.getLogger("gunicorn.error").addFilter(_worth_logging)
        super().__init__()

    def run(self) -> None:
        Master(self).run()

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
