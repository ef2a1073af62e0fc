import random

import pytest

from tests.support.api import refusal
from tests.support.rows import grant


@pytest.fixture
def publish(admin):
    """Publishes one file, and gives its address."""

    def published(*arguments, **details):
        file = admin.add_file(dataset := admin.create_dataset(), *arguments, **details)
        admin.publish(dataset)
        return f"access/datafile/{file}"

    return published


@pytest.mark.parametrize(
    "content", [b"", b"\xef\xbb\xbfx,y\r\n--\r\n", random.Random(0).randbytes(3 * 2**20)], ids=["empty", "csv", "large"]
)
def test_the_deposited_bytes_come_back(guest, publish, content):
    path = publish("a.csv", content)
    for query in ("", "?format=original"):
        response = guest.get(path + query)
        assert (response.status_code, response.content) == (200, content)
        assert (response.headers["Content-Type"], response.headers["Content-Length"]) == ("text/csv", str(len(content)))


@pytest.mark.parametrize(
    ("name", "plain", "encoded"),
    [
        ("a b.txt", "a b.txt", "a%20b.txt"),
        ("é – 潮.txt", "_ _ _.txt", "%C3%A9%20%E2%80%93%20%E6%BD%AE.txt"),
        ("50%25; a+b.txt", "50_25; a+b.txt", "50%2525%3B%20a%2Bb.txt"),
    ],
)
def test_the_name_survives_the_header(guest, publish, name, plain, encoded):
    header = guest.get(publish(name, directoryLabel="raw")).headers["Content-Disposition"]
    assert header == f"attachment; filename=\"{plain}\"; filename*=UTF-8''{encoded}"


def test_an_uploaded_page_cannot_run_in_the_sites_origin(guest, publish):
    headers = guest.get(publish("a.html", b"<script></script>")).headers
    assert headers["Content-Disposition"].startswith("attachment")
    assert headers["Content-Security-Policy"].startswith("sandbox")
    assert headers["X-Content-Type-Options"] == "nosniff"


def test_a_restricted_file_takes_the_right_to_download(guest, stranger, publish):
    path = publish(content=b"private", restrict=True)
    for client in (guest, stranger):
        assert "Not authorized" in refusal(client.get(path), 403)
    grant(stranger, "fileDownloader", "root")
    assert stranger.get(path).content == b"private"


def test_the_right_to_download_does_not_open_a_draft(admin, stranger):
    grant(stranger, "fileDownloader", "root")
    assert "Not authorized" in refusal(stranger.get(f"access/datafile/{admin.add_file(admin.create_dataset())}"), 403)


@pytest.mark.parametrize("query", ["format=RData", "imageThumb=true"])
def test_a_form_of_the_file_that_does_not_exist_is_refused(guest, publish, query):
    assert query.partition("=")[0] in refusal(guest.get(f"{publish()}?{query}"), 400)


@pytest.mark.parametrize(("reference", "status"), [("abc", 400), ("9" * 30, 400), ("999999", 404)])
def test_a_bad_or_unknown_id_is_named(guest, reference, status):
    assert reference in refusal(guest.get(f"access/datafile/{reference}"), status)
