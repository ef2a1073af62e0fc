"""gunicorn's master process, which can keep one background worker alive beside gunicorn's own."""

import logging
import os
import signal
import time
from contextlib import suppress
from threading import Thread
from typing import NoReturn

from gunicorn.arbiter import Arbiter

from apps.operations.stop_signals import stop_signals_held
from apps.operations.upkeep import CHORES, remove_stale_temporary_files
from apps.operations.worker import Worker

RESTART_SECONDS = 2
STOP_SECONDS = 5

logger = logging.getLogger(__name__)


class Master(Arbiter):
    def spawn_worker(self) -> int:
        with stop_signals_held():
            return super().spawn_worker()


class MasterAlone(Master):
    """With no background worker on its host, it does the one chore that no other host can."""

    next_sweep = 0.0

    def manage_workers(self) -> None:
        super().manage_workers()
        if self.next_sweep <= time.monotonic():
            self.next_sweep = time.monotonic() + CHORES[remove_stale_temporary_files]
            try:
                remove_stale_temporary_files()
            except OSError as error:
                logger.error("Old temporary files could not be removed: %s", error)


class MasterWithWorker(Master):
    task_worker = 0
    next_start = 0.0

    def manage_workers(self) -> None:
        """gunicorn calls this every second, and whenever a child ends."""
        super().manage_workers()
        if not self._task_worker_lives() and self.next_start <= time.monotonic():
            if self.next_start:
                logger.error("The background worker died, and is started again.")
            self.next_start = time.monotonic() + RESTART_SECONDS
            with stop_signals_held():
                self.task_worker = os.fork()
                if not self.task_worker:
                    self._become_task_worker()

    def stop(self, graceful: bool = True) -> None:
        self._signal_task_worker(signal.SIGTERM)
        super().stop(graceful)
        if not self._wait_for_task_worker():
            logger.warning("The background worker did not stop within %d seconds, and is killed.", STOP_SECONDS)
            self._signal_task_worker(signal.SIGKILL)
            self._wait_for_task_worker()

    def _wait_for_task_worker(self) -> bool:
        """Returns whether it ended in time."""
        deadline = time.monotonic() + STOP_SECONDS
        while self._task_worker_lives() and time.monotonic() < deadline:
            time.sleep(0.02)
        return not self._task_worker_lives()

    def _task_worker_lives(self) -> bool:
        with suppress(ChildProcessError):  # gunicorn reaps any child
            if self.task_worker and os.waitpid(self.task_worker, os.WNOHANG)[0] == 0:
                return True
        self.task_worker = 0
        return False

    def _signal_task_worker(self, number: signal.Signals) -> None:
        if self._task_worker_lives():
            os.kill(self.task_worker, number)

    def _become_task_worker(self) -> NoReturn:
        try:
            for number in (*self.SIGNALS, signal.SIGCHLD):
                signal.signal(number, signal.SIG_DFL)
            for number in (signal.SIGHUP, signal.SIGUSR1):  # these are for gunicorn, if sent to the whole group
                signal.signal(number, signal.SIG_IGN)
            for listener in self.LISTENERS:
                listener.close()
            Thread(target=_end_with, args=[self.pid], daemon=True).start()
            Worker().run()
        finally:
            os._exit(0)  # never back into the master's loop


def _end_with(master: int) -> NoReturn:
    """A master that is killed outright cannot say so."""
    while os.getppid() == master:
        time.sleep(0.5)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(STOP_SECONDS)
    os._exit(1)
