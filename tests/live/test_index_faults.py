"""A real server searches beside a long write, and outlives damage to its index."""

import os
import sqlite3
from contextlib import closing

import httpx
import pytest

from tests.support.search import ids, published, search
from tests.support.servers import installation, wait_until, workers


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with installation(tmp_path_factory.mktemp("index"), SOLR_URL="", DATAVERSE_RATE_LIMIT="off") as site:
        yield site.start()


@pytest.mark.only_on("sqlite")
def test_a_search_is_answered_while_a_write_holds_the_database(site):
    dataset = published(site.admin, title="Locked")
    assert ids(site.guest, "locked") == [dataset]
    with closing(sqlite3.connect(site.home / "db.sqlite3", timeout=60, isolation_level=None)) as database:
        while True:  # until the worker has not come in between
            database.execute("UPDATE core_event SET pending = 1 WHERE subject_id = ?", [dataset])
            database.execute("BEGIN IMMEDIATE")
            if database.execute("SELECT 1 FROM core_event WHERE pending AND subject_id = ?", [dataset]).fetchone():
                break
            database.execute("ROLLBACK")
        answer = search(site.guest, "locked")
        assert (answer["total_count"], answer["index_catching_up"]) == (1, True)
        assert httpx.get(site.url).status_code == 200
    wait_until(lambda: "index_catching_up" not in search(site.guest), "the index to catch up")


def zero_half(path):
    with path.open("r+b") as file:
        file.write(bytes(path.stat().st_size // 2))


@pytest.mark.parametrize(
    ("pattern", "harm"),
    [("*.idx", zero_half), ("*.term", zero_half), ("*.fast", zero_half), ("*.idx", lambda path: os.truncate(path, 0))],
    ids=["idx", "term", "fast", "emptied"],
)
def test_damage_while_running_kills_no_worker(site, pattern, harm):
    published(site.admin)
    expected, before = ids(site.guest), workers(site)
    for path in (site.home / "index").glob(pattern):
        harm(path)
    wait_until((site.home / "index.damaged").exists, "the index to be set aside")
    wait_until(lambda: httpx.get(f"{site.url}/readyz").status_code == 200, "the server to be ready")
    assert (ids(site.guest, show_facets=True), workers(site)) == (expected, before)
    (site.home / "index.damaged").rename(site.home / f"seen-{len(expected)}")


def test_reindex_starts_anew_on_a_damaged_index(site):
    published(site.admin)
    expected = ids(site.guest)
    site.stop()
    for path in (site.home / "index").glob("*.idx"):
        zero_half(path)
    ran = site.run("reindex")
    assert (ran.returncode, ran.stdout) == (0, f"The index holds {len(expected)} documents.\n")
    assert ids(site.start().guest) == expected
