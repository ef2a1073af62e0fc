"""What works on disk works in a bucket."""

import hashlib
import io
import random
import threading
import tracemalloc
import zipfile
from urllib.parse import parse_qs, quote, urlsplit

import pytest
from botocore.exceptions import ResponseStreamingError
from botocore.response import StreamingBody
from django.core.files.storage import default_storage

from apps.core import limits
from apps.files.counting import write_counts
from tests.support.api import data, refusal
from tests.support.disk import files_on_disk

CONTENT = random.Random(0).randbytes(700_000)


def zip_of(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def test_an_upload_goes_to_the_bucket_and_not_to_the_disk(admin, bucket, dataset):
    before = files_on_disk()
    file = data(admin.upload(f"datasets/{dataset}/add", "a.bin", CONTENT))["files"][0]["dataFile"]

    (key,) = bucket.objects()
    assert file["storageIdentifier"] == f"s3://{bucket.name}:{key.partition('/')[2]}"
    assert file["md5"] == hashlib.md5(CONTENT).hexdigest()
    assert admin.version(dataset)["storageIdentifier"].startswith("s3://10.5072/")
    assert bucket.download(admin, file["id"]).content == CONTENT
    assert files_on_disk() == before


def test_a_zip_is_unpacked_and_comes_back_as_one(admin, bucket, dataset):
    members = {"empty.txt": b"", "raw/a.bin": CONTENT, "raw/b.txt": b"b"}
    admin.add_file(dataset, "all.zip", zip_of(members))

    archive = zipfile.ZipFile(io.BytesIO(admin.get(f"access/dataset/{dataset}").content))

    assert {name: archive.read(name) for name in members} == members
    assert len(bucket.objects()) == 3


def test_a_damaged_zip_leaves_nothing(admin, bucket, dataset):
    damaged = zip_of({"a.txt": b"first", "b.txt": b"second"}).replace(b"second", b"sec0nd")
    assert "damaged" in refusal(admin.upload(f"datasets/{dataset}/add", "all.zip", damaged), 400)
    assert bucket.objects() == set()


def test_a_deleted_file_leaves_the_bucket(admin, bucket, dataset, django_capture_on_commit_callbacks):
    admin.add_file(dataset, "kept.txt")
    kept, file = bucket.objects(), admin.add_file(dataset)
    with django_capture_on_commit_callbacks(execute=True):
        data(admin.delete(f"files/{file}"))
    assert bucket.objects() == kept


def test_a_type_is_detected_anew(admin, bucket, dataset):
    file = admin.add_file(dataset, "table", b"a,b\n1,2\n")
    admin.post(f"files/{file}/metadata", json={"label": "table.csv"}).raise_for_status()
    assert data(admin.post(f"files/{file}/redetect"))["newContentType"] == "text/csv"


@pytest.mark.parametrize("name", ["two words.html", "1990–2000 marées.html", "a+b & 100%.html"])
def test_a_signed_url_is_short_lived_and_gives_an_attachment_by_name(admin, bucket, dataset, name):
    fetched = bucket.download(admin, admin.add_file(dataset, name, b"<p>"))

    query = urlsplit(str(fetched.url)).query
    assert "+" not in query
    assert parse_qs(query)["X-Amz-Expires"] == [str(limits.DOWNLOAD_URL_SECONDS)]
    assert fetched.headers["Content-Disposition"].startswith("attachment; ")
    assert fetched.headers["Content-Disposition"].endswith(f"filename*=UTF-8''{quote(name, safe='')}")
    assert parse_qs(query)["response-content-type"] == ["text/html"]


def test_only_those_with_access_are_redirected(admin, guest, bucket, dataset):
    closed, opened = admin.add_file(dataset, "a.txt", b"closed", restrict=True), admin.add_file(dataset, "b.txt", b"b")
    refusal(guest.get(f"access/datafile/{opened}"), 403)
    admin.publish(dataset)

    refusal(guest.get(f"access/datafile/{closed}"), 403)
    assert bucket.download(guest, opened).content == b"b"


def test_a_download_in_ranges_counts_once(admin, guest, bucket, dataset):
    file = admin.add_file(dataset, content=b"0123456789")
    admin.publish(dataset)

    pieces = [bucket.download(guest, file, Range=f"bytes={span}").content for span in ("0-3", "4-7", "-2")]
    bucket.download(guest, file)
    guest.head(f"access/datafile/{file}")
    write_counts()

    assert pieces == [b"0123", b"4567", b"89"]
    assert data(admin.get(f"files/{file}/downloadCount"))["message"] == "2"


def test_what_needs_no_bytes_is_answered_without_a_redirect(admin, bucket, dataset):
    path = f"access/datafile/{admin.add_file(dataset, content=CONTENT)}"
    head = admin.head(path)

    assert (head.status_code, head.headers["Content-Length"]) == (200, str(len(CONTENT)))
    assert admin.get(path, headers={"If-None-Match": head.headers["ETag"]}).status_code == 304
    refusal(admin.get(path, headers={"Range": f"bytes={len(CONTENT)}-"}), 416)


@pytest.mark.parametrize(
    ("content", "headers", "status", "span"),
    [
        (CONTENT, {}, 200, slice(None)),
        (b"", {}, 200, slice(None)),
        (CONTENT, {"Range": "bytes=300000-600000"}, 206, slice(300_000, 600_001)),
        (CONTENT, {"Range": "bytes=-5"}, 206, slice(-5, None)),
    ],
    ids=["whole", "empty", "middle", "end"],
)
def test_without_redirects_the_server_sends_the_bytes(admin, bucket, dataset, settings, content, headers, status, span):
    settings.S3_DIRECT = False
    response = admin.get(f"access/datafile/{admin.add_file(dataset, content=content)}", headers=headers)
    assert (response.status_code, response.content) == (status, content[span])


def test_a_download_passes_through_without_being_held(admin, bucket, dataset, settings):
    settings.S3_DIRECT = False
    file, digest = admin.add_file(dataset, content=CONTENT * 40), hashlib.md5()
    tracemalloc.start()
    try:
        with admin.stream("GET", f"access/datafile/{file}") as response:
            for piece in response.iter_bytes():
                digest.update(piece)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()

    assert digest.digest() == hashlib.md5(CONTENT * 40).digest()
    assert peak < len(CONTENT) * 10


def test_a_download_goes_on_where_s3_dropped_the_connection(admin, bucket, dataset, settings, monkeypatch):
    settings.S3_DIRECT = False
    file, read, used = admin.add_file(dataset, content=CONTENT), StreamingBody.read, []

    def read_only_once(body, amt):
        if body in used:
            raise ResponseStreamingError(error="reset")
        used.append(body)
        return read(body, amt)

    monkeypatch.setattr(StreamingBody, "read", read_only_once)

    assert admin.get(f"access/datafile/{file}").content == CONTENT
    assert len(used) > 1


def test_an_archives_files_are_looked_for_together(admin, bucket, dataset):
    admin.add_file(dataset, "all.zip", zip_of({f"{number}.txt": b"x" for number in range(8)}))
    together = threading.Barrier(8, timeout=60)  # which requests made in turn would never pass
    arrived = []
    default_storage.client.meta.events.register(
        "before-call.s3.HeadObject", lambda **_: arrived.append(together.wait())
    )

    assert admin.get(f"access/dataset/{dataset}").status_code == 200
    assert len(arrived) == 8


@pytest.mark.parametrize("path", ["datafile", "datafiles"])
def test_a_file_that_is_gone_from_the_bucket_is_an_error_before_any_answer(admin, bucket, dataset, path):
    file = admin.add_file(dataset)
    bucket.client.delete_object(Bucket=bucket.name, Key=bucket.objects().pop())
    assert "notes.txt is missing from storage" in refusal(admin.get(f"access/{path}/{file}"), 503)


def test_s3_out_of_reach_is_a_503_with_the_cause_and_no_file(admin, dataset, cut_off):
    file, before = admin.add_file(dataset), files_on_disk()
    cut_off()

    for response in (
        admin.upload(f"datasets/{dataset}/add", "new.txt", b"new"),
        admin.upload(f"datasets/{dataset}/add", "new.zip", zip_of({"a.txt": b"a"})),
        admin.upload(f"files/{file}/replace", "new.txt", b"new"),
        admin.get(f"access/datafile/{file}"),
        admin.get(f"access/dataset/{dataset}"),
        admin.post(f"files/{file}/redetect"),
    ):
        message = refusal(response, 503)
        assert "S3 storage is not available: Could not connect" in message
        assert "127.0.0.1" not in message
    assert [entry["dataFile"]["id"] for entry in admin.version(dataset)["files"]] == [file]
    assert files_on_disk() == before


def test_a_bucket_that_does_not_exist_is_named_as_the_cause(admin, bucket, dataset):
    bucket.client.delete_bucket(Bucket=bucket.name)
    assert "NoSuchBucket" in refusal(admin.upload(f"datasets/{dataset}/add"), 503)
    assert admin.version(dataset)["files"] == []
