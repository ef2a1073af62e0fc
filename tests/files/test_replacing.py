import pytest

from tests.support.api import data, refusal
from tests.support.disk import files_on_disk
from tests.support.files import contents, embargo, replace_file, unchanged, zip_of

DETAILS = {"directoryLabel": "raw", "description": "Piers", "categories": ["Data"], "restricted": True}


@pytest.fixture
def file(admin, dataset):
    """Is in 1.0."""
    file = admin.add_file(dataset, "a.txt", b"first", **DETAILS)
    admin.publish(dataset)
    return file


def lineage(client, file):
    shown = data(client.get(f"files/{file}"))["dataFile"]
    return shown.get("previousDataFileId"), shown["rootDataFileId"]


def test_the_new_file_takes_the_old_ones_place_in_the_draft_only(admin, dataset, file):
    shown = data(admin.get(f"files/{replace_file(admin, file, 'a.csv', b'second')}"))
    assert shown.items() >= DETAILS.items()
    assert shown["dataFile"]["contentType"] == "text/csv"
    assert contents(admin, dataset) == {"raw/a.csv": b"second"}
    assert contents(admin, dataset, "1.0") == {"raw/a.txt": b"first"}
    assert admin.get(f"datasets/{dataset}/files").json()["totalCount"] == 1
    assert "minor" in refusal(admin.post(f"datasets/{dataset}/actions/:publish?type=minor"), 403)


def test_given_details_win_over_the_old_files(admin, file):
    details = {"label": "b.txt", "directoryLabel": "", "description": "", "categories": [], "restrict": False}
    shown = data(admin.get(f"files/{replace_file(admin, file, **details)}"))
    assert (shown["label"], shown["description"], shown["restricted"]) == ("b.txt", "", False)
    assert not shown.keys() & {"directoryLabel", "categories"}


def test_a_replacement_keeps_its_own_name_but_takes_no_other_files(admin, dataset, file):
    admin.add_file(dataset, "b.txt", b"other", directoryLabel="raw")
    second = replace_file(admin, file, "a.txt", b"second")
    assert contents(admin, dataset) == {"raw/a.txt": b"second", "raw/b.txt": b"other"}
    replace_file(admin, second, "b.txt", b"third")
    assert contents(admin, dataset) == {"raw/b-1.txt": b"third", "raw/b.txt": b"other"}


def test_each_file_names_the_published_one_before_it_and_the_first(admin, dataset, file, committed):
    second = replace_file(admin, file, content=b"second")
    admin.publish(dataset)
    before = files_on_disk()
    with committed():
        unpublished = replace_file(admin, second, content=b"never published")
        third = replace_file(admin, unpublished, content=b"third")
    assert [lineage(admin, one) for one in (file, second, third)] == [(None, -1), (file, file), (second, file)]
    assert "not found" in refusal(admin.get(f"files/{unpublished}"), 404)
    assert [path.read_bytes() for path in files_on_disk() - before] == [b"third"]


def test_a_replacement_stays_under_the_embargo(admin, guest, dataset):
    data(embargo(admin, dataset, [file := admin.add_file(dataset)]))
    admin.publish(dataset)
    second = replace_file(admin, file)
    admin.publish(dataset)
    assert "Not authorized" in refusal(guest.get(f"access/datafile/{second}"), 403)


def test_a_zip_is_unpacked_only_if_it_holds_one_file(admin, dataset, file):
    second = replace_file(admin, file, "one.zip", zip_of({"b.txt": b"second"}))
    assert contents(admin, dataset) == {"raw/b.txt": b"second"}
    replace_file(admin, second, "two.zip", content := zip_of({"b.txt": b"b", "c.txt": b"c"}))
    assert contents(admin, dataset) == {"raw/two.zip": content}


def test_the_same_bytes_are_no_replacement(admin, dataset, file):
    with unchanged(admin, dataset):
        assert "duplicate content" in refusal(admin.upload(f"files/{file}/replace", "b.txt", b"first"), 400)


def test_a_file_is_replaced_once(admin, dataset, file):
    replace_file(admin, file)
    with unchanged(admin, dataset):
        assert "latest version" in refusal(admin.upload(f"files/{file}/replace", content=b"third"), 400)


def test_deleting_the_draft_brings_the_old_file_back(admin, dataset, file, committed):
    with unchanged(admin, dataset), committed():
        replace_file(admin, file)
        data(admin.delete(f"datasets/{dataset}/versions/:draft"))
    assert lineage(admin, replace_file(admin, file)) == (file, file)
