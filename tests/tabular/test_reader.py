"""The process around the readers."""

import sys
import threading

import psutil
import pytest

from apps.core import limits
from apps.tabular import reader
from apps.tabular.formats import Format
from apps.tabular.reading.tables import Unreadable
from tests.support.servers import wait_until

FAULTY_READER = """
import ctypes, os, re, runpy, signal
from apps.tabular.reading import delimited
delimited.read_delimited = lambda *_: {fault}
runpy.run_module("apps.tabular.reading", run_name="__main__")
"""
OBEDIENT_READER = """
import ctypes, os, runpy
from apps.tabular.reading import delimited
def obey(path, encoding, read=delimited.read_delimited):
    line, _, rest = path.read_text().partition("!")[2].partition(chr(10))
    if line:
        path.write_text(rest)
    table = read(path, encoding)
    exec(line)
    return table
delimited.read_delimited = obey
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


@pytest.fixture
def read_text(tmp_path, monkeypatch):
    """Reads with one process, which runs a table's first line if that starts with `!`."""

    def read_text(text):
        (tmp_path / "source").write_text(text)
        return reader.read_table(Format.DELIMITED, tmp_path / "source", tmp_path / "tab")

    reader.end_reader()
    monkeypatch.setattr(reader, "COMMAND", [sys.executable, "-c", OBEDIENT_READER])
    yield read_text
    reader.end_reader()


def reader_processes():
    children = psutil.Process().children()
    return [
        child for child in children if child.status() != psutil.STATUS_ZOMBIE and OBEDIENT_READER in child.cmdline()
    ]


@pytest.mark.parametrize("fault", ["os.abort()", "ctypes.PyDLL(None).pause()", "os.write(1, b'{half') and os._exit(3)"])
def test_tables_share_a_reader_and_a_fault_fails_only_its_own(read_text, monkeypatch, fault):
    monkeypatch.setattr(limits, "TABULAR_SECONDS", 2)
    before = read_text("a,b\n1,2\n")
    [shared] = reader_processes()

    with pytest.raises(Unreadable, match=r"crashed|seconds"):
        read_text(f"!{fault}\n1\n")

    assert (read_text("a,b\n1,2\n"), reader_processes()) == (before, [shared])


def test_nothing_of_one_table_reaches_the_next(read_text):
    read_text("!delimited.read_grid = None\nsecret\n1\n")
    assert [variable["name"] for variable in read_text("a,b\n1,2\n").variables] == ["a", "b"]


def test_a_reader_ends_when_idle_and_one_that_was_killed_is_replaced(read_text, monkeypatch):
    read_text("a\n1\n")
    reader.end_idle_reader()
    [first] = reader_processes()
    first.kill()
    # It shows as a zombie a moment before its last thread has ended.
    wait_until(lambda: reader._readers[threading.get_ident()].process.poll() is not None, "the reader to die")
    assert read_text("a\n1\n2\n").cases == 2

    monkeypatch.setattr(reader, "IDLE_SECONDS", 0)
    reader.end_idle_reader()
    assert reader_processes() == []


def test_the_server_itself_loads_no_reading_library(fresh):
    script = (
        "import sys, dataverse_py.wsgi, dataverse_py.urls, apps.operations.server\n"
        "print({'apps.tabular.tasks', 'numpy', 'openpyxl', 'pyreadstat'} & set(sys.modules))"
    )
    assert fresh.run("shell", "--no-imports", "-c", script).stdout == "{'apps.tabular.tasks'}\n"
