"""Makes sure that no process of the server misses the signal to stop, however early or often it comes."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGQUIT)


@contextmanager
def stop_signals_held() -> Iterator[None]:
    """Fork inside this, and a signal to the child waits until the child calls `on_stop_signal`.

    Otherwise it would be lost: Python drops one that comes during the fork, and then the parent's handler takes it.
    """
    before = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def on_stop_signal(handle: Callable[[int], object]) -> None:
    """Call `handle` with the number of each stop signal, also one that was held. Do this before starting threads.

    It can interrupt any code, so it must take no lock. Nor may it raise: in a finalizer, that would be ignored.
    """
    for number in STOP_SIGNALS:
        signal.signal(number, lambda received, _frame: handle(received))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)


def ignore_stop_signals() -> None:
    """For a process that is ending. Ctrl-C reaches it directly and again through the master, maybe much later."""
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
