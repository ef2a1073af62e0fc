import pytest

from tests.support.api import data, refusal


def blocks(client, alias):
    return [block["name"] for block in data(client.get(f"dataverses/{alias}/metadatablocks"))]


def test_blocks_are_chosen_by_name_or_id_and_inherited_with_citation_always_there(admin, guest):
    outer = admin.create_dataverse()
    inner = admin.create_dataverse(outer)
    journal = data(guest.get("metadatablocks/journal"))["id"]
    data(admin.post(f"dataverses/{outer}/metadatablocks", json=["geospatial", journal, "journal"]))
    assert blocks(guest, outer) == blocks(guest, inner) == ["citation", "geospatial", "journal"]
    assert blocks(guest, "root") == ["citation"]
    assert [data(guest.get(f"dataverses/{alias}/metadatablocks/isRoot")) for alias in (outer, inner)] == [True, False]


@pytest.mark.parametrize(("method", "spelling"), [("PUT", "isRoot"), ("POST", ":isRoot")])
def test_a_block_root_keeps_what_it_inherited_until_it_stops_being_one(admin, method, spelling):
    lab = admin.create_dataverse()
    path = f"dataverses/{lab}/metadatablocks/{spelling}"
    data(admin.post("dataverses/root/metadatablocks", json=["journal"]))
    data(admin.request(method, path, content="true"))
    data(admin.post("dataverses/root/metadatablocks", json=["geospatial"]))
    assert (data(admin.get(path)), blocks(admin, lab)) == (True, ["citation", "journal"])
    data(admin.request(method, path, content="false"))
    assert (data(admin.get(path)), blocks(admin, lab)) == (False, ["citation", "geospatial"])


def test_the_root_stays_a_block_root(admin):
    assert "no parent" in refusal(admin.put("dataverses/root/metadatablocks/isRoot", content="false"), 403)


def test_facets_are_inherited_until_they_are_set(admin, guest):
    lab = admin.create_dataverse()
    assert data(guest.get(f"dataverses/{lab}/facets")) == ["authorName", "subject", "keywordValue", "dateOfDeposit"]
    data(admin.post(f"dataverses/{lab}/facets", json=["subject", "country", "subject"]))
    assert data(guest.get(f"dataverses/{admin.create_dataverse(lab)}/facets")) == ["subject", "country"]
    assert data(guest.get(f"dataverses/{lab}"))["isFacetRoot"]


def test_blocks_and_facets_can_be_chosen_at_creation(admin):
    lab = admin.create_dataverse(metadataBlocks={"metadataBlockNames": ["journal"], "facetIds": ["journalVolume"]})
    assert blocks(admin, lab) == ["citation", "journal"]
    assert data(admin.get(f"dataverses/{lab}/facets")) == ["journalVolume"]


@pytest.mark.parametrize(
    ("route", "names", "cause"),
    [
        ("metadatablocks", ["journal", "nothing"], "'nothing'"),
        ("facets", ["subject", "nothing"], "'nothing'"),
        ("facets", ["subject", "title"], "'title' is not facetable"),
    ],
)
def test_one_bad_name_leaves_the_choice_as_it_was(admin, route, names, cause):
    before = data(admin.get(f"dataverses/root/{route}"))
    assert cause in refusal(admin.post(f"dataverses/root/{route}", json=names), 400)
    assert data(admin.get(f"dataverses/root/{route}")) == before
