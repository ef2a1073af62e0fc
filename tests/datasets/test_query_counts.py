import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support.rows import add_file_rows, grant

# A superuser skips the permission queries, so a curator is counted too.
CALLERS = ["superuser", "curator"]
QUERIES = {
    "publish": (22, 25),
    "show": (4, 4),
    "download": (3, 3),
    "download a restricted file": (3, 8),
    "edit, opening a draft": (16, 19),
    "edit": (13, 16),
    "add file": (16, 22),
    "describe": (13, 16),
    "replace": (18, 24),
    "delete file": (12, 15),
}


def count_queries(client, dataset):
    """Leaves the draft with three more files than it had."""
    described, replaced = client.add_file(dataset), client.add_file(dataset, restrict=True)
    deleted = client.add_file(dataset)
    steps = {
        "publish": lambda: client.publish(dataset),
        "show": lambda: client.get(f"datasets/{dataset}").raise_for_status(),
        "download": lambda: client.get(f"access/datafile/{described}").raise_for_status(),
        "download a restricted file": lambda: client.get(f"access/datafile/{replaced}").raise_for_status(),
        "edit, opening a draft": lambda: client.edit(dataset),
        "edit": lambda: client.edit(dataset),
        "add file": lambda: client.add_file(dataset, "new.txt"),
        "describe": lambda: client.post(f"files/{described}/metadata", json={"label": "a.txt"}).raise_for_status(),
        "replace": lambda: client.upload(f"files/{replaced}/replace", "b.txt", b"other notes").raise_for_status(),
        "delete file": lambda: client.delete(f"files/{deleted}").raise_for_status(),
    }
    counts = {}
    for name, step in steps.items():
        with CaptureQueriesContext(connection) as queries:
            step()
        # Savepoints stand in for transactions here, because the test is inside one.
        counts[name] = sum("SAVEPOINT" not in query["sql"] for query in queries)
    return counts


@pytest.mark.parametrize("files", [1, 1000])
@pytest.mark.parametrize("who", CALLERS)
def test_the_number_of_queries_does_not_depend_on_the_files(admin, stranger, who, files):
    grant(stranger, "curator", "root")
    client = admin if who == "superuser" else stranger
    count_queries(client, admin.create_dataset())  # fills the caches of settings, blocks and licences
    dataset = admin.create_dataset()
    add_file_rows(dataset, files)

    assert count_queries(client, dataset) == {step: both[CALLERS.index(who)] for step, both in QUERIES.items()}
    assert len(client.version(dataset)["files"]) == files + 3
