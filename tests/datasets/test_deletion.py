import pytest

from tests.support.api import data, refusal
from tests.support.disk import files_on_disk


@pytest.fixture
def delete(admin, django_capture_on_commit_callbacks):
    """Bytes go when the transaction commits, which a test's never does."""

    def committed(path):
        with django_capture_on_commit_callbacks(execute=True):
            return admin.delete(path)

    return committed


@pytest.mark.parametrize("below", ["", "/versions/:draft"])
def test_a_dataset_that_was_never_published_goes_with_its_bytes(admin, delete, monkeypatch, below):
    monkeypatch.setattr("apps.files.entries.ERASE_BATCH", 2)
    admin.add_file(admin.create_dataset())  # a neighbour's, which must stay
    before, dataset = files_on_disk(), admin.create_dataset()
    files = [admin.add_file(dataset) for _ in range(3)]
    assert len(files_on_disk() - before) == 3

    data(delete(f"datasets/{dataset}{below}"))

    assert files_on_disk() == before
    for path in [f"datasets/{dataset}", *(f"access/datafile/{file}" for file in files)]:
        assert "not found" in refusal(admin.get(path), 404)


def test_deleting_a_draft_goes_back_to_the_release_and_its_bytes(admin, delete):
    kept = admin.add_file(dataset := admin.create_dataset(), content=b"kept")
    released, before = admin.publish(dataset), files_on_disk()
    admin.edit(dataset, title="Abandoned")
    dropped = admin.add_file(dataset)

    data(delete(f"datasets/{dataset}/versions/:draft"))

    assert (data(admin.get(f"datasets/{dataset}/versions")), files_on_disk()) == ([released], before)
    assert admin.get(f"access/datafile/{kept}").content == b"kept"
    refusal(admin.get(f"access/datafile/{dropped}"), 404)


def test_bytes_stay_until_the_deletion_is_committed(admin):
    admin.add_file(dataset := admin.create_dataset())
    before = files_on_disk()
    data(admin.delete(f"datasets/{dataset}"))
    assert files_on_disk() == before


def test_what_is_published_cannot_be_deleted(admin, delete):
    released = admin.publish(dataset := admin.create_dataset())
    assert "published dataset" in refusal(delete(f"datasets/{dataset}"), 405)
    assert "no draft" in refusal(delete(f"datasets/{dataset}/versions/:draft"), 404)
    assert admin.version(dataset) == released
