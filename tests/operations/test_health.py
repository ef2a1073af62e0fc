import socket

from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder

from tests.support.api import refusal


def test_a_running_server_is_healthy_to_anyone(live):
    response = live.guest.get(f"{live.url}/healthz")
    assert (response.status_code, response.json()) == (200, {"status": "OK"})
    assert live.guest.head(f"{live.url}/healthz").status_code == 200


def test_a_server_whose_database_fails_is_not_healthy(guest):
    def fail(*_):
        raise OperationalError("the connection was lost")

    with connection.execute_wrapper(fail):
        assert refusal(guest.get(f"{guest.url}/healthz"), 503) == "The database does not answer."


def failed_checks(guest, query=""):
    answer = guest.get(f"{guest.url}/readyz{query}")
    failed = {name: verdict for name, verdict in answer.json()["checks"].items() if verdict != "ok"}
    assert answer.status_code == (503 if failed else 200)
    return failed


def test_a_running_server_is_ready(live):
    checks = dict.fromkeys(["database", "migrations", "storage", "search"], "ok")
    assert live.guest.get(f"{live.url}/readyz").json() == {"status": "OK", "checks": checks}


def test_a_server_is_ready_on_a_newer_database_but_not_on_an_older_one(guest):
    recorder = MigrationRecorder(connection)
    recorder.record_applied("core", "9999_from_a_later_release")
    assert failed_checks(guest) == {}

    recorder.migration_qs.filter(app="datasets").delete()
    assert failed_checks(guest) == {"migrations": "Migrations not applied: 1. Run `dataverse-py setup`."}


def test_a_server_that_cannot_store_files_is_not_ready(guest, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    assert failed_checks(guest) == {
        "storage": "The home folder's files cannot be written to: No such file or directory."
    }


def test_a_server_without_its_solr_is_not_ready_unless_search_is_excluded(guest, settings):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        settings.SOLR_URL = f"http://127.0.0.1:{closed.getsockname()[1]}/solr/core"
        [(name, verdict)] = failed_checks(guest).items()
        assert (name, "127.0.0.1" in verdict) == ("search", False)
        assert failed_checks(guest, "?exclude=search") == {}
    assert "'solr'" in refusal(guest.get(f"{guest.url}/readyz?exclude=solr"), 400)
