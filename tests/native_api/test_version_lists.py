import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.files.models import FileEntry
from apps.native_api.shapes import version_lists
from tests.support.api import data
from tests.support.files import deaccession, describe
from tests.support.rows import add_file_rows

FILES = 150
TRICKY = '"datasetVersionId":0 \x01'


@pytest.fixture
def history(admin, dataset):
    """Four releases and a draft, each with a file more, a file less and a file renamed."""
    add_file_rows(dataset, FILES)
    files = list(FileEntry.objects.order_by("pk").values_list("file_id", flat=True))
    for number in range(4):
        admin.publish(dataset)
        admin.add_file(dataset, f"part{number}.bin", b"%d" % number, description=TRICKY)
        data(admin.delete(f"files/{files[number * 30]}"))
        describe(admin, files[number * 30 + 7], label=f"a{number}.txt")
    return dataset


@pytest.mark.parametrize("kept_bytes", [version_lists.KEPT_BYTES, 1000])
def test_each_listed_version_is_what_it_is_alone(admin, guest, history, monkeypatch, kept_bytes):
    for name, value in {"KEPT_BYTES": kept_bytes, "VERSIONS_AT_ONCE": 2, "RUNS_AT_ONCE": 3}.items():
        monkeypatch.setattr(version_lists, name, value)
    data(deaccession(admin, history, "3.0"))
    for client, numbers in ((admin, [":draft", 4, 3, 2, 1]), (guest, [4, 2, 1])):
        for options in ({}, {"excludeFiles": True}, {"excludeMetadataBlocks": True}):
            at, shown = f"datasets/{history}/versions", options | {"includeDeaccessioned": True}
            alone = [data(client.get(f"{at}/{number}", params=shown)) for number in numbers]
            assert data(client.get(at, params=options)) == alone
            assert data(client.get(at, params=options | {"offset": 1, "limit": 2})) == alone[1:3]
    assert data(guest.get(at, params={"offset": 3})) == []


def test_files_that_versions_share_are_rendered_once_and_those_left_out_never(admin, history, monkeypatch):
    rendered, render = [], version_lists.file_json
    monkeypatch.setattr(version_lists, "file_json", lambda *given: rendered.append(1) or render(*given))

    def cost(**params):
        rendered.clear()
        with CaptureQueriesContext(connection) as queries:
            data(admin.get(f"datasets/{history}/versions", params=params))
        return len(rendered), sum("files_fileentry" in query["sql"] for query in queries)

    assert (cost(excludeFiles=True), cost(limit=1, offset=2)) == ((0, 0), (FILES, 2))
    assert FILES < cost()[0] < 3 * FILES


def test_a_shown_release_follows_the_reader_and_every_change(admin, guest, dataset):
    admin.publish(dataset)

    def shown(client, **params):
        return client.get(f"datasets/{dataset}", params=params).text

    assert "@example.org" in shown(guest)
    admin.set_setting(":ExcludeEmailFromExport", "true")
    assert ["@example.org" in shown(client) for client in (admin, guest, admin)] == [True, False, True]
    assert ('"files"' in shown(guest), '"files"' in shown(guest, excludeFiles=True)) == (True, False)
    admin.edit(dataset, title="Second")
    assert ["Second" in shown(client) for client in (admin, guest)] == [True, False]
    assert '"latestVersionPublishingState":"DRAFT"' in shown(guest)
    admin.publish(dataset)
    assert "Second" in shown(guest)
