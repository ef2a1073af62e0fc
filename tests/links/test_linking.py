import pytest

from apps.links.models import Link
from tests.support.access import grant, user_with
from tests.support.api import data, refusal
from tests.support.search import deaccession, id_of, link, linked_ids, published, unlink


@pytest.fixture
def lab(admin):
    return admin.create_dataverse(name="Lab")


@pytest.fixture
def showcase(admin):
    return admin.create_dataverse(name="Showcase")


def test_links_are_listed_from_both_ends(admin, guest, lab, showcase):
    dataset = published(admin, lab, title="Tides")
    pid, shown_in = admin.pid(dataset), [{"id": id_of(admin, showcase), "alias": showcase, "displayName": "Showcase"}]
    data(admin.put(f"datasets/:persistentId/link/{showcase}", params={"persistentId": pid}))
    data(link(admin, lab, showcase))

    assert data(guest.get(f"datasets/{dataset}/links"))["linked-dataverses"] == shown_in
    assert data(guest.get(f"dataverses/{lab}/links"))["dataversesLinkingToThis"] == shown_in
    assert data(guest.get(f"dataverses/{showcase}/links")) == {
        "linkedDataverses": [{"id": id_of(admin, lab), "alias": lab, "displayName": "Lab"}],
        "dataversesLinkingToThis": [],
        "linkedDatasets": [{"id": dataset, "title": "Tides", "identifier": pid}],
    }


@pytest.mark.parametrize("kind", ["dataset", "dataverse"])
def test_a_link_is_made_once_and_removed_once(admin, lab, showcase, kind):
    thing = lab if kind == "dataverse" else published(admin, lab)
    data(link(admin, thing, showcase))
    assert "already been linked" in refusal(link(admin, thing, showcase), 403)
    data(unlink(admin, thing, showcase))
    assert linked_ids(admin, showcase) == []
    assert "is not linked" in refusal(unlink(admin, thing, showcase), 404)


def test_a_link_that_makes_no_sense_is_refused(admin, lab):
    annex = admin.create_dataverse(lab)
    dataset = published(admin, annex)
    for thing, target, code, cause in [
        (dataset, annex, 403, "hold it already"),
        (dataset, "root", 403, "hold it already"),
        (annex, lab, 403, "hold it already"),
        (lab, lab, 403, "to itself"),
        (lab, annex, 403, "one that it holds"),
        (dataset, "nowhere", 404, "nowhere"),
        (987654, lab, 404, "987654"),
    ]:
        assert cause in refusal(link(admin, thing, target), code)
    assert not Link.objects.exists()


def test_only_those_who_see_a_draft_can_link_it(admin, lab, showcase):
    curator, draft = user_with(admin, "curator", showcase), admin.create_dataset(lab)
    refusal(link(curator, draft, showcase), 401)
    grant(admin, curator.identifier, "member", draft)
    data(link(curator, draft, showcase))
    assert linked_ids(curator, showcase) == [draft]


def test_a_list_shows_no_more_than_the_caller_could_see_without_it(admin, guest, lab, showcase):
    revised, withdrawn, draft = published(admin, lab, title="Open"), published(admin, lab), admin.create_dataset(lab)
    hidden = admin.create_dataverse(published=False)
    for thing in (revised, withdrawn, draft, hidden):
        data(link(admin, thing, showcase))
    for thing in (revised, lab):
        data(link(admin, thing, hidden))
    admin.edit(revised, title="Secret")
    deaccession(admin, withdrawn)

    assert linked_ids(admin, showcase) == [revised, withdrawn, draft, id_of(admin, hidden)]
    assert linked_ids(guest, showcase) == [revised]
    assert data(guest.get(f"dataverses/{showcase}/links"))["linkedDatasets"][0]["title"] == "Open"
    assert [one["alias"] for one in data(guest.get(f"datasets/{revised}/links"))["linked-dataverses"]] == [showcase]
    assert data(guest.get(f"dataverses/{lab}/links"))["dataversesLinkingToThis"] == []


def test_a_link_goes_with_either_of_its_ends(admin, lab, showcase):
    destroyed, kept = published(admin, lab), published(admin, lab)
    for dataset in (destroyed, kept):
        data(link(admin, dataset, showcase))
    data(admin.delete(f"datasets/{destroyed}/destroy"))
    assert linked_ids(admin, showcase) == [kept]
    data(admin.delete(f"dataverses/{showcase}"))
    assert data(admin.get(f"datasets/{kept}/links"))["linked-dataverses"] == []
