from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support.api import data
from tests.support.files import contents, describe, zip_of


def warning(client, dataset, name, content):
    response = client.upload(f"datasets/{dataset}/add", name, content)
    assert len(data(response)["files"]) == 1
    return response.json().get("message", {}).get("message")


def test_the_same_content_is_added_with_a_warning_that_names_its_twin(admin, dataset):
    assert warning(admin, dataset, "a.txt", b"same") is None
    assert (
        warning(admin, dataset, "b.txt", b"same") == "This file has the same content as a.txt that is in the dataset."
    )
    assert contents(admin, dataset) == {"a.txt": b"same", "b.txt": b"same"}


def test_only_the_drafts_own_files_and_names_count_as_twins(admin, dataset):
    admin.add_file(admin.create_dataset(), "elsewhere.txt", b"same")
    deleted, renamed = admin.add_file(dataset, "deleted.txt", b"same"), admin.add_file(dataset, "old.txt", b"same")
    admin.publish(dataset)
    data(admin.delete(f"files/{deleted}"))
    describe(admin, renamed, label="new.txt")
    assert "same content as new.txt that" in warning(admin, dataset, "old.txt", b"same")
    assert list(contents(admin, dataset)) == ["new.txt", "old.txt"]


def test_namesakes_in_a_zip_are_numbered_around_the_names_in_use(admin, dataset):
    admin.add_file(dataset, "a-1.txt", b"held")
    members = [("a.txt", b"1"), ("a.txt", b"2"), ("raw/a.txt", b"3"), ("a.txt", b"4"), ("a-1.txt", b"5")]
    admin.add_file(dataset, "all.zip", zip_of(members))
    wanted = {"a.txt": b"1", "a-1.txt": b"held", "a-2.txt": b"2", "raw/a.txt": b"3", "a-3.txt": b"4", "a-4.txt": b"5"}
    assert contents(admin, dataset) == wanted


def test_numbering_many_namesakes_does_not_start_over_for_each(admin, dataset):
    with CaptureQueriesContext(connection) as queries:
        added = data(admin.upload(f"datasets/{dataset}/add", "all.zip", zip_of([("a.txt", b"")] * 120)))["files"]
    assert len(queries) < 30
    assert [file["label"] for file in added] == ["a.txt", *(f"a-{number}.txt" for number in range(1, 120))]
