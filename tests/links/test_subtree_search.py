"""What is linked into a dataverse is found in its subtree."""

import pytest

from tests.support.access import user_with
from tests.support.api import data
from tests.support.search import id_of, ids, link, published, unlink


@pytest.fixture
def lab(admin):
    return admin.create_dataverse()


@pytest.fixture
def showcase(admin):
    return admin.create_dataverse()


def test_a_dataset_shows_with_its_files_until_it_is_unlinked(admin, guest, lab, showcase):
    dataset, _ = admin.create_dataset(lab), published(admin, lab)
    file = admin.add_file(dataset)
    admin.publish(dataset)
    assert ids(guest, subtree=showcase) == []
    data(link(admin, dataset, showcase))
    assert ids(guest, subtree=showcase) == [dataset, file]
    data(unlink(admin, dataset, showcase))
    assert ids(guest, subtree=showcase) == []


def test_a_dataverse_shows_with_what_it_holds_now_or_later(admin, guest, lab, showcase):
    early = published(admin, lab)
    data(link(admin, lab, showcase))
    assert ids(guest, subtree=showcase) == [id_of(admin, lab), early]
    late = published(admin, admin.create_dataverse(lab))
    data(admin.post(f"datasets/{early}/move/root"))
    assert ids(guest, subtree=showcase, type="dataset") == [late]


def test_a_link_shows_further_up_once_its_dataverse_is_published(admin, guest, lab, showcase):
    dataset, inner = published(admin, lab), admin.create_dataverse(showcase, published=False)
    data(link(admin, dataset, inner))
    assert (ids(admin, subtree=inner), ids(guest, subtree=showcase)) == ([dataset], [])
    data(admin.post(f"dataverses/{inner}/actions/:publish"))
    assert ids(guest, subtree=showcase, type="dataset") == [dataset]


def test_a_link_opens_no_draft(admin, lab, showcase):
    draft = admin.create_dataset(lab)
    data(link(admin, draft, showcase))
    assert ids(user_with(admin, "admin", showcase), subtree=showcase) == []
    assert ids(user_with(admin, "member", lab), subtree=showcase) == [draft]


def test_a_link_follows_a_move_and_counts_once(admin, guest, lab, showcase):
    dataset = published(admin, lab)
    data(link(admin, dataset, showcase))
    for target in (admin.create_dataverse(), showcase, lab):
        data(admin.post(f"datasets/{dataset}/move/{target}"))
        assert ids(guest, subtree=showcase) == [dataset]


def test_two_dataverses_can_show_each_other(admin, guest, lab, showcase):
    datasets = [published(admin, lab), published(admin, showcase)]
    data(link(admin, lab, showcase))
    data(link(admin, showcase, lab))
    assert ids(guest, subtree=lab, type="dataset") == ids(guest, subtree=showcase, type="dataset") == datasets
