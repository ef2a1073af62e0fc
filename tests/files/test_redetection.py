import pytest

from tests.support.api import data, refusal
from tests.support.files import describe, unchanged


@pytest.fixture
def file(admin, dataset):
    """Was taken for plain text, and has since been renamed."""
    describe(admin, file := admin.add_file(dataset, "table", b"x,y\n"), label="table.csv")
    return file


@pytest.mark.parametrize(("query", "served"), [("", "text/csv"), ("?dryRun=true", "text/plain")])
def test_the_type_follows_the_present_name_unless_it_is_a_dry_run(admin, file, query, served):
    answer = data(admin.post(f"files/{file}/redetect{query}"))
    assert answer == {"dryRun": bool(query), "oldContentType": "text/plain", "newContentType": "text/csv"}
    assert admin.get(f"access/datafile/{file}").headers["Content-Type"] == served


def test_a_published_file_keeps_its_type(admin, dataset, file):
    admin.publish(dataset)
    with unchanged(admin, dataset):
        assert "published as text/plain" in refusal(admin.post(f"files/{file}/redetect"), 400)


def test_a_declared_type_is_not_lost(admin, dataset):
    added = data(admin.post(f"datasets/{dataset}/add", files={"file": ("blob", b"\0\1", "application/x-tide")}))
    file = added["files"][0]["dataFile"]["id"]
    assert data(admin.post(f"files/{file}/redetect"))["newContentType"] == "application/x-tide"
