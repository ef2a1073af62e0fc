"""Requests alternate between two servers that share PostgreSQL, Solr and S3, and nothing else."""

import signal
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.live.test_parallel_curation import *  # noqa: F403  (they run again here, with this module's `live`)
from tests.live.test_parallel_writes import *  # noqa: F403
from tests.operations.test_commands import complaint
from tests.support.api import PASSWORD, data, refusal, unique
from tests.support.bodies import dataset_body
from tests.support.hosts import two_hosts
from tests.support.servers import wait_until

pytestmark = pytest.mark.solr


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    with two_hosts(tmp_path_factory.mktemp("hosts")) as hosts:
        yield hosts


def on_both(call):
    return [call(), call()]


def found(api, word):
    return data(api.get("search", params={"q": word, "type": "dataset"}))["total_count"]


def add_table(live):
    return live.admin.add_file(live.admin.create_dataset(), "table.csv", b"depth,salt\n1,2\n3,4\n")


def wait_for_description(live, file):
    wait_until(lambda: live.admin.get(f"access/datafile/{file}/metadata/ddi").is_success, "a worker to read the table")


def test_workers_on_other_hosts_do_the_background_work(live):
    wait_for_description(live, add_table(live))
    assert [len(psutil.Process(server.process.pid).children()) for server in live.servers] == [1, 1]


def test_neither_server_shows_what_the_other_has_outdated(live):
    before, after = unique("before"), unique("after")
    dataset = live.admin.create_dataset(title=before)
    live.admin.publish(dataset)
    export = f"datasets/export?exporter=ddi&persistentId={live.admin.pid(dataset)}"
    assert on_both(lambda: before in live.guest.get(export).text) == [True, True]

    live.admin.edit(dataset, title=after)
    live.admin.publish(dataset)
    live.admin.set_setting(":ApiTermsOfUse", after)

    assert on_both(lambda: after in live.guest.get(export).text) == [True, True]
    assert on_both(lambda: after in live.guest.get("info/apiTermsOfUse").text) == [True, True]
    assert on_both(lambda: found(live.guest, after)) + on_both(lambda: found(live.guest, before)) == [1, 1, 0, 0]


def test_a_token_and_a_session_hold_on_both_servers(live):
    user = live.admin.create_user(password=PASSWORD)
    name, browser = user.identifier[1:], live.guest.using(None)
    asking = f"builtin-users/{name}/api-token?password={PASSWORD}"
    assert on_both(lambda: data(live.guest.get(asking))["message"]) == [user.token] * 2

    browser.get(f"{live.url}/login")
    form = {"username": name, "password": PASSWORD, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    assert browser.post(f"{live.url}/login", data=form).is_redirect
    assert on_both(lambda: browser.get(f"{live.url}/account").status_code) == [200, 200]
    assert live.guest.get(f"{live.url}/account").status_code != 200


def test_wrong_passwords_are_counted_over_both_servers(live):
    guess = f"builtin-users/{unique('nobody')}/api-token?password=wrong"
    assert [live.guest.get(guess).status_code for _ in range(12)] == [400] * 10 + [429] * 2


@pytest.mark.parametrize(
    ("command", "variable"),
    [
        (["serve", "--port", 0], "DATAVERSE_SECRET_KEY"),
        (["serve", "--port", 0], "DATAVERSE_S3_BUCKET"),
        (["serve", "--port", 0], "SOLR_URL"),
        (["worker"], "DATAVERSE_SITE_URL"),
        (["worker"], "DATAVERSE_SECRET_KEY"),
    ],
)
def test_a_host_that_lacks_something_shared_is_refused(live, command, variable):
    said = complaint(live.host(unique("odd"), **{variable: ""}).run(*command, timeout=60))
    assert [name for name in (*live.shared, "DATAVERSE_S3_BUCKET") if name in said] == [variable]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGQUIT], ids=["shutdown", "crash"])
def test_servers_and_workers_recover_unaided_from_a_restart_of_postgresql(live, how):
    def ready():
        return on_both(lambda: live.guest.get(f"{live.url}/readyz").status_code)

    def processes():
        servers = [child.pid for server in live.servers for child in psutil.Process(server.process.pid).children()]
        return servers, [worker.poll() for worker in live.workers]

    def write_until_refused(_):
        while (answer := live.admin.post("dataverses/root/datasets", json=dataset_body(title=word))).is_success:
            written.append(answer)
        return answer

    word, written, before = unique("restart"), [], processes()
    dataset = live.admin.create_dataset()
    file = live.admin.add_file(dataset)
    live.admin.publish(dataset)

    with ThreadPoolExecutor(8) as pool:
        refusals = pool.map(write_until_refused, range(8))
        wait_until(lambda: len(written) >= 16, "the writes to begin")
        live.admin.get(f"access/datafile/{file}").raise_for_status()  # its count is still in memory
        live.postgres.stop(how)
    try:
        assert {refusal(answer, 503) for answer in refusals} == {
            "The database is busy or out of reach. Try again shortly."
        }
        assert ready() == [503, 503]
    finally:
        live.postgres.start()

    with ThreadPoolExecutor(16) as pool:  # as many as there are threads, each with a connection from before
        wait_until(lambda: all(pool.map(lambda _: ready() == [200, 200], range(16))), "both servers to be ready")
    # A commit that was cut off may have happened all the same.
    assert len(written) <= found(live.admin, word) <= len(written) + 8
    wait_for_description(live, add_table(live))
    wait_until(lambda: data(live.admin.get(f"files/{file}/downloadCount"))["message"] == "1", "the download's count")
    assert processes() == before
