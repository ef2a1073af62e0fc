import hashlib
import random

import pytest

from apps.files.storage import PIECE_BYTES
from tests.support.api import refusal

CONTENT = b"0123456789"
ETAG = f'"{hashlib.md5(CONTENT).hexdigest()}"'


@pytest.fixture
def at(admin, dataset):
    return f"access/datafile/{admin.add_file(dataset, content=CONTENT)}"


@pytest.mark.parametrize(
    ("asked", "first", "last"),
    [("0-0", 0, 0), ("2-5", 2, 5), ("7-", 7, 9), ("-3", 7, 9), ("-99", 0, 9), ("9-" + "9" * 19, 9, 9)],
)
def test_a_range_is_served_with_its_place_in_the_file(admin, at, asked, first, last):
    response = admin.get(at, headers={"Range": f"bytes={asked}"})
    assert (response.status_code, response.content) == (206, CONTENT[first : last + 1])
    wanted = {"content-range": f"bytes {first}-{last}/10", "content-length": str(last - first + 1), "etag": ETAG}
    assert dict(response.headers).items() >= (wanted | {"accept-ranges": "bytes"}).items()


def test_a_range_may_span_several_reads(admin, dataset):
    file = admin.add_file(dataset, content=(content := random.Random(0).randbytes(3 * PIECE_BYTES)))
    response = admin.get(f"access/datafile/{file}", headers={"Range": f"bytes=5-{2 * PIECE_BYTES + 9}"})
    assert response.content == content[5 : 2 * PIECE_BYTES + 10]


@pytest.mark.parametrize("asked", ["10-", "10-20", "5-2", "-0", "9" * 19 + "-"])
def test_a_range_outside_the_file_is_told_the_size(admin, at, asked):
    response = admin.get(at, headers={"Range": f"bytes={asked}"})
    assert "has 10 bytes" in refusal(response, 416)
    assert response.headers["Content-Range"] == "bytes */10"


@pytest.mark.parametrize("asked", ["bytes=0-1,4-5", "lines=1-2", "bytes=-", "bytes=a-b", "bytes=" + "9" * 5000 + "-"])
def test_any_other_kind_of_range_gets_the_whole_file(admin, at, asked):
    response = admin.get(at, headers={"Range": asked})
    assert (response.status_code, response.content, "Content-Range" in response.headers) == (200, CONTENT, False)


@pytest.mark.parametrize(
    ("headers", "status", "content"),
    [
        ({"If-None-Match": ETAG}, 304, b""),
        ({"If-None-Match": f'"other", W/{ETAG}'}, 304, b""),
        ({"If-None-Match": '"other"'}, 200, CONTENT),
        ({"If-Match": '"other"'}, 412, b""),
        ({"Range": "bytes=8-", "If-Range": ETAG}, 206, b"89"),
        ({"Range": "bytes=8-", "If-Range": '"other"'}, 200, CONTENT),
        ({"Range": "bytes=8-", "If-Range": f"W/{ETAG}"}, 200, CONTENT),
    ],
)
def test_conditions_are_judged_by_the_checksum(admin, at, headers, status, content):
    response = admin.get(at, headers=headers)
    assert (response.status_code, response.content, response.headers["ETag"]) == (status, content, ETAG)


@pytest.mark.parametrize("headers", [{}, {"Range": "bytes=2-5"}])
def test_head_gives_the_headers_of_get_and_no_bytes(admin, at, headers):
    head, get = admin.head(at, headers=headers), admin.get(at, headers=headers)
    assert (head.status_code, head.headers, head.content) == (get.status_code, get.headers, b"")


def test_a_page_on_another_origin_can_read_the_range_headers(admin, at):
    exposed = admin.get(at, headers={"Origin": "https://example.org"}).headers["Access-Control-Expose-Headers"]
    assert {"Accept-Ranges", "Content-Range", "Content-Disposition", "ETag"} <= set(exposed.split(", "))


@pytest.mark.parametrize("name", ["a.html", "a.svg", "a.xml"])
@pytest.mark.parametrize("headers", [{}, {"Range": "bytes=0-"}])
def test_neither_a_page_nor_a_range_of_it_runs_or_is_shared_by_caches(admin, dataset, name, headers):
    file = admin.add_file(dataset, name, b'<svg xmlns="http://www.w3.org/2000/svg"><script/></svg>')
    sent = admin.get(f"access/datafile/{file}", headers=headers).headers
    assert sent["Content-Disposition"].startswith("attachment;")
    assert sent["Content-Security-Policy"] == "sandbox; default-src 'none'"
    assert (sent["X-Content-Type-Options"], sent["Cache-Control"]) == ("nosniff", "private, no-cache")
