"""Results, counts and facets show only what the caller may see. `names` and `ids` check the count too."""

import pytest

from apps.search.models import IndexState
from tests.support.access import Group, create_ip_group, grant, user_with
from tests.support.api import data, refusal
from tests.support.bodies import dataverse_body
from tests.support.search import deaccession, facets, hits, id_of, ids, keywords, names, published, search


@pytest.fixture
def lab(admin):
    return admin.create_dataverse(name="Lab")


def statuses(api, **params):
    return sorted((hit["name"], *hit["publicationStatuses"]) for hit in hits(api, **params))


def test_a_draft_leaves_no_trace_for_outsiders(admin, guest, stranger, lab):
    dataset = published(admin, lab, title="Open", keyword=keywords("plain"))
    before = search(guest, show_facets=True, show_type_counts=True)
    admin.edit(dataset, title="Secret revision", keyword=keywords("secret"))
    admin.add_file(dataset, "secret.txt", categories=["Secret"])
    admin.add_file(admin.create_dataset(lab, title="Secret draft"), "secret.csv")
    admin.create_dataverse(lab, published=False, name="Secret annex")

    assert len(hits(admin, "secret")) == 5
    for outsider in (guest, stranger):
        assert search(outsider, show_facets=True, show_type_counts=True) == before
        assert ids(outsider, "secret OR secre* OR secrat~ OR NOT publicationStatus:Published") == []


def test_insiders_find_a_draft_beside_its_release(admin, lab):
    member, dataset = user_with(admin, "member", lab), admin.create_dataset(lab, title="First")
    file = admin.add_file(dataset, "old.txt")
    assert statuses(member, subtree=lab) == [("First", "Unpublished", "Draft"), ("old.txt", "Unpublished", "Draft")]
    admin.publish(dataset)
    admin.edit(dataset, title="Second")
    admin.post(f"files/{file}/metadata", files={"jsonData": (None, '{"label": "new.txt"}')}).raise_for_status()
    data(admin.post(f"datasets/{dataset}/submitForReview"))

    assert statuses(member, subtree=lab) == [
        ("First", "Published"),
        ("Second", "Draft", "In Review"),
        ("new.txt", "Unpublished", "Draft"),
        ("old.txt", "Published"),
    ]
    assert names(member, 'publicationStatus:"In Review"') == ["Second"]
    admin.publish(dataset)
    assert statuses(member, subtree=lab) == [("Second", "Published"), ("new.txt", "Published")]


def test_a_role_shows_the_kinds_that_it_may_view_down_to_a_permission_root(admin, lab):
    annex = admin.create_dataverse(lab, published=False, name="Annex", permissionRoot=False)
    vault = admin.create_dataverse(lab, published=False, name="Vault")
    admin.create_dataset(annex, title="In the annex")
    admin.create_dataset(vault, title="In the vault")
    member, contributor, downloader = (
        user_with(admin, role, lab) for role in ("member", "contributor", "fileDownloader")
    )

    assert names(member, subtree=lab) == ["Annex", "In the annex"]
    assert names(downloader, subtree=lab) == []
    [hit] = hits(contributor, subtree=lab)
    assert hit["name"] == "In the annex"
    assert "Annex" not in str(hit)
    assert "not permitted" in refusal(contributor.get("search", params={"q": "*", "subtree": annex}), 401)

    data(admin.put(f"dataverses/{vault}", json=dataverse_body(vault, name="Vault", permissionRoot=False)))
    data(admin.put(f"dataverses/{annex}", json=dataverse_body(annex, name="Annex", permissionRoot=True)))
    assert names(member, subtree=lab) == ["In the vault", "Vault"]


def test_an_unpublished_dataverses_name_cannot_be_guessed_through_its_datasets(admin):
    annex = admin.create_dataverse(published=False, name="Merger", alias="takeover")
    dataset = admin.create_dataset(annex)
    contributor, q = user_with(admin, "contributor", dataset), "merg* OR identifierOfDataverse:take*"
    assert (ids(contributor), ids(contributor, q)) == ([dataset], [])
    data(admin.post(f"dataverses/{annex}/actions/:publish"))
    assert ids(contributor, q, type="dataset") == [dataset]


def test_a_grant_and_a_revocation_hold_at_once_with_no_reindexing(admin, stranger, lab):
    dataset, other = admin.create_dataset(lab), admin.create_dataset(lab)
    file, inner = admin.add_file(dataset), Group(admin, lab, stranger.identifier)
    outer = Group(admin, lab, inner.identifier)
    assert ids(stranger, subtree=lab) == []
    written = IndexState.objects.get().checkpoint

    assignment = grant(admin, stranger.identifier, "member", dataset)
    assert ids(stranger, subtree=lab) == [dataset, file]
    data(admin.delete(assignment))
    assert ids(stranger, subtree=lab) == []
    grant(admin, outer.identifier, "member", lab)
    assert ids(stranger, subtree=lab) == [dataset, other, file]
    data(admin.delete(inner.member_path(stranger.identifier)))
    assert ids(stranger, subtree=lab) == []
    assert IndexState.objects.get().checkpoint == written


def test_an_ip_group_and_a_private_url_open_their_draft_only(admin, guest_at):
    dataset, _ = admin.create_dataset(), admin.create_dataset()
    grant(admin, create_ip_group(admin, addresses=["192.0.2.7"])["identifier"], "member", dataset)
    holder = admin.using(data(admin.post(f"datasets/{dataset}/privateUrl"))["token"])
    assert [ids(api) for api in (guest_at("192.0.2.7"), guest_at("192.0.2.8"), holder)] == [[dataset], [], [dataset]]


def test_a_deaccession_goes_back_to_the_release_before_and_then_to_insiders_only(admin, guest):
    dataset = published(admin, title="First", keyword=keywords("one"))
    admin.edit(dataset, title="Second", keyword=keywords("two"))
    admin.add_file(dataset)
    admin.publish(dataset)
    assert names(guest) == ["Second", "notes.txt"]

    deaccession(admin, dataset, "2.0")
    assert (names(guest), facets(guest)["keywordValue_ss"]) == (["First"], {"one": 1})
    deaccession(admin, dataset, "1.0")
    assert (names(guest), facets(guest)) == ([], {})
    assert statuses(admin) == [("Second", "Deaccessioned")]

    admin.edit(dataset, title="Third")
    assert (names(guest), names(admin)) == ([], ["Third", "notes.txt"])
    admin.publish(dataset)
    assert names(guest) == ["Third", "notes.txt"]


@pytest.mark.parametrize("kind", ["datasets", "dataverses"])
def test_a_move_changes_the_subtree_and_who_sees_drafts(admin, lab, kind):
    annex, other = admin.create_dataverse(lab, permissionRoot=False), admin.create_dataverse()
    dataset = admin.create_dataset(annex)
    held, before, after = [dataset, admin.add_file(dataset)], *(user_with(admin, "member", on) for on in (lab, other))
    wanted = {"type": ["dataset", "file"]}
    assert (ids(before, **wanted), ids(after, **wanted)) == (held, [])

    data(admin.post(f"{kind}/{dataset if kind == 'datasets' else annex}/move/{other}"))

    assert (ids(before, **wanted), ids(after, **wanted)) == ([], held)
    assert (ids(admin, subtree=lab, **wanted), ids(admin, subtree=other, **wanted)) == ([], held)


def test_what_is_deleted_is_gone(admin, lab):
    dataset = admin.create_dataset(lab, title="First")
    kept = admin.add_file(dataset, "kept.txt")
    admin.publish(dataset)
    admin.edit(dataset, title="Second")
    admin.add_file(dataset, "added.txt", b"more")
    data(admin.put(f"datasets/{dataset}/deleteFiles", json=[kept]))
    assert names(admin) == ["First", "Lab", "Second", "added.txt", "kept.txt"]

    data(admin.delete(f"datasets/{dataset}/versions/:draft"))
    assert names(admin) == ["First", "Lab", "kept.txt"]
    data(admin.delete(f"datasets/{dataset}/destroy"))
    assert ids(admin) == [id_of(admin, lab)]
    data(admin.delete(f"dataverses/{lab}"))
    assert ids(admin) == []


def test_email_addresses_are_not_searched_and_are_shown_only_unless_hidden(admin, guest, lab):
    published(admin, lab, datasetContact=[{"datasetContactName": "Desk", "datasetContactEmail": "zq@example.org"}])
    assert ids(guest, "zq OR zq* OR example.org OR datasetContactEmail:* OR datasetContact:zq") == []
    assert "zq@" not in str(hits(guest, "desk zq", show_relevance=True))
    assert "zq@" in str(hits(guest, metadata_fields="citation:*"))
    admin.set_setting(":ExcludeEmailFromExport", "true")
    assert "@example.org" not in str(hits(guest, metadata_fields="citation:*"))


def test_a_files_contents_are_not_searched(admin, guest):
    dataset = admin.create_dataset()
    admin.add_file(dataset, "people.csv", b"diagnosis\nmeasles\n", restrict=True)
    admin.publish(dataset)
    assert (names(guest, "people"), names(guest, "diagnosis measles")) == (["people.csv"], [])
