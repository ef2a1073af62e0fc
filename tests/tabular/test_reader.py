"""The process around the readers."""

import sys

import pytest

from apps.core import limits
from apps.tabular import reader
from apps.tabular.formats import Format
from apps.tabular.reading.tables import Unreadable

FAULTY_READER = """
import ctypes, os, re, runpy, signal
from apps.tabular.reading import delimited
delimited.read_delimited = lambda *_: {fault}
runpy.run_module("apps.tabular.reading", run_name="__main__")
"""


@pytest.fixture
def read_with(tmp_path, monkeypatch):
    def read_with(fault):
        reader.end_reader()
        monkeypatch.setattr(reader, "COMMAND", [sys.executable, "-c", FAULTY_READER.format(fault=fault)])
        (tmp_path / "source").write_text("a,b\n1,2\n")
        return reader.read_table(Format.DELIMITED, tmp_path / "source", tmp_path / "tab")

    yield read_with
    reader.end_reader()


def test_a_crash_is_a_reason(read_with):
    with pytest.raises(Unreadable, match="crashed"):
        read_with("os.abort()")


def test_a_hang_in_native_code_is_cut_short(read_with, monkeypatch):
    monkeypatch.setattr(limits, "TABULAR_SECONDS", 1)
    with pytest.raises(Unreadable, match="more than 1 seconds"):
        read_with("ctypes.PyDLL(None).pause()")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits a process's address space")
def test_memory_is_capped(read_with):
    with pytest.raises(Unreadable, match="bytes of memory"):
        read_with(f"bytes({limits.TABULAR_MEMORY_BYTES})")


def test_being_stopped_is_not_held_against_the_file(read_with):
    with pytest.raises(InterruptedError):
        read_with("signal.raise_signal(signal.SIGTERM)")


def test_the_server_itself_loads_no_reading_library(fresh):
    script = (
        "import sys, dataverse_py.wsgi, dataverse_py.urls, apps.operations.server\n"
        "print({'apps.tabular.tasks', 'numpy', 'openpyxl', 'pyreadstat'} & set(sys.modules))"
    )
    assert fresh.run("shell", "--no-imports", "-c", script).stdout == "{'apps.tabular.tasks'}\n"
