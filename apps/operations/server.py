"""Has gunicorn fork and watch the web workers, which are in `serving`."""

import gc
import os
import socket
from typing import Any

from django.conf import settings
from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import connections
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication

from apps.core.errors import Unavailable
from apps.operations.memory import share_one_heap
from apps.operations.serving.worker import LOADS, WebWorker
from apps.operations.supervision import MasterAlone, MasterWithWorker

GARBAGE_THRESHOLD = 5000  # new objects between collections; the usual 700 are less than one request makes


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


def _give_seat(master: Any, worker: WebWorker) -> None:
    taken = {other.seat for other in master.WORKERS.values()}
    worker.seat = min(set(range(len(taken) + 1)) - taken)


class Server(BaseApplication):
    def __init__(self, listener: socket.socket, *, workers: int, grace: int, background_worker: bool) -> None:
        self.master = MasterWithWorker if background_worker else MasterAlone
        self.options = {
            "bind": f"fd://{listener.detach()}",
            "workers": workers,
            "worker_class": WebWorker,
            "timeout": 120,
            # Each worker shows that it lives by touching an empty file, which must not wait for a busy or full disk.
            "worker_tmp_dir": "/dev/shm" if os.access("/dev/shm", os.W_OK) else str(settings.HOME),
            "graceful_timeout": grace,
            "preload_app": True,
            "control_socket_disable": True,
            "logconfig_dict": settings.LOGGING,
            "pre_fork": _give_seat,
            "child_exit": lambda master, worker: LOADS.forget(worker.seat),
            "proc_name": "dataverse-py",
        }
        super().__init__()

    def run(self) -> None:
        share_one_heap()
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
        gc.set_threshold(GARBAGE_THRESHOLD)
        return application
