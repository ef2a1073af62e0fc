"""The embedded engine hands Tantivy no damaged file, and keeps counts only for the commit that they are of."""

import errno
import os
from pathlib import Path

import pytest
import tantivy

from apps.core.errors import Unavailable
from apps.search.engines import counts, embedded, integrity
from apps.search.engines import folder as folders
from apps.search.engines.embedded import EmbeddedEngine
from apps.search.engines.interface import Document, Found, Request
from apps.search.queries import AnyOf, Column, Phrase

REQUEST = Request(query=Phrase(Column.WORDS, ["red", "fox"]), rows=5, facets=["den"])
EMPTY = Found(0, [], {"den": []}, is_lost=True)


def fill(engine):
    foxes = [
        Document(number=n, words=f"red fox {n}", exact=[f"k/{n}"], facets={"den": [f"d{n % 3}"]}) for n in range(99)
    ]
    engine.write(purge=[], delete=[], add=foxes)
    engine.write(purge=[], delete=[0], add=[])


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "index"


@pytest.fixture
def engine(folder, monkeypatch):
    monkeypatch.setattr(folders, "RECHECK_SECONDS", 0)
    engine = EmbeddedEngine(folder)
    engine.clear()
    fill(engine)
    assert engine.search(REQUEST).total == 98
    return engine


def overwrite(path, at, content):
    """In place, so that whoever has the file mapped sees it."""
    before = path.stat().st_ctime_ns
    while path.stat().st_ctime_ns == before:  # the clock of file times is coarse
        with path.open("r+b") as file:
            file.seek(at)
            file.write(content)


HARM = {
    "half zeroed": lambda path: overwrite(path, 0, bytes(path.stat().st_size // 2)),
    "first byte changed": lambda path: overwrite(path, 0, bytes([path.read_bytes()[0] ^ 1])),
    "end zeroed": lambda path: overwrite(path, path.stat().st_size - 20, bytes(20)),
    "cut": lambda path: os.truncate(path, path.stat().st_size // 2),
    "emptied": lambda path: os.truncate(path, 0),
    "missing": Path.unlink,
}


@pytest.mark.parametrize("harm", HARM)
@pytest.mark.parametrize("pattern", [*(f"*.{one}" for one in integrity.EXTENSIONS), "*.del", "meta.json"])
def test_damage_is_noticed_and_set_aside(engine, folder, pattern, harm):
    [path] = folder.glob(pattern)
    HARM[harm](path)
    restarted, files = EmbeddedEngine(folder), {one.name for one in folder.iterdir()}
    assert engine.search(REQUEST) == restarted.search(REQUEST) == EMPTY
    with pytest.raises(Unavailable, match="damaged"):
        fill(engine)
    restarted.clear()
    fill(restarted)
    assert engine.search(REQUEST).total == 98
    assert {one.name for one in folder.with_name("index.damaged").iterdir()} == files


def test_an_intact_index_is_not_set_aside(engine, folder):
    engine.clear()
    assert not folder.with_name("index.damaged").exists()


def test_a_file_is_read_once(engine, monkeypatch):
    monkeypatch.setattr(integrity, "_matches_checksum", lambda *arguments: pytest.fail("It was read again."))
    assert engine.search(REQUEST).total == 98


def panic(*arguments):
    raise type("PanicException", (BaseException,), {})("index out of bounds")


def test_a_panic_on_an_intact_index_fails_only_that_search(engine, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(embedded, "_search", panic)
        with pytest.raises(Unavailable, match="This search failed"):
            engine.search(REQUEST)
    assert engine.search(REQUEST).total == 98


def test_a_panic_has_the_files_read_again_for_damage_that_left_no_trace(engine, monkeypatch):
    monkeypatch.setattr(integrity, "_matches_checksum", lambda path, size: path.suffix != ".idx")
    monkeypatch.setattr(embedded, "_search", panic)
    assert engine.search(REQUEST) == EMPTY


@pytest.mark.parametrize(
    "error",
    [OSError(errno.EMFILE, "Too many"), ValueError("An IO error occurred: 'Too many open files (os error 24)'")],
)
def test_a_lack_of_descriptors_is_not_taken_for_damage(engine, folder, monkeypatch, error):
    class Failing:
        def open(self):
            raise error

    monkeypatch.setattr(tantivy, "Index", Failing)
    with pytest.raises(Unavailable, match="Too many open files"):
        EmbeddedEngine(folder).search(REQUEST)


def test_files_that_a_writer_replaces_meanwhile_are_not_taken_for_damage(engine, folder, monkeypatch):
    listed = folders.segment_files

    def overtaken(commit):
        monkeypatch.setattr(folders, "segment_files", listed)
        fill(engine)
        return listed(commit)

    monkeypatch.setattr(folders, "segment_files", overtaken)
    assert EmbeddedEngine(folder).search(REQUEST).total == 98


def test_facets_are_counted_once_for_a_commit_and_a_filter(engine, folder, monkeypatch):
    first = engine.search(REQUEST)
    with monkeypatch.context() as patch:
        patch.setattr(embedded, "_facets", lambda *arguments: pytest.fail("They were counted again."))
        assert engine.search(REQUEST) == first
    narrowed = Request(query=REQUEST.query, filters=[AnyOf(["k/1"])], facets=["den"])
    assert engine.search(narrowed).facets == {"den": [("d1", 1)]}
    EmbeddedEngine(folder).write(purge=[], delete=[1], add=[])
    assert (engine.search(REQUEST).total, engine.search(narrowed).facets) == (97, {"den": []})


def test_the_counts_that_were_used_longest_ago_give_way(monkeypatch):
    monkeypatch.setattr(counts, "MOST_BYTES", 3 * counts.ENTRY_BYTES)
    cache, found = counts.CountCache(), Found(1, [], {})
    for key in (b"a", b"b"):
        cache.put(key, found)
    cache.get(b"a")
    cache.put(b"c", found)
    assert [cache.get(key) for key in (b"a", b"b", b"c")] == [found, None, found]
