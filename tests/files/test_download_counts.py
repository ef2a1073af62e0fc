import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.files import counting
from tests.support.api import data


@pytest.fixture
def file(admin, dataset):
    file = admin.add_file(dataset)
    admin.publish(dataset)
    return file


def count(client, file):
    return int(data(client.get(f"files/{file}/downloadCount"))["message"])


@pytest.mark.parametrize(
    ("call", "headers", "counted"),
    [
        ("GET access/datafile/{file}", {}, 1),
        ("GET access/datafile/{file}", {"Range": "bytes=0-3"}, 1),
        ("GET access/datafiles/{file},{file}", {}, 1),
        ("GET access/dataset/{dataset}", {}, 1),
        ("GET access/datafile/{file}", {"Range": "bytes=4-"}, 0),
        ("GET access/datafile/{file}", {"Range": "bytes=99-"}, 0),
        ("GET access/datafile/{file}", {"If-None-Match": "*"}, 0),
        ("GET access/datafile/{file}?gbrecs=true", {}, 0),
        ("GET access/dataset/{dataset}?gbrecs=true", {}, 0),
        ("HEAD access/datafile/{file}", {}, 0),
        ("HEAD access/dataset/{dataset}", {}, 0),
    ],
)
def test_a_download_counts_when_it_begins(guest, dataset, file, call, headers, counted):
    for times in (1, 2):
        guest.request(*call.format(file=file, dataset=dataset).split(), headers=headers)
        assert count(guest, file) == counted * times


def test_unpublished_and_refused_files_are_not_counted(admin, guest, dataset, file):
    restricted = admin.add_file(dataset, restrict=True)
    for path in (f"access/datafile/{restricted}", f"access/dataset/{dataset}"):
        admin.get(path).raise_for_status()
    admin.publish(dataset)
    guest.get(f"access/dataset/{dataset}").raise_for_status()
    assert (count(guest, file), count(guest, restricted)) == (2, 0)


def test_a_download_only_reads_the_database(guest, file):
    with CaptureQueriesContext(connection) as queries:
        guest.get(f"access/datafile/{file}").raise_for_status()
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}


def test_a_file_destroyed_before_its_count_is_written_spoils_no_other_count(admin, dataset, file):
    destroyed = admin.add_file(other := admin.create_dataset())
    admin.publish(other)
    admin.get(f"access/datafiles/{destroyed},{file}").raise_for_status()
    data(admin.delete(f"datasets/{other}/destroy"))
    assert count(admin, file) == 1


def test_counts_that_could_not_be_written_wait_for_the_next_try(guest, file, monkeypatch):
    guest.get(f"access/datafile/{file}").raise_for_status()
    with monkeypatch.context() as broken:
        broken.setattr(counting, "ADD_COUNT", "INSERT INTO nowhere VALUES (%s, %s, %s)")
        broken.setattr(connection, "close_if_unusable_or_obsolete", lambda: None)  # it holds the test's transaction
        assert count(guest, file) == 0
    assert count(guest, file) == 1
