"""What only Solr needs: its schema, its address, and a site that outlives its absence."""

import socket
import subprocess
import sys
import threading
from base64 import b64encode
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import pytest

from apps.core.errors import Invalid, Unavailable
from apps.search.engines import solr_client
from apps.search.engines.interface import Document, Found, Request, Sort
from apps.search.engines.solr import SolrEngine
from apps.search.queries import AnyOf, Bool, Column, Phrase
from tests.support.api import data, refusal
from tests.support.relay import Relay
from tests.support.servers import REPOSITORY, Installation, wait_until
from tests.support.solr import BASE_URL, OUR_CONF, bare_core, new_core

SCHEMALESS = Path(__file__).parent / "schemaless"
DOCUMENT = Document(number=7, words="Red fox", exact=["01", "true"], facets={"a_l": ["2020-05-17"], "a_ss": ["A b"]})
FOR_IT = Request(
    query=Phrase(Column.WORDS, ["Red", "fox"]), filters=[AnyOf(["01"])], sort=Sort.NAME, rows=1, facets=["a_l", "a_ss"]
)
FOUND = Found(1, [(7, 0)], {"a_l": [("2020-05-17", 1)], "a_ss": [("A b", 1)]})


def set_up(folder, url):
    return Installation(folder, SOLR_URL=url).run("solr-setup")


def with_password(url):
    return url.replace("://", "://reader:hunter2%40%2F%C3%A9@")


def titles(api):
    return sorted(item["name"] for item in data(api.get("search", params={"q": "*", "type": "dataset"}))["items"])


@pytest.mark.solr
@pytest.mark.parametrize("conf", [OUR_CONF, SCHEMALESS], ids=["ours", "schemaless"])
def test_setup_installs_the_schema_once(tmp_path, conf):
    with bare_core(conf) as url:
        engine = SolrEngine(url)
        for request in (FOR_IT, Request(filters=[AnyOf(["a"])]), Request(query=AnyOf(["a", "b"]))):
            with pytest.raises(Unavailable, match="Run `dataverse-py solr-setup`"):
                engine.search(request)

        assert "Installed the schema" in set_up(tmp_path, url).stdout
        engine.write(purge=[], delete=[], add=[DOCUMENT, DOCUMENT, Document(number=8, exact=["1"])])
        again = set_up(tmp_path, url)

        assert (again.returncode, again.stdout) == (0, "Solr has the schema already.\n")
        assert engine.search(FOR_IT) == FOUND
        engine.write(purge=[AnyOf(["1", "2"])], delete=[7], add=[])
        assert engine.search(Request()).total == 0


@pytest.mark.solr
def test_setup_replaces_fields_that_solr_has_guessed(tmp_path):
    with bare_core(SCHEMALESS) as url:
        httpx.post(f"{url}/update?commit=true", json=[{"id": "1", "name": "x", "exact": "y"}]).raise_for_status()
        assert set_up(tmp_path, url).returncode == 0

        SolrEngine(url).write(purge=[], delete=[], add=[DOCUMENT])

        assert SolrEngine(url).search(FOR_IT) == FOUND


@pytest.mark.solr
def test_setup_says_when_the_core_does_not_exist(tmp_path):
    result = set_up(tmp_path, f"{BASE_URL}/absent")
    assert result.returncode == 1
    assert "no core or collection" in result.stderr


@pytest.mark.solr
def test_a_query_past_solrs_limit_on_clauses_is_the_callers_fault():
    query = Bool(should=[Phrase(Column.WORDS, [str(number)]) for number in range(600)])
    other = Bool(should=[Phrase(Column.HEADING, [str(number)]) for number in range(600)])
    with new_core() as url:
        for too_long in (Bool(must=[query, other]), Bool(should=[*query.should, *other.should])):
            with pytest.raises(Invalid, match="Use fewer words"):
                SolrEngine(url).search(Request(query=too_long, rows=1))


@pytest.mark.solr
def test_writes_go_on_without_solr_and_the_index_catches_up_when_it_is_back(fresh):
    core = urlsplit(fresh.environment["SOLR_URL"])
    with closing(Relay(core.hostname, core.port)) as relay:
        relay.open()
        fresh.environment["SOLR_URL"] = with_password(f"http://127.0.0.1:{relay.port}{core.path}")
        admin, guest = fresh.start().admin, fresh.guest
        lab = admin.create_dataverse()
        renamed, destroyed = admin.create_dataset(lab, title="Old"), admin.create_dataset(lab, title="Destroyed")
        admin.publish(renamed)
        admin.publish(destroyed)
        assert titles(guest) == ["Destroyed", "Old"]

        relay.close()
        admin.edit(renamed, title="Renamed")
        admin.publish(renamed)
        admin.publish(admin.create_dataset(lab, title="New"))
        data(admin.delete(f"datasets/{destroyed}/destroy"))
        message = refusal(guest.get("search?q=*"), 503)
        assert message == "Solr is out of reach: Connection refused. Try again shortly."

        fresh.stop()  # nor does starting need Solr
        guest = fresh.start().guest
        assert refusal(guest.get("search?q=*"), 503) == message

        relay.open()
        assert titles(guest) == ["New", "Renamed"]
    assert "Connection refused" in fresh.log
    assert "hunter2" not in fresh.log
    assert "Traceback" not in fresh.log


@pytest.mark.solr
def test_a_core_that_was_emptied_fills_again(fresh):
    admin = fresh.start().admin
    admin.create_dataset(title="Kept")
    assert titles(admin) == ["Kept"]

    SolrEngine(fresh.environment["SOLR_URL"]).clear()

    wait_until(lambda: titles(admin) == ["Kept"], "the index to fill")


@contextmanager
def answering(status, body):
    """The URL of something that is not a working Solr, and the credentials that it has been sent."""
    credentials = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            credentials.append(self.headers["Authorization"])
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/solr/core", credentials
        finally:
            server.shutdown()


@pytest.mark.parametrize(
    ("status", "body", "cause"),
    [
        (401, b"", "refuses the user name and password"),
        (502, b"<html>Bad gateway", r"an error \(HTTP 502\)"),
        (503, b'{"error": {"msg": "http://node2:8983/solr is down"}}', r"\(HTTP 503\): … is down"),
        (500, b"[]", "is not Solr"),
        (200, b"<html>Welcome", "is not Solr"),
        (200, b"{}", "is not Solr"),
    ],
)
def test_a_bad_answer_is_an_outage_that_keeps_the_password_to_itself(caplog, status, body, cause):
    caplog.set_level("DEBUG", "pysolr")
    with answering(status, body) as (url, credentials), pytest.raises(Unavailable, match=cause) as raised:
        SolrEngine(with_password(url)).search(Request())

    assert credentials == ["Basic " + b64encode("reader:hunter2@/é".encode()).decode()]
    assert url in caplog.text
    assert "hunter2" not in caplog.text + str(raised.value)


def test_a_solr_that_hangs_is_an_outage(monkeypatch):
    monkeypatch.setattr(solr_client, "SEARCH_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(Unavailable, match="does not answer in time"):
        SolrEngine(f"http://127.0.0.1:{silent.getsockname()[1]}/solr/core").search(Request())


@pytest.mark.parametrize(
    "url", ["", "127.0.0.1:8983/solr/core", "http://a:hunter2@127.0.0.1:8983", "http://a:hunter2/4@127.0.0.1/solr/core"]
)
def test_setup_names_a_missing_or_malformed_address(tmp_path, url):
    result = set_up(tmp_path, url)
    assert result.returncode == 1
    assert "SOLR_URL" in result.stderr
    assert "hunter2" not in result.stderr
    assert "Traceback" not in result.stderr


def test_the_embedded_engine_does_not_load_pysolr(tmp_path):
    script = "import sys, dataverse_py.wsgi, dataverse_py.urls, apps.search.engines as e; e.current_engine(); "
    environment = Installation(tmp_path, DATAVERSE_SECRET_KEY="key").environment
    command = [sys.executable, "-c", script + "print('pysolr' in sys.modules)"]
    assert subprocess.check_output(command, env=environment, cwd=REPOSITORY, text=True) == "False\n"
