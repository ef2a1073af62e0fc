import os
import signal

import httpx
import psutil
import pytest

from tests.live.wire import answer, connect, multipart, request, staged_files
from tests.support.api import data
from tests.support.servers import wait_until, workers

SIGNAL_AGAIN_AT_EXIT = """
import atexit, os, signal

def signal_again():
    os.kill(os.getpid(), signal.SIGTERM)
    os.write(2, b"outlived a second signal")

os.register_at_fork(after_in_child=lambda: atexit.register(signal_again))
"""


def takes_requests(site):
    try:
        return httpx.get(f"{site.url}/healthz", timeout=1, trust_env=False).is_success
    except httpx.ConnectError:  # refused at once, and not left to wait
        return False
    except httpx.TransportError:
        return True


def assert_stopped_cleanly(site):
    assert site.process.wait(90) == 0
    assert "Traceback" not in site.log
    assert "ERROR" not in site.log
    assert "is killed" not in site.log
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


def test_a_connection_that_says_nothing_does_not_hold_up_a_stop(fresh):
    fresh.environment["DATAVERSE_STALL_SECONDS"] = "600"
    fresh.start("--workers", "1", "--grace", "600")
    with connect(fresh):
        data(fresh.guest.get("info/version"))  # by when the other has been accepted
        fresh.process.terminate()
        assert_stopped_cleanly(fresh)


def background_worker(site):
    """The one child that closes the listening socket."""
    master = psutil.Process(site.process.pid)
    [worker] = wait_until(
        lambda: [child for child in master.children() if child.pid not in workers(site)], "the background worker"
    )
    return worker


def run_in_every_process(site, code):
    folder = site.home.parent / "startup"
    folder.mkdir()
    (folder / "sitecustomize.py").write_text(code)
    site.environment["PYTHONPATH"] = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT], ids=["SIGTERM", "SIGINT"])
def test_a_stop_reaches_workers_that_are_still_starting(fresh, how):
    run_in_every_process(fresh, "import os, time; os.register_at_fork(after_in_child=lambda: time.sleep(1))")
    fresh.launch("--workers", "1", "--grace", "600")
    wait_until(lambda: len(psutil.Process(fresh.process.pid).children()) == 2, "both workers to be forked")

    fresh.process.send_signal(how)

    assert_stopped_cleanly(fresh)


def test_a_background_worker_that_cannot_stop_is_killed_and_not_left_behind(fresh):
    fresh.start("--workers", "1")
    worker = background_worker(fresh)
    worker.suspend()

    fresh.process.terminate()

    assert fresh.process.wait(90) == 0
    assert "The background worker did not stop within 5 seconds, and is killed." in fresh.log
    assert not psutil.pid_exists(worker.pid)


def test_ctrl_c_stops_every_process(fresh):
    fresh.start("--workers", "1")
    data(fresh.guest.get("info/version"))

    os.killpg(fresh.process.pid, signal.SIGINT)  # as a terminal does

    assert_stopped_cleanly(fresh)


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT], ids=["SIGTERM", "SIGINT"])
def test_stopping_writes_the_counts_of_the_last_downloads(fresh, how):
    dataset = fresh.start().admin.create_dataset()
    file = fresh.admin.add_file(dataset)
    fresh.admin.publish(dataset)
    fresh.admin.close()
    for _ in range(6):
        fresh.guest.get(f"access/datafile/{file}", headers={"Connection": "close"}).raise_for_status()

    fresh.process.send_signal(how)

    assert_stopped_cleanly(fresh)
    assert data(fresh.start().admin.get(f"files/{file}/downloadCount"))["message"] == "6"


def test_a_second_signal_does_not_cut_short_a_worker_that_is_ending(fresh):
    run_in_every_process(fresh, SIGNAL_AGAIN_AT_EXIT)
    data(fresh.start("--workers", "1").guest.get("info/version"))

    fresh.process.terminate()

    assert_stopped_cleanly(fresh)
    assert "outlived a second signal" in fresh.log


def test_a_request_that_outlasts_the_grace_is_cut_off_and_a_server_alone_sweeps_up_after_it(fresh):
    fresh.environment["DATAVERSE_SITE_URL"] = "http://127.0.0.1"
    dataset = fresh.start("--no-worker", "--grace", "1").admin.create_dataset()
    with connect(fresh) as connection:
        connection.sendall(request(fresh, "POST", f"datasets/{dataset}/add", multipart(b"x" * 3 * 2**20))[:-999])
        [left] = wait_until(lambda: staged_files(fresh), "the upload to begin")
        fresh.process.terminate()
        assert fresh.process.wait(25) == 0  # less than the default grace
    left.touch()  # as it stays if the server is killed before it can remove it
    os.utime(left, (0, 0))

    assert fresh.start("--no-worker").admin.version(dataset)["files"] == []
    wait_until(lambda: not left.exists(), "the server to remove the upload")
