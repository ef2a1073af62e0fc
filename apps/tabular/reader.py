"""Reads a file in a short-lived process, so that a crash or a hang ends there and its memory is given back."""

import os
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson

from apps.core import limits
from apps.tabular.formats import Format
from apps.tabular.reading.tables import Unreadable

COMMAND = [sys.executable, "-P", "-m", "apps.tabular.reading"]
PACKAGES = Path(__file__).parents[2]


@dataclass(frozen=True)
class Reading:
    cases: int
    variables: list[dict[str, Any]]  # each a VariableRecord as JSON
    notes: list[str]


def read_table(form: Format, source: Path, tab: Path, encoding: str = "") -> Reading:
    """Writes the tab-separated form to `tab`, and spills into the same folder. Raises `Unreadable`."""
    seconds = limits.TABULAR_SECONDS + limits.TABULAR_SECONDS_PER_MIB * (source.stat().st_size // 2**20)
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, [str(PACKAGES), os.environ.get("PYTHONPATH")])),
        "PYTHONWARNINGS": "ignore",
        "TMPDIR": str(tab.parent),
        "OPENBLAS_NUM_THREADS": "1",  # numpy would reserve memory for a thread on each core
    }
    command = [*COMMAND, form.name, str(source), str(tab), encoding, str(seconds)]
    with subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            output = process.stdout.read() if process.stdout else b""
            status = process.wait()
        finally:
            process.kill()
    if status == -signal.SIGALRM:
        raise Unreadable(f"Reading it took more than {seconds:,} seconds.")
    if status in (-signal.SIGTERM, -signal.SIGINT):
        raise InterruptedError("The reader was stopped from outside.")
    if status:
        raise Unreadable(f"The reader crashed on it (status {status}). It may be damaged, or not {form.value}.")
    # PostgreSQL's JSON cannot hold NUL. Escaped backslashes are set aside, lest one be taken for the start of it.
    report = orjson.loads(rb"\\".join(part.replace(rb"\u0000", b"") for part in output.split(rb"\\")))
    if "problem" in report:
        raise Unreadable(report["problem"])
    return Reading(**report)
