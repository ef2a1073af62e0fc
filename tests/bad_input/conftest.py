import os
import socket

import pytest

from tests.permissions.test_routes import world  # noqa: F401


@pytest.fixture
def examples():
    """How many times the usual number of requests to generate."""
    return int(os.environ.get("DATAVERSE_TEST_EXAMPLES", "1"))


@pytest.fixture(autouse=True)
def no_other_host(monkeypatch):
    """A generated address must never be looked up, let alone called."""
    resolve, asked = socket.getaddrinfo, []

    def loopback_only(host, *more, **options):
        if host not in ("127.0.0.1", "localhost"):
            asked.append(host)
            raise socket.gaierror
        return resolve(host, *more, **options)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    yield
    assert asked == []
