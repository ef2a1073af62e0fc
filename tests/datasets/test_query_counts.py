import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support.rows import add_file_rows, grant

# A superuser skips the permission queries, so a curator is counted too.
QUERIES = {
    "superuser": {"publish": 15, "show": 4, "edit, opening a draft": 12, "edit": 9, "add file": 12},
    "curator": {"publish": 18, "show": 4, "edit, opening a draft": 15, "edit": 12, "add file": 18},
}


def count_queries(client, dataset):
    steps = {
        "publish": lambda: client.publish(dataset),
        "show": lambda: client.get(f"datasets/{dataset}").raise_for_status(),
        "edit, opening a draft": lambda: client.edit(dataset),
        "edit": lambda: client.edit(dataset),
        "add file": lambda: client.add_file(dataset),
    }
    counts = {}
    for name, step in steps.items():
        with CaptureQueriesContext(connection) as queries:
            step()
        # Savepoints stand in for transactions here, because the test is inside one.
        counts[name] = sum("SAVEPOINT" not in query["sql"] for query in queries)
    return counts


@pytest.mark.parametrize("files", [1, 1000])
@pytest.mark.parametrize("who", QUERIES)
def test_the_number_of_queries_does_not_depend_on_the_files(admin, stranger, who, files):
    grant(stranger, "curator", "root")
    client = admin if who == "superuser" else stranger
    count_queries(client, admin.create_dataset())  # fills the caches of settings, blocks and licences
    dataset = admin.create_dataset()
    add_file_rows(dataset, files)

    assert count_queries(client, dataset) == QUERIES[who]
    assert len(client.version(dataset)["files"]) == files + 1
