"""The server behind a real PgBouncer, and what its health checks say when the database stalls."""

import signal
from contextlib import closing

import psycopg2
import pytest

from tests.support.api import data, refusal
from tests.support.pooler import pooler_before
from tests.support.postgres import own_postgres
from tests.support.servers import Installation, wait_until

CAUSE = "connection pooler in transaction or statement mode"


@pytest.fixture(scope="module")
def postgres():
    with own_postgres() as postgres:
        yield postgres


@pytest.fixture(scope="module")
def pooled(postgres, tmp_path_factory):
    """A running site, whose pooler is in session mode."""
    with pooler_before(postgres.url, pool_mode="session") as pooler:
        site = Installation(tmp_path_factory.mktemp("pooled"), pooler.url)
        site.pooler = pooler
        try:
            yield site.start()
        finally:
            site.stop()


def readiness(site):
    return site.guest.get(f"{site.url}/readyz", timeout=30)


def wait_until_ready(site):
    wait_until(lambda: all(readiness(site).is_success for _ in range(10)), "the server to be ready")


def test_session_mode_works(pooled):
    dataset = pooled.admin.create_dataset(title="Pooled tides")
    pooled.admin.publish(dataset)
    wait_until(lambda: data(pooled.guest.get("search", params={"q": "pooled"}))["total_count"], "the search")
    assert {readiness(pooled).status_code for _ in range(20)} == {200}


@pytest.mark.parametrize(
    ("command", "settings"),
    [
        ("serve --port 0", {"pool_mode": "transaction"}),
        ("serve --port 0", {"pool_mode": "transaction", "server_round_robin": 1, "min_pool_size": 4}),
        ("setup", {"pool_mode": "statement"}),
        ("worker", {"pool_mode": "transaction", "default_pool_size": 1}),
    ],
)
def test_nothing_that_takes_locks_starts_where_sessions_are_shared(postgres, pooled, command, settings):
    with pooler_before(postgres.url, **settings) as pooler:
        ended = Installation(pooled.home.parent, pooler.url).run(*command.split(), timeout=60)
    assert ended.returncode == 1
    assert CAUSE in ended.stderr
    assert "Traceback" not in ended.stderr


def test_a_locked_table_makes_the_server_unready_and_the_checks_still_answer(postgres, pooled):
    with closing(psycopg2.connect(postgres.url)) as other:
        other.cursor().execute("LOCK TABLE core_siterevision")
        assert readiness(pooled).json()["checks"]["database"] == "It does not answer in time."
    wait_until_ready(pooled)


def test_a_silent_database_makes_the_server_unhealthy(pooled):
    pooled.pooler.process.send_signal(signal.SIGSTOP)
    try:
        assert refusal(pooled.guest.get(f"{pooled.url}/healthz", timeout=30), 503) == "The database does not answer."
    finally:
        pooled.pooler.process.send_signal(signal.SIGCONT)
    wait_until_ready(pooled)


def test_a_change_to_transaction_mode_makes_the_server_unready(pooled):
    pooled.pooler.configure(pool_mode="transaction")
    wait_until(lambda: not readiness(pooled).is_success, "the pooler to reload")
    for answer in (readiness(pooled) for _ in range(20)):
        assert (answer.status_code, CAUSE in answer.json()["checks"]["database"]) == (503, True)

    pooled.pooler.configure(pool_mode="session")
    wait_until(lambda: readiness(pooled).json()["checks"]["database"] == "ok", "the pooler to reload")
