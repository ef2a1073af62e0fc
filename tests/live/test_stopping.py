import os
import signal

import httpx
import pytest

from tests.live.wire import answer, connect, multipart, request, staged_files
from tests.support.api import data
from tests.support.servers import wait_until


def takes_requests(site):
    try:
        return httpx.get(f"{site.url}/healthz", timeout=1, trust_env=False).is_success
    except httpx.TransportError:
        return False


def assert_stopped_cleanly(site):
    assert site.process.wait(90) == 0
    assert "Traceback" not in site.log
    assert "ERROR" not in site.log
    with pytest.raises(ProcessLookupError):  # no worker is left
        os.killpg(site.process.pid, 0)


def test_sigterm_lets_an_upload_finish_and_then_stops_every_process(fresh):
    fresh.start("--workers", "1")
    content = b"x" * 3 * 2**20
    dataset = fresh.admin.create_dataset()
    fresh.admin.close()
    upload = request(fresh, "POST", f"datasets/{dataset}/add", multipart(content))
    with connect(fresh) as connection:
        connection.sendall(upload[:-999])
        wait_until(lambda: staged_files(fresh), "the upload to begin")

        fresh.process.terminate()

        wait_until(lambda: not takes_requests(fresh), "the server to take no new requests")
        connection.sendall(upload[-999:])
        file = data(answer(connection))["files"][0]["dataFile"]["id"]
    assert_stopped_cleanly(fresh)
    assert fresh.start().admin.get(f"access/datafile/{file}").content == content


def test_ctrl_c_stops_every_process(fresh):
    fresh.start("--workers", "1")
    data(fresh.guest.get("info/version"))

    os.killpg(fresh.process.pid, signal.SIGINT)  # as a terminal does

    assert_stopped_cleanly(fresh)
