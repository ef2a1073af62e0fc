"""Clients that are slow, stall or hang up, against the default server."""

import hashlib
import random
import socket
from contextlib import ExitStack

import psutil
import pytest

from tests.live.wire import answer, connect, multipart, request
from tests.support.api import data, refusal
from tests.support.ckan import Ckan
from tests.support.readme import run_the_readmes_deposit
from tests.support.s3 import Bucket, s3_server
from tests.support.servers import installation, wait_until, workers

CONTENT = random.Random(0).randbytes(12 * 2**20)  # more than sockets hold
UPLOAD = multipart(CONTENT[: 2**18])


def furnished(site, *options):
    site.dataset = site.start(*options).admin.create_dataset()
    site.file = site.admin.add_file(site.dataset, "large.bin", CONTENT)
    site.admin.publish(site.dataset)
    return site


@pytest.fixture(scope="module")
def impatient(tmp_path_factory):
    with installation(tmp_path_factory.mktemp("impatient"), DATAVERSE_STALL_SECONDS="2") as site:
        yield furnished(site)


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    """It takes four transfers, and three from one address."""
    limited = {"DATAVERSE_TRANSFER_LIMIT": "4", "DATAVERSE_TRUSTED_PROXIES": "127.0.0.1"}
    with installation(tmp_path_factory.mktemp("crowded"), **limited) as site:
        yield furnished(site)


def stalled_download(site, path, *headers):
    """Gives the connection, once the answer has begun."""
    connection = connect(site)
    connection.sendall("\r\n".join([f"GET /api/{path} HTTP/1.1", "Host: test", *headers, "", ""]).encode())
    assert connection.recv(12, socket.MSG_PEEK | socket.MSG_WAITALL) in (b"HTTP/1.1 200", b"HTTP/1.1 206")
    return connection


def stalled_upload(site, dataset, body=UPLOAD):
    connection = connect(site)
    connection.sendall(request(site, "POST", f"datasets/{dataset}/add", body)[:-999])
    return connection


def stalled_head(site):
    connection = connect(site)
    connection.sendall(b"GET / HTTP/1.1\r\nHost: te")
    return connection


def is_open(site, connection):
    """Whether a worker still has it."""
    held = [one for worker in workers(site) for one in psutil.Process(worker).net_connections()]
    return connection.getsockname() in [tuple(one.raddr) for one in held]


@pytest.mark.parametrize("storage", ["disk", "S3"])
def test_the_readmes_deposit_runs_beside_stalled_transfers_and_they_can_all_go_on(tmp_path, monkeypatch, storage):
    """300 on disk. The stand-in for S3 would hold a copy of the file for each, so it gets 40."""
    each = 100 if storage == "disk" else 10
    with ExitStack() as stack:
        if storage == "S3":
            Bucket(stack.enter_context(s3_server(tmp_path)), monkeypatch)
        patient = {"DATAVERSE_S3_DIRECT": "off", "DATAVERSE_STALL_SECONDS": "600"}
        site = furnished(stack.enter_context(installation(tmp_path, **patient)))
        draft, file = site.admin.create_dataset(), f"access/datafile/{site.file}"
        kinds = [
            lambda: stalled_download(site, file),
            lambda: stalled_download(site, f"access/dataset/{site.dataset}"),
            lambda: stalled_upload(site, draft),
            lambda: stalled_head(site),
        ]
        downloads, zips, uploads, heads = ([stack.enter_context(kind()) for _ in range(each)] for kind in kinds)
        wait_until(lambda: len(site.staged_files()) == each, "the uploads to begin")

        run_the_readmes_deposit(site)

        assert site.guest.get(f"{site.url}/").status_code == 200
        assert answer(downloads[0]).content == CONTENT
        assert CONTENT in answer(zips[0]).content
        uploads[0].sendall(UPLOAD[-999:])
        assert data(answer(uploads[0]))["files"][0]["dataFile"]["md5"] == hashlib.md5(CONTENT[: 2**18]).hexdigest()
        heads[0].sendall(b"st\r\n\r\n")
        assert answer(heads[0]).status_code == 200
    assert "Traceback" not in site.log


@pytest.mark.parametrize("path", ["access/datafile/{file}", "access/dataset/{dataset}"])
@pytest.mark.parametrize("headers", [[], ["Range: bytes=1-"]], ids=["whole", "range"])
def test_a_stalled_download_is_reset(impatient, path, headers):
    with stalled_download(impatient, path.format(**vars(impatient)), *headers) as connection:
        wait_until(lambda: not is_open(impatient, connection), "the server to drop it")
        with pytest.raises(ConnectionResetError):
            answer(connection)


def test_a_stalled_upload_is_refused_and_leaves_nothing(impatient):
    draft = impatient.admin.create_dataset()
    with stalled_upload(impatient, draft) as connection:
        assert "cut short" in refusal(answer(connection), 400)
        assert connection.recv(1) == b""
    assert (impatient.admin.version(draft)["files"], impatient.staged_files()) == ([], [])


def test_headers_that_trickle_in_without_end_are_dropped(impatient):
    def is_dropped():
        try:
            connection.sendall(b"s")
        except ConnectionError:
            return True
        return False

    with stalled_head(impatient) as connection:
        wait_until(is_dropped, "the server to drop it")


def test_past_the_limit_each_door_refuses_a_transfer_in_its_own_way_and_serves_the_rest(crowded):
    site, file = crowded, f"access/datafile/{crowded.file}"
    package = Ckan(site.admin).package_show(id=Ckan(site.admin).package_list()[0])
    draft, resource = site.admin.create_dataset(), package["resources"][0]["id"]
    small = site.admin.add_file(draft)
    with ExitStack() as stack:
        for _ in range(3):
            stack.enter_context(stalled_download(site, file, "X-Forwarded-For: 192.0.2.1"))
        assert site.guest.get(file, headers={"X-Forwarded-For": "192.0.2.1"}).status_code == 503
        stack.enter_context(stalled_upload(site, draft))
        wait_until(site.staged_files, "the upload to begin")

        refused = {
            "file": site.guest.get(file),
            "zip": site.guest.post("access/datafiles", content=str(site.file)),
            "upload": site.admin.upload(f"datasets/{draft}/add", content=CONTENT),
            "ckan": site.admin.post("3/action/resource_create", files={"upload": CONTENT}),
            "ckan file": site.guest.get(f"{site.url}/dataset/{package['id']}/resource/{resource}/download"),
            "udata": site.admin.post(f"1/datasets/{package['id']}/upload/", files={"file": CONTENT}),
            "page": site.guest.get(f"{site.url}/download/file/{site.file}"),
            "admin": site.guest.post(f"{site.url}/admin/login/", data={"username": "x" * 2**17}),
        }

        told = {door: (one.status_code, one.headers.get("Retry-After")) for door, one in refused.items()}
        assert told == dict.fromkeys(refused, (503, "30"))
        assert all("Try again in 30 seconds" in one.text for one in refused.values())
        assert (refused["upload"].json()["status"], refused["ckan"].json()["success"]) == ("ERROR", False)
        for path in ("/", "/healthz", "/static/admin/css/base.css", f"/api/access/datafile/{small}"):
            assert site.admin.get(site.url + path).status_code == 200, path
        assert site.guest.head(file).status_code == 200
        site.admin.add_file(draft, "short.txt", b"short")
    wait_until(lambda: site.guest.get(file).status_code == 200, "room for a transfer")
    count = f"files/{site.file}/downloadCount"
    wait_until(lambda: int(data(site.admin.get(count))["message"]) >= 4, "the downloads to be counted")
    assert data(site.admin.get(count))["message"] == "4"  # and none of those refused


def test_a_client_that_asks_first_is_refused_before_it_sends(live):
    head = "POST /api/datasets/{}/add HTTP/1.1\r\nHost: test\r\nX-Dataverse-key: {}\r\nExpect: 100-continue\r\n"
    head += f"Content-Type: multipart/form-data; boundary=edge\r\nContent-Length: {len(UPLOAD)}\r\n\r\n"
    dataset = live.admin.create_dataset()
    with connect(live) as connection:
        connection.sendall(head.format(dataset, "wrong").encode())
        assert connection.recv(12) == b"HTTP/1.1 401"
    with connect(live) as connection:
        connection.sendall(head.format(dataset, live.token).encode())
        assert connection.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        connection.sendall(UPLOAD)
        assert data(answer(connection))["files"]


def test_a_file_that_ends_early_cannot_pass_for_whole(fresh):
    site = furnished(fresh)
    with stalled_download(site, f"access/datafile/{site.file}") as connection:
        (stored,) = site.stored_files()
        with stored.open("r+b") as file:
            file.truncate(len(CONTENT) - 1)
        with pytest.raises(ConnectionResetError):
            answer(connection)
    assert "failed midway" in site.log
