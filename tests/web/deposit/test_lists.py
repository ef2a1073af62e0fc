from apps.datasets import worklists
from apps.web.deposit import lists
from tests.support.access import assignments, grant
from tests.support.api import data
from tests.support.visitors import Visitor, texts, words


def rows(visitor, path="/mydata", **query):
    listed = visitor.read(path, **query).xpath("//*[@class='rows']/li")
    return [(*texts(row, "row-title"), *texts(row, "badge")) for row in listed]


def test_my_data_lists_ones_own_work_with_its_status(admin, author, depositor, lab):
    ids = {title: depositor.create_dataset(lab, title=title) for title in "ABCDEF"}
    for title in "BC":
        data(depositor.post(f"datasets/{ids[title]}/submitForReview"))
    data(admin.post(f"datasets/{ids['C']}/returnToAuthor", json={"reasonForReturn": "Name the piers."}))
    for title in "DEF":
        admin.publish(ids[title])
    depositor.edit(ids["E"], title="E2")
    data(admin.post(f"datasets/{ids['F']}/versions/1.0/deaccession", json={"deaccessionReason": "Faulty."}))
    grant(admin, depositor.identifier, "member", admin.create_dataset(lab, title="Shared"))
    admin.publish(admin.create_dataset(lab, title="Another's"))

    assert rows(author) == [
        ("Shared", "Draft"),
        ("F", "Withdrawn"),
        ("E2", "Draft", "Published earlier"),
        ("D", "Published 1.0"),
        ("C", "Returned"),
        ("B", "In review"),
        ("A", "Draft"),
    ]


def test_a_creator_who_lost_their_role_sees_only_what_is_published(admin, author, depositor, lab, draft):
    revised = depositor.create_dataset(lab, title="Public")
    admin.publish(revised)
    depositor.edit(revised, title="Secret")
    data(depositor.post(f"datasets/{revised}/submitForReview"))
    for dataset in (draft, revised):
        for assignment in data(admin.get(assignments(dataset))):
            if assignment["definitionPointId"] == dataset:
                data(admin.delete(f"{assignments(dataset)}/{assignment['id']}"))
    assert rows(author) == [("Public", "Published 1.0")]
    assert texts(author.read("/mydata"), "tabs", "/a") == ["My datasets (1)"]


def test_a_curator_sees_what_waits_where_their_role_reaches(admin, author, curator, depositor, lab, draft):
    annex, vault = admin.create_dataverse(lab, permissionRoot=False), admin.create_dataverse(lab)
    for title, dataverse in (("Annex", annex), ("Vault", vault), ("Root", "root")):
        data(admin.post(f"datasets/{admin.create_dataset(dataverse, title=title)}/submitForReview"))
    depositor.create_dataset(lab, title="Not submitted")
    data(depositor.post(f"datasets/{draft}/submitForReview"))

    assert rows(curator, "/mydata/review") == [("Annex", "In review"), ("Tide gauge readings", "In review")]
    assert "Waiting for my review (2)" in words(curator.read("/mydata"))
    assert rows(author, "/mydata/review") == []


def test_my_data_is_paged_in_a_fixed_number_of_queries(
    author, depositor, lab, monkeypatch, django_assert_max_num_queries
):
    monkeypatch.setattr(lists, "PAGE_SIZE", 8)
    for number in range(9):
        depositor.create_dataset(lab, title=str(number))
    assert rows(author, page=2) == [("0", "Draft")]
    with django_assert_max_num_queries(40):
        assert len(rows(author)) == 8


def test_only_the_dataverses_open_to_one_are_offered(admin, author, stranger, lab, monkeypatch):
    monkeypatch.setattr(lists, "PAGE_SIZE", 1)
    admin.create_dataverse(lab, name="Annex", permissionRoot=False)
    admin.create_dataverse(lab, name="Vault")
    assert [rows(author, "/deposit", page=page) for page in (1, 2, 3)] == [[("Annex",)], [(f"The {lab}",)], []]
    assert rows(author, "/deposit", q=lab.upper()) == [(f"The {lab}",)]
    assert "No dataverse takes deposits from you" in words(Visitor(stranger).read("/deposit"))


def test_a_long_list_of_ones_own_is_counted_only_some_way_ahead_and_can_be_read_to_its_end(
    admin, author, depositor, lab, monkeypatch
):
    monkeypatch.setattr(lists, "PAGE_SIZE", 2)
    monkeypatch.setattr(lists, "COUNTED_AHEAD", 3)
    monkeypatch.setattr(worklists, "IDS_AT_ONCE", 2)
    for number in range(3):
        depositor.create_dataset(lab, title=f"Own {number}")
        for shared in (admin.create_dataverse(lab), admin.create_dataset(lab, title=f"Shared {number}")):
            grant(admin, depositor.identifier, "member", shared)
    pages = [author.read("/mydata", page=page) for page in (1, 2, 3)]
    assert [texts(page, "tabs", "/a")[0] for page in pages] == [f"My datasets ({n})" for n in ("over 3", "over 5", 6)]
    assert [texts(page, "row-title") for page in pages] == [[f"Shared {n}", f"Own {n}"] for n in (2, 1, 0)]
