"""Has files read by another process, so that a crash or a hang ends there and its memory is given back.

Starting that process costs far more than reading a small table, so each thread keeps its own until it falls idle.
"""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, cast

import orjson

from apps.core import limits
from apps.tabular.formats import Format
from apps.tabular.reading.tables import Unreadable

COMMAND = [sys.executable, "-P", "-m", "apps.tabular.reading"]
PACKAGES = Path(__file__).parents[2]
IDLE_SECONDS = 3


@dataclass(frozen=True)
class Reading:
    cases: int
    variables: list[dict[str, Any]]  # each a VariableRecord as JSON
    notes: list[str]


class Reader:
    """The process in `apps.tabular.reading`, which has the protocol."""

    def __init__(self) -> None:
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(filter(None, [str(PACKAGES), os.environ.get("PYTHONPATH")])),
            "PYTHONWARNINGS": "ignore",
            "OPENBLAS_NUM_THREADS": "1",  # numpy would reserve memory for a thread on each core
        }
        self.process = subprocess.Popen(COMMAND, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._requests, self._answers = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)
        self.last_used = time.monotonic()

    def read(self, arguments: list[str]) -> tuple[bytes, int]:
        """Returns the report, and the exit status of the process that wrote it."""
        with suppress(BrokenPipeError):  # there is then no answer either
            self._requests.write(json.dumps(arguments).encode() + b"\n")
            self._requests.flush()
        report, status = self._answers.readline(), self._answers.readline()
        self.last_used = time.monotonic()
        if not status or int(status) in (-signal.SIGTERM, -signal.SIGINT):
            raise InterruptedError("The reader was stopped from outside.")
        return report, int(status)

    def end(self) -> None:
        self.process.terminate()
        with suppress(BrokenPipeError):
            self._requests.close()
        self._answers.close()
        self.process.wait()


_readers: dict[int, Reader] = {}  # by thread


def read_table(form: Format, source: Path, tab: Path, encoding: str = "") -> Reading:
    """Writes the tab-separated form to `tab`, and spills into the same folder. Raises `Unreadable`."""
    seconds = limits.TABULAR_SECONDS + limits.TABULAR_SECONDS_PER_MIB * (source.stat().st_size // 2**20)
    try:
        output, status = _own_reader().read([form.name, str(source), str(tab), encoding, str(seconds)])
    except BaseException:
        end_reader()  # or its late answer would be taken for the next table's
        raise
    if status == -signal.SIGALRM:
        raise Unreadable(f"Reading it took more than {seconds:,} seconds.")
    if status:
        raise Unreadable(f"The reader crashed on it (status {status}). It may be damaged, or not {form.value}.")
    # PostgreSQL's JSON cannot hold NUL. Escaped backslashes are set aside, lest one be taken for the start of it.
    report = orjson.loads(rb"\\".join(part.replace(rb"\u0000", b"") for part in output.split(rb"\\")))
    if "problem" in report:
        raise Unreadable(report["problem"])
    return Reading(**report)


def end_reader() -> None:
    """End this thread's reader, if it has one."""
    if reader := _readers.pop(threading.get_ident(), None):
        reader.end()


def end_idle_reader() -> None:
    reader = _readers.get(threading.get_ident())
    if reader and reader.last_used + IDLE_SECONDS <= time.monotonic():
        end_reader()


def interrupt_readers() -> None:
    """Make every thread that is in `read_table` raise InterruptedError."""
    for reader in list(_readers.values()):
        reader.process.terminate()


def _own_reader() -> Reader:
    thread = threading.get_ident()
    if thread not in _readers or _readers[thread].process.poll() is not None:
        end_reader()
        _readers[thread] = Reader()
    return _readers[thread]
