"""Moves of datasets and of dataverses."""

import pytest

from apps.core import limits
from apps.tree.models import Node
from tests.support.api import data, refusal
from tests.support.rows import grant

MOVES = ["datasets/{}/move/new", "dataverses/inner/move/new"]


@pytest.fixture
def dataset(admin):
    """Is in old/inner/deep, which the roles of `old` reach. `new` is beside `old`."""
    for alias in ("old", "new"):
        admin.create_dataverse(alias=alias)
    for parent, alias in [("old", "inner"), ("inner", "deep")]:
        admin.create_dataverse(parent, alias=alias, permissionRoot=False)
    return admin.create_dataset("deep")


def owners(client, dataset):
    found, chain = data(client.get(f"datasets/{dataset}?returnOwners=true")), []
    while found := found.get("isPartOf"):
        chain.append(found["identifier"])
    return chain


@pytest.mark.parametrize(("move", "chain"), [(MOVES[0], ["new"]), (MOVES[1], ["deep", "inner", "new"])])
def test_roles_from_above_are_those_of_the_new_place_and_its_own_stay(admin, dataset, move, chain):
    file, users = admin.add_file(dataset), {on: admin.create_user() for on in ("old", "new", dataset)}
    for on, user in users.items():
        grant(user, "member", on)

    data(admin.post(move.format(dataset)))

    assert owners(admin, dataset) == [*chain, "root"]
    assert [user.get(f"datasets/{dataset}").status_code for user in users.values()] == [401, 200, 200]
    assert [user.get(f"access/datafile/{file}").status_code for user in users.values()] == [403, 200, 200]
    for node in Node.objects.exclude(parent=None).select_related("parent"):
        assert node.lineage == [*node.parent.lineage, node.pk]


@pytest.mark.parametrize("move", MOVES)
def test_a_role_that_the_target_lacks_is_revoked_only_by_force(admin, stranger, dataset, move):
    role = {"alias": "reader", "name": "Reader", "permissions": ["ViewUnpublishedDataset"]}
    admin.post("dataverses/old/roles", json=role).raise_for_status()
    grant(stranger, "reader", dataset)
    assert "forceMove=true" in refusal(admin.post(move.format(dataset)), 403)
    assert owners(stranger, dataset) == ["deep", "inner", "old", "root"]
    data(admin.post(move.format(dataset) + "?forceMove=true"))
    assert refusal(stranger.get(f"datasets/{dataset}"), 401)


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("datasets/{}/move/deep", 403, "in deep already"),
        ("datasets/{}/move/closed", 403, "unpublished dataverse"),
        ("datasets/{}/move/nowhere", 404, "'nowhere'"),
        ("dataverses/inner/move/old", 403, "in old already"),
        ("dataverses/inner/move/closed", 403, "unpublished dataverse"),
        ("dataverses/inner/move/inner", 403, "into itself"),
        ("dataverses/old/move/deep", 403, "into itself"),
        ("dataverses/root/move/new", 403, "into itself"),
    ],
)
def test_an_impossible_move_is_refused(admin, dataset, path, status, cause):
    admin.create_dataverse(alias="closed", published=False)
    admin.publish(dataset)
    assert cause in refusal(admin.post(path.format(dataset)), status)
    assert owners(admin, dataset) == ["deep", "inner", "old", "root"]


def test_a_move_is_held_to_the_limit_on_nesting(admin, dataset, monkeypatch):
    monkeypatch.setattr(limits, "TREE_DEPTH", 4)
    assert "at most 4 deep" in refusal(admin.post("dataverses/old/move/new"), 403)
    data(admin.post("dataverses/inner/move/new"))


@pytest.mark.parametrize("roles", [("curator", "member"), ("contributor", "curator")])
def test_a_dataset_moves_with_the_right_to_publish_it_and_to_add_at_the_target(stranger, dataset, roles):
    for role, on in zip(roles, (dataset, "new"), strict=True):
        grant(stranger, role, on)
    assert "not permitted" in refusal(stranger.post(f"datasets/{dataset}/move/new"), 401)
    grant(stranger, "admin", "new" if roles[0] == "curator" else dataset)
    data(stranger.post(f"datasets/{dataset}/move/new"))
