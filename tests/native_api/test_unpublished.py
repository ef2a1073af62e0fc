"""Nothing unpublished shows without permission."""

import pytest

from exporters.plugin import installed_exporters
from tests.support.api import data, refusal
from tests.support.rows import grant

BELOW_A_VERSION = ["", "/files", "/metadata", "/metadata/citation", "/citation"]


@pytest.fixture(params=["guest", "stranger"])
def outsider(request):
    return request.getfixturevalue(request.param)


def reads(dataset, pid, *versions):
    """Every address that shows one of these versions."""
    return [
        *(f"datasets/{dataset}/versions/{version}{below}" for version in versions for below in BELOW_A_VERSION),
        *(
            f"datasets/export?persistentId={pid}&exporter={exporter}&version={version}"
            for version in versions
            for exporter in installed_exporters()
        ),
    ]


def overviews(dataset, pid):
    return [f"datasets/{dataset}", f"datasets/:persistentId?persistentId={pid}", f"datasets/{dataset}/versions"]


def test_an_unpublished_dataverse_is_closed(admin, outsider):
    lab = admin.create_dataverse(published=False)
    for below in ["", "/contents", "/facets", "/metadatablocks", "/metadatablocks/isRoot", "/metadatablocks/:isRoot"]:
        data(admin.get(f"dataverses/{lab}{below}"))
        assert "not permitted" in refusal(outsider.get(f"dataverses/{lab}{below}"), 401)


def test_contents_and_their_count_leave_out_the_unpublished(admin, outsider):
    admin.create_dataverse(published=False)
    admin.create_dataset()
    admin.publish(public := admin.create_dataset())
    assert [item["id"] for item in data(outsider.get("dataverses/root/contents?limit=1"))] == [public]
    counts = [data(client.get("dataverses/root?returnChildCount=true"))["childCount"] for client in (outsider, admin)]
    assert counts == [1, 3]


def test_a_dataset_that_was_never_published_is_closed(admin, outsider):
    dataset = admin.create_dataset(title="Secret")
    pid, file = admin.pid(dataset), admin.add_file(dataset, "Secret.txt", b"Secret")
    for path in [*overviews(dataset, pid), *reads(dataset, pid, ":draft", ":latest"), f"access/datafile/{file}"]:
        assert "Secret" in admin.get(path).text  # which also fills any cache
        response = outsider.get(path)
        assert response.status_code in (401, 403, 404), path
        assert "Secret" not in response.text


def test_the_draft_of_a_published_dataset_changes_nothing_that_outsiders_see(admin, outsider):
    dataset = admin.create_dataset(title="Public")
    admin.add_file(dataset, "Public.txt")
    admin.publish(dataset)
    admin.edit(dataset, {"termsOfUse": "Secret"}, title="Secret")
    pid, file = admin.pid(dataset), admin.add_file(dataset, "Secret.txt", b"Secret")

    for path in [*overviews(dataset, pid), *reads(dataset, pid, ":latest")]:
        assert "Secret" in admin.get(path).text
        seen = outsider.get(path).text
        assert ("Public" in seen, "Secret" in seen) == (True, False), path
    for path in reads(dataset, pid, ":draft"):
        assert "Secret" in admin.get(path).text
        assert "not permitted" in refusal(outsider.get(path), 401)
    assert outsider.get(f"datasets/{dataset}/versions/:latest/files").json()["totalCount"] == 1
    assert "Not authorized" in refusal(outsider.get(f"access/datafile/{file}"), 403)


def test_a_role_opens_one_dataset_for_as_long_as_it_is_held(admin, stranger):
    shared, other = admin.create_dataset(), admin.create_dataset()
    file, assignment = admin.add_file(shared), grant(stranger, "member", shared)
    assert [item["id"] for item in data(stranger.get("dataverses/root/contents"))] == [shared]
    assert stranger.version(shared)["versionState"] == "DRAFT"
    assert stranger.get(f"access/datafile/{file}").status_code == 200
    refusal(stranger.get(f"datasets/{other}"), 401)

    assignment.delete()

    assert data(stranger.get("dataverses/root/contents")) == []
    refusal(stranger.get(f"datasets/{shared}"), 401)
    refusal(stranger.get(f"access/datafile/{file}"), 403)


def test_the_chain_of_owners_skips_a_closed_dataverse(admin, stranger):
    dataset = admin.create_dataset(admin.create_dataverse(published=False))
    grant(stranger, "member", dataset)
    assert data(stranger.get(f"datasets/{dataset}?returnOwners=true"))["isPartOf"]["identifier"] == "root"
