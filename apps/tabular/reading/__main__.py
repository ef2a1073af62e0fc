"""The reader's process. Given `FORMAT SOURCE TAB ENCODING SECONDS`, it writes TAB and prints the description as JSON.

With no arguments it takes one such list on each line of its input, as JSON, and answers each with two lines: the
description, and an exit status. It loads the libraries once and forks for every table, so it never holds any of one.
"""

import gc
import json
import os
import resource
import signal
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

import orjson

from apps.core import limits
from apps.tabular.formats import Format
from apps.tabular.reading.describing import describe
from apps.tabular.reading.tables import Table, Unreadable

MODULES = {Format.DELIMITED: "delimited", Format.EXCEL: "excel"}  # the other formats are in `statistical`
STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)


def open_table(form: Format, path: Path, encoding: str) -> Table:
    """Each library is loaded only for its own format."""
    if form is Format.DELIMITED:
        from apps.tabular.reading.delimited import read_delimited

        return read_delimited(path, encoding)
    if form is Format.EXCEL:
        from apps.tabular.reading.excel import read_excel

        return read_excel(path, encoding)
    from apps.tabular.reading.statistical import read_spss, read_spss_portable, read_stata

    if form is Format.SPSS_PORTABLE:
        return read_spss_portable(path)
    return read_stata(path, encoding) if form is Format.STATA else read_spss(path, encoding)


def report(form: Format, source: Path, tab_path: Path, encoding: str) -> dict[str, Any]:
    try:
        table = open_table(form, source, encoding)
        with tab_path.open("w", encoding="utf-8", errors="replace", newline="") as tab:
            cases, variables = describe(table, tab)
    except Unreadable as error:
        return {"problem": str(error)}
    except MemoryError:
        return {"problem": f"Reading it takes more than {limits.TABULAR_MEMORY_BYTES:,} bytes of memory."}
    except Exception as error:
        if isinstance(error, OSError) and error.errno:
            return {"problem": f"The server could not finish reading it: {error.strerror}."}
        # A library's own message may quote the data.
        return {"problem": f"It is damaged, or is not {form.value} ({type(error).__name__})."}
    return {"cases": cases, "variables": variables, "notes": table.notes}


def confine(seconds: int) -> None:
    """The kernel holds these limits, so they work on native code and with the worker gone."""
    signal.alarm(seconds)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError, OSError):  # macOS has no such limit, and an operator may have set a lower one
        resource.setrlimit(resource.RLIMIT_AS, (limits.TABULAR_MEMORY_BYTES, limits.TABULAR_MEMORY_BYTES))
    threading.Thread(target=end_with_worker, daemon=True).start()


def end_with_worker() -> None:
    os.read(sys.stdin.fileno(), 1)  # the worker writes nothing meanwhile, and holds the pipe open while it lives
    os._exit(1)


def print_report(name: str, source: str, tab: str, encoding: str, seconds: str) -> None:
    confine(int(seconds))
    tempfile.tempdir = str(Path(tab).parent)
    gc.set_threshold(100_000)  # rows hold no cycles, and searching them for some is slow
    sys.stdout.buffer.write(orjson.dumps(report(Format[name], Path(source), Path(tab), encoding)))
    sys.stdout.buffer.flush()


def serve_worker() -> None:
    for stop in STOP_SIGNALS:
        signal.signal(stop, lambda *_: sys.exit())
    for line in sys.stdin.buffer:
        arguments = json.loads(line)
        import_module(f"apps.tabular.reading.{MODULES.get(Format[arguments[0]], 'statistical')}")
        child = os.fork()
        if not child:
            read_and_exit(arguments)
        try:
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        except SystemExit:
            with suppress(ProcessLookupError):
                os.kill(child, signal.SIGKILL)
            raise
        with suppress(BrokenPipeError):  # the worker is gone, and so the input ends
            os.write(sys.stdout.fileno(), b"\n%d\n" % status)


def read_and_exit(arguments: list[str]) -> NoReturn:
    try:
        for stop in STOP_SIGNALS:
            signal.signal(stop, signal.SIG_DFL)
        print_report(*arguments)
        os._exit(0)
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(1)  # never back into the loop


if __name__ == "__main__":
    os.nice(10)
    if sys.argv[1:]:
        print_report(*sys.argv[1:])
    else:
        serve_worker()
