"""Every route that streams. They are found by trying each row of the permission table, which every route must have."""

import socket
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import httpx
import pytest

from tests.keeping.reads import furnish, name_of
from tests.permissions.table import all_rows
from tests.permissions.test_routes import rolled_back
from tests.streams.forcing import force_streams
from tests.support.files import describe
from tests.support.servers import Installation, installation

CARELESS = {"method": "GET", "path": "/careless", "headers": {}, "content": "", "caller": "guest"}
# Those in which the fault was first seen, and one of each other kind. They show that the search finds streams.
KNOWN = (
    "/api/datasets/",
    "/files",
    "OAI_ORE",
    "/api/1/datasets/",
    "package_show",
    "/oai",
    "/api/access/",
    "/download/",
)


def test_no_stream_needs_a_cursor_or_a_transaction_between_its_pieces(world, db, monkeypatch):
    """Writes too. A stream that did would fail here, since the request layer ends both after each piece."""
    force_streams(monkeypatch.setattr)
    statuses = {}
    for row in all_rows():
        if row.allowed:
            with rolled_back():
                caller = "superuser" if "superuser" in row.allowed else min(row.allowed)
                statuses[row.call, row.status] = row.send(world.callers[caller], world.names).status_code
    assert {call: got for (call, expected), got in statuses.items() if got != expected} == {}


@pytest.fixture
def sites(tmp_path):
    """The reads, a server of one worker whose streams can be stalled, and a second server that makes the changes."""
    with installation(tmp_path, DATAVERSE_SITE_URL="http://127.0.0.1:8080", DATAVERSE_RATE_LIMIT="off") as editing:
        reads = [read for read in furnish(editing) if "/api-token" not in read["path"]]
        (tmp_path / "second").mkdir()
        settings = {"DJANGO_SETTINGS_MODULE": "tests.streams.settings"}
        streaming = Installation(tmp_path / "second", **editing.environment | settings)
        try:
            yield reads, streaming.launch("--workers", "1", "--no-worker"), editing.start("--workers", "1")
        finally:
            streaming.stop()


def begin(site, read, **headers):
    """Gives the connection and the answer, of which only the head is read."""
    connection = HTTPConnection(urlsplit(site.url).netloc, timeout=90)
    connection.connect()
    connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**16)
    connection.request(read["method"], read["path"], read["content"].encode(), read["headers"] | headers)
    return connection, connection.getresponse()


def middle_of(site, read):
    """The piece that makes the stream's first query, or else its middle one. None for an answer that is no stream."""
    connection, answer = begin(site, read)
    with closing(connection):
        marks = answer.read()
    return (marks.find(b"q") + 1 or len(marks) // 2 or 1) if answer.getheader("X-Streamed") and marks else None


def stall(site, read, after):
    connection, answer = begin(site, read, **{"X-Stall-After": str(after)})
    assert answer.read(after + 1).endswith(b"\0")
    return closing(connection)


def test_after_a_stream_is_stalled_or_cut_the_worker_sees_a_restriction_made_meanwhile(sites):
    reads, streaming, editing = sites
    dataset = editing.admin.create_dataset()
    once_each = {(read["method"], read["path"], read["content"]): read for read in reversed(reads)}.values()
    streams = [(read, middle) for read in once_each if (middle := middle_of(streaming, read))]
    assert [part for part in KNOWN if not any(part in read["path"] for read, _ in streams)] == []
    files = [editing.admin.add_file(dataset, f"{n}.txt", b"%d" % n) for n in range(len(streams) + 1)]
    editing.admin.publish(dataset)

    with httpx.Client(base_url=f"{streaming.url}/api/", trust_env=False, timeout=90) as guest:
        for (read, middle), file in zip([(CARELESS, 1), *streams], files, strict=True):
            with stall(streaming, read, middle):
                begin(streaming, read, **{"X-Stall-After": "1"})[0].close()  # another hangs up at once
                seen = [guest.head(f"access/datafile/{file}").status_code]
                describe(editing.admin, file, restrict=True)
                editing.admin.publish(dataset)
                seen.append(guest.head(f"access/datafile/{file}").status_code)
            seen.append(guest.head(f"access/datafile/{file}").status_code)
            assert seen == [200, 403, 403], name_of(read)
    assert "Traceback" not in streaming.log
