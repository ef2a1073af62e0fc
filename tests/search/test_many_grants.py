"""A caller with many grants finds the same as one with few, and only those that matter are read."""

import pytest

from apps.roles import viewer
from apps.search import visibility
from tests.support.access import grant
from tests.support.api import data
from tests.support.rows import grant as grant_row
from tests.support.search import ids, published, search


@pytest.fixture
def site(admin, stranger):
    """The ids of what the stranger may find unpublished, and a grant that opens a draft."""
    lab, other = admin.create_dataverse(), admin.create_dataverse()
    grant(admin, stranger.identifier, "member", lab)
    annex = admin.create_dataverse(lab, permissionRoot=False)
    inherited, own, closed = (admin.create_dataset(one, title="Draft") for one in (annex, other, other))
    assignment = grant(admin, stranger.identifier, "member", own)
    files = [admin.add_file(one, "draft.txt") for one in (inherited, own, closed)]
    for _ in range(4):
        grant_row(stranger, "curator", published(admin, other, title="Open"))
    return sorted([inherited, own, *files[:2]]), assignment


@pytest.mark.parametrize(
    ("few_grants", "few_matches", "grants_per_match"),
    [(100, 1000, 4), (1, 1000, 4), (1, 2, 4), (1, 2, 0)],
    ids=["few grants", "few matches", "fewer grants than matches", "fewer matches than grants"],
)
def test_each_way_of_reading_grants_finds_the_same(
    admin, stranger, site, monkeypatch, few_grants, few_matches, grants_per_match
):
    monkeypatch.setattr(viewer, "FEW_GRANTS", few_grants)
    monkeypatch.setattr(visibility, "FEW_MATCHES", few_matches)
    monkeypatch.setattr(visibility, "GRANTS_PER_MATCH", grants_per_match)
    expected, assignment = site
    assert ids(stranger, "draft", type=["dataset", "file"], fq="name:draft") == expected
    assert search(stranger, "name:draft", show_type_counts=True)["total_count_per_object_type"]["Files"] == 2
    data(admin.delete(assignment))
    assert len(ids(stranger, "name:draft")) == 2


def test_grants_on_what_is_published_are_not_read(stranger, site, monkeypatch):
    monkeypatch.setattr(viewer, "FEW_GRANTS", 1)
    read, grants_on = set(), viewer.Viewer.grants_on

    def noted(self, node_ids):
        read.update(found := grants_on(self, node_ids))
        return found

    monkeypatch.setattr(viewer.Viewer, "grants_on", noted)
    monkeypatch.setattr(viewer.Viewer, "all_grants", lambda self: pytest.fail("It read every grant."))
    assert len(ids(stranger, type="dataset")) == 6
    assert len(read) == 2
