"""What the server makes of requests as they are written on the wire."""

import pytest

from apps.core import limits
from tests.live.wire import answer, connect
from tests.support.api import data, unique

VERSION = b"GET /api/info/version HTTP/1.1\r\nHost: test\r\n\r\n"


def send(site, written):
    with connect(site) as connection:
        connection.sendall(written)
        return answer(connection)


@pytest.mark.parametrize(
    "written",
    [
        b"GET /healthz HTTP/1.0\r\n\r\n",
        b"GET /healthz HTTP/1.1\r\n\r\n",
        b"\r\nGET /healthz HTTP/1.1\nHost: test\n\n",
        b"GET http://test/healthz#part HTTP/1.1\r\nHost: test\r\n\r\n",
        b"GET /healthz?%b HTTP/1.1\r\nHost: test\r\n\r\n" % (b"x" * (limits.REQUEST_LINE_BYTES - 22)),
    ],
    ids=["HTTP/1.0", "no host", "bare line feeds", "a whole address", "the longest line"],
)
def test_what_simple_clients_send_is_understood(live, written):
    assert send(live, written).json() == {"status": "OK"}


def test_an_address_may_be_raw_utf8(live):
    word = unique("marée")
    assert data(send(live, f"GET /api/search?q={word} HTTP/1.1\r\nHost: test\r\n\r\n".encode()))["q"] == word


@pytest.mark.parametrize(
    ("written", "status", "cause"),
    [
        (b"GET /%b HTTP/1.1\r\n\r\n" % (b"x" * limits.REQUEST_LINE_BYTES), 400, "8,190"),
        (b"GET / HTTP/1.1\r\n" + b"Name: value\r\n" * 20_000, 431, "131,072"),
        (b"POST / HTTP/1.1\r\nContent-Length: 5\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n", 400, "chunked"),
        (b"POST / HTTP/1.1\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nxx", 400, "not valid"),
        (b"POST / HTTP/1.1\r\nContent-Type: a/b\r\nContent-Type: c/d\r\n\r\n", 400, "Content-Type"),
        (b"GET healthz HTTP/1.1\r\n\r\n", 400, "slash"),
        (b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", 400, "HTTP/1.1"),
    ],
    ids=["a long line", "long headers", "two framings", "two lengths", "two types", "no slash", "HTTP/2"],
)
def test_a_bad_head_is_refused_with_its_cause(live, written, status, cause):
    refused = send(live, written)
    assert (refused.status_code, cause in refused.text) == (status, True)


def test_a_header_with_an_underscore_does_not_pose_as_the_one_with_a_hyphen(live):
    assert live.guest.get("users/:me", headers={"X-Dataverse-key": live.token}).status_code == 200
    assert live.guest.get("users/:me", headers={"X_Dataverse_key": live.token}).status_code != 200


def test_requests_sent_together_are_answered_in_turn(live):
    posted = b"POST /api/3/action/status_show HTTP/1.1\r\nHost: test\r\nContent-Length: 2\r\n\r\n{}"
    last = b"HEAD /healthz HTTP/1.1\r\nHost: test\r\nConnection: close\r\n\r\n"
    with connect(live) as connection:
        connection.sendall(VERSION + posted + VERSION + last)
        received = b"".join(iter(lambda: connection.recv(2**16), b""))
    assert (received.count(b"HTTP/1.1 200 OK"), received.endswith(b"\r\n\r\n")) == (4, True)
