import socket

import pytest

from apps.operations import balancing
from apps.operations.balancing import PAUSES, Loads


@pytest.fixture
def listener():
    """With a connection waiting."""
    with socket.create_server(("127.0.0.1", 0)) as listening, socket.create_connection(listening.getsockname()):
        yield listening


@pytest.fixture
def loads():
    loads = Loads()
    loads.report(1, 3)
    loads.report(2, 2)
    return loads


@pytest.fixture
def pauses(monkeypatch):
    monkeypatch.setattr(balancing.time, "sleep", (taken := []).append)
    return taken


@pytest.mark.parametrize(("worker", "expected"), [(1, PAUSES), (2, 0)])
def test_only_the_busier_worker_waits_and_not_for_ever(loads, listener, pauses, worker, expected):
    loads.wait_for_turn(worker, listener)
    assert len(pauses) == expected


def test_nobody_waits_for_a_worker_that_has_left(loads, listener, pauses):
    loads.leave(2)
    loads.wait_for_turn(1, listener)
    assert pauses == []


def test_nobody_waits_once_the_connection_is_taken(loads, listener, pauses):
    listener.accept()[0].close()
    loads.wait_for_turn(1, listener)
    assert pauses == []
