"""One connection at a time, served in this process by an application that the test gives."""

import asyncio
import socket
from contextlib import ExitStack

import h11
import pytest

from apps.operations.serving import connections, heads, sockets
from apps.operations.serving.bodies import Body
from apps.operations.serving.connections import Connection, Site
from apps.operations.serving.loads import Loads
from apps.operations.serving.transfers import Transfers

LAST = b"GET /last HTTP/1.1\r\nConnection: close\r\n\r\n"


def echo(environ, start_response):
    content = b"<%b>" % environ["wsgi.input"].read()
    start_response("200 OK", [("Content-Length", str(len(content)))])
    return [content]


def site_of(application, transfers=10):
    return Site(application, lambda environ: True, Transfers(Loads(), 0, transfers, transfers))


@pytest.fixture
def ask():
    """Sends the bytes on a new connection, and gives the client's socket and the task that serves it."""
    with ExitStack() as opened, socket.create_server(("127.0.0.1", 0)) as listener:

        def ask(site, written):
            client = opened.enter_context(socket.create_connection(listener.getsockname(), timeout=10))
            client.sendall(written)
            return client, asyncio.create_task(Connection(site, *listener.accept()).serve())

        yield ask


def read_all(client):
    with client:
        return b"".join(iter(lambda: client.recv(2**16), b""))


def exchange(ask, site, written):
    async def run():
        client, serving = ask(site, written)
        return (await asyncio.gather(asyncio.to_thread(read_all, client), serving))[0]

    return asyncio.run(run())


@pytest.mark.parametrize(
    "rest", [b"Content-Length: 2\r\n\r\nab", b"Transfer-Encoding: chunked\r\n\r\n2\r\nab\r\n0\r\n\r\n"]
)
def test_an_offer_to_upgrade_is_passed_over(ask, rest):
    """Java's client makes one with every request. With no room for a transfer, it shows that this is none."""
    written = b"POST / HTTP/1.1\r\nConnection: Upgrade\r\nUpgrade: h2c\r\n" + rest + LAST
    received = exchange(ask, site_of(echo, transfers=0), written)
    assert (received.count(b"200 OK"), b"<ab>" in received, b"keep-alive" in received) == (2, True, True)


def test_a_line_break_after_a_body_does_not_spoil_the_next_request(ask):
    received = exchange(ask, site_of(echo), b"POST / HTTP/1.1\r\nContent-Length: 2\r\n\r\nab\r\n" + LAST)
    assert received.count(b"200 OK") == 2


def test_an_idle_connection_is_kept_for_longer_than_clients_and_proxies_keep_it(ask, monkeypatch):
    """Whoever closes first must be the one who would send next. nginx waits for 60 seconds, and httpx for 5."""
    waits, readable = [], sockets.readable

    async def hurried(client, seconds):
        waits.append(seconds)
        return await readable(client, 0.2)

    monkeypatch.setattr(sockets, "readable", hurried)
    assert exchange(ask, site_of(echo), b"GET / HTTP/1.1\r\n\r\n").count(b"200 OK") == 1
    assert waits[-1] > 65


def test_a_bad_head_is_refused_also_for_the_method_head(ask):
    assert exchange(ask, site_of(echo), b"HEAD healthz HTTP/1.1\r\n\r\n").startswith(b"HTTP/1.1 400")


@pytest.mark.parametrize(("more", "status"), [(0, b"200"), (1, b"431")])
def test_the_number_of_headers_is_limited(ask, more, status):
    fields = b"".join(b"x%d: y\r\n" % number for number in range(heads.MOST_HEADERS + more))
    assert exchange(ask, site_of(echo), b"GET / HTTP/1.0\r\n%b\r\n" % fields).split()[1] == status


def test_tiny_chunks_are_parsed_a_few_at_a_time():
    protocol = h11.Connection(h11.SERVER)
    heads.parse_head(protocol, b"POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n")
    protocol.receive_data(b"1\r\nx\r\n" * 5000 + b"0\r\n\r\n")
    with socket.socket() as unconnected:
        body = Body(unconnected, protocol, None)
        assert not body.is_whole
        assert (body.read(6000), body.is_whole) == (b"x" * 5000, True)


@pytest.mark.parametrize("stopped", [False, True])
def test_a_stream_that_only_a_close_ends_is_reset_unless_it_is_whole(ask, stopped):
    """nginx speaks HTTP/1.0 to its upstream by default."""

    def long(environ, start_response):
        start_response("200 OK", [])
        return (b"x" * 2**16 for _ in range(400))

    async def run():
        client, serving = ask(site_of(long), b"GET / HTTP/1.0\r\n\r\n")
        await asyncio.to_thread(client.recv, 1)
        if stopped:
            serving.cancel()
        return (await asyncio.gather(asyncio.to_thread(read_all, client), serving, return_exceptions=True))[0]

    received = asyncio.run(run())
    assert isinstance(received, ConnectionResetError) if stopped else received.count(b"x") == 400 * 2**16


def test_unread_whole_answers_make_room_for_new_ones(ask, monkeypatch):
    size = 2**23
    monkeypatch.setattr(connections, "UNREAD_BYTES", 5 * size // 2)

    class Whole(list):
        streaming = False

    def whole(environ, start_response):
        start_response("200 OK", [])
        return Whole([b"x" * size])

    async def run():
        site, clients = site_of(whole), []
        for _ in range(3):
            clients.append(ask(site, b"GET / HTTP/1.0\r\n\r\n"))
            await asyncio.to_thread(clients[-1][0].recv, 1)
            await asyncio.sleep(0.3)  # until the kernel takes no more
        return [(await asyncio.to_thread(read_all, client)).count(b"x") == size for client, _ in clients]

    assert asyncio.run(run()) == [False, True, True]
