from tests.support.api import data, refusal
from tests.support.disk import files_on_disk
from tests.support.files import deaccession, replace_file, unchanged
from tests.support.rows import grant


def test_nothing_is_left_of_a_dataset_with_a_long_history(admin, stranger, committed):
    alias, before = admin.create_dataverse(), files_on_disk()
    dataset = admin.create_dataset(alias)
    pid, first = admin.pid(dataset), admin.add_file(dataset, restrict=True)
    admin.publish(dataset)
    data(stranger.put(f"access/datafile/{first}/requestAccess"))
    second = replace_file(admin, first)
    admin.publish(dataset)
    data(admin.put(f"access/datafile/{second}/grantAccess/{stranger.identifier}"))
    stranger.get(f"access/datafile/{second}").raise_for_status()
    data(admin.get(f"files/{second}/downloadCount"))
    data(deaccession(admin, dataset, "1.0"))
    third = admin.add_file(dataset)
    for action in ("privateUrl", "lock/Ingest"):
        data(admin.post(f"datasets/{dataset}/{action}"))

    with committed():
        data(admin.delete(f"datasets/{dataset}/destroy"))

    for path in (f"datasets/:persistentId?persistentId={pid}", *(f"files/{file}" for file in (first, second, third))):
        assert "not found" in refusal(admin.get(path), 404)
    assert (files_on_disk(), data(admin.get("datasets/locks"))) == (before, [])
    data(admin.delete(f"dataverses/{alias}"))


def test_anyone_but_a_superuser_destroys_only_what_was_never_published(admin, stranger, dataset):
    grant(stranger, "admin", "root")
    admin.publish(dataset)
    data(deaccession(admin, dataset, "1.0"))
    with unchanged(admin, dataset):
        assert "superusers" in refusal(stranger.delete(f"datasets/{dataset}/destroy"), 401)
    data(stranger.delete(f"datasets/{(draft := admin.create_dataset())}/destroy"))
    assert "not found" in refusal(admin.get(f"datasets/{draft}"), 404)
