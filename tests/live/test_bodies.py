import hashlib
import json
import random
import socket
import struct

import pytest

from tests.live.wire import MULTIPART, answer, connect, multipart, request, staged_files, stored_files
from tests.support.api import data, refusal
from tests.support.bodies import REQUIRED, dataset_body, values_of, version_body
from tests.support.servers import wait_until

CONTENT = random.Random(0).randbytes(3 * 2**20)
either_framing = pytest.mark.parametrize("chunked", [False, True], ids=["with a length", "chunked"])


def pieces(body, size):
    return (body[start : start + size] for start in range(0, len(body), size))


@pytest.fixture
def dataset(live):
    return live.admin.create_dataset()


def test_a_chunked_upload_arrives_whole(live, dataset):
    body = pieces(multipart(CONTENT), 70_001)
    response = live.admin.post(f"datasets/{dataset}/add", content=body, headers={"Content-Type": MULTIPART})

    assert response.request.headers["Transfer-Encoding"] == "chunked"
    file = data(response)["files"][0]["dataFile"]
    assert file["md5"] == hashlib.md5(CONTENT).hexdigest()
    assert live.admin.get(f"access/datafile/{file['id']}").content == CONTENT


def test_chunked_json_arrives_whole_though_chunks_split_its_characters(live):
    body = json.dumps(dataset_body(title="Marées 🌊"), ensure_ascii=False).encode()
    response = live.admin.post("dataverses/root/datasets", content=pieces(body, 3))

    assert response.request.headers["Transfer-Encoding"] == "chunked"
    assert values_of(live.admin.version(data(response, 201)["id"])) == REQUIRED | {"title": "Marées 🌊"}


def test_a_refusal_reaches_a_client_that_is_still_sending(live, dataset):
    assert "API key" in refusal(live.guest.using("wrong").upload(f"datasets/{dataset}/add", content=CONTENT * 5), 401)


@either_framing
@pytest.mark.parametrize("reset", [False, True], ids=["closed", "reset"])
def test_a_cut_connection_leaves_no_file(live, dataset, chunked, reset):
    stored = stored_files(live)
    with connect(live) as connection:
        connection.sendall(request(live, "POST", f"datasets/{dataset}/add", multipart(CONTENT), chunked=chunked)[:-999])
        wait_until(lambda: staged_files(live), "the upload to begin")
        if reset:
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))

    wait_until(lambda: not staged_files(live), "the temporary file to go")

    assert live.admin.version(dataset)["files"] == []
    assert stored_files(live) == stored
    assert "Traceback" not in live.log


@either_framing
def test_json_that_was_cut_short_is_refused_even_if_what_came_is_valid(live, dataset, chunked):
    body = json.dumps(version_body(title="Changed")).encode() + b" " * 100
    with connect(live) as connection:
        connection.sendall(request(live, "PUT", f"datasets/{dataset}/versions/:draft", body, chunked=chunked)[:-50])
        connection.shutdown(socket.SHUT_WR)
        assert "cut short" in refusal(answer(connection), 400)

    assert values_of(live.admin.version(dataset)) == REQUIRED


@either_framing
def test_an_upload_without_its_closing_boundary_is_refused(live, dataset, chunked):
    with connect(live) as connection:
        connection.sendall(request(live, "POST", f"datasets/{dataset}/add", multipart(CONTENT)[:-999], chunked=chunked))
        refusal(answer(connection), 400)

    assert (live.admin.version(dataset)["files"], staged_files(live)) == ([], [])


def test_a_malformed_chunk_is_refused(live, dataset):
    whole = request(live, "POST", f"datasets/{dataset}/add", multipart(b"some notes"), chunked=True)
    with connect(live) as connection:
        connection.sendall(whole.removesuffix(b"0\r\n\r\n") + b"not a size\r\n\r\n")
        assert "badly chunked" in refusal(answer(connection), 400)

    assert (live.admin.version(dataset)["files"], staged_files(live)) == ([], [])


@pytest.mark.parametrize("size", [10, 2**20])
def test_the_request_after_a_refused_body_is_answered(live, size):
    refused = live.guest.post("datasets/0/add", content=bytes(size))
    assert (refused.is_client_error, refused.headers["Connection"]) == (True, "keep-alive" if size == 10 else "close")
    assert data(live.guest.get("info/version"))["version"]


@either_framing
def test_a_file_after_a_long_text_arrives_whole(live, dataset, chunked):
    text = b'--edge\r\nContent-Disposition: form-data; name="jsonData"\r\n\r\n{"description": "late"%b}\r\n'
    body = text % (b" " * 2**20) + multipart(CONTENT)
    with connect(live) as connection:
        connection.sendall(request(live, "POST", f"datasets/{dataset}/add", body, chunked=chunked))
        (added,) = data(answer(connection))["files"]
    assert (added["description"], added["dataFile"]["md5"]) == ("late", hashlib.md5(CONTENT).hexdigest())
