import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support.api import data
from tests.support.ckan import Ckan
from tests.support.search import keywords, link, published
from tests.support.visitors import Visitor, href, texts


def titles(page):
    return texts(page, "hits", "/li/h3/a")


def test_a_search_and_a_facet_narrow_the_results_and_the_filter_can_be_removed(admin, visitor):
    published(admin, title="Tides at the pier", subject=["Physics"])
    published(admin, title="Tides in verse", subject=["Arts and Humanities"])
    published(admin, title="Finches")
    found = visitor.read("/search", q="tides")
    assert sorted(titles(found)) == ["Tides at the pier", "Tides in verse"]
    narrowed = visitor.read(href(found, "Physics 1"))
    assert titles(narrowed) == ["Tides at the pier"]
    assert len(titles(visitor.read(href(narrowed, "Remove the filter Subject: Physics")))) == 2


def test_every_facet_finds_as_many_as_it_counts(admin, visitor):
    dataset = admin.create_dataset(keyword=keywords('a "b" \\ c & d', "50%"))
    admin.add_file(dataset, categories=["Raw: (data)"])
    admin.publish(dataset)
    admin.create_dataverse(dataverseType="LABORATORY")
    for kind in ("dataset", "dataverse", "file"):
        addresses = visitor.read("/search", type=kind).xpath("//*[@class='facet']//a/@href")
        assert addresses
        assert {len(titles(visitor.read(address))) for address in addresses} == {1}


def test_pages_follow_each_other_in_the_order_chosen_at_a_fixed_cost(admin, visitor):
    names = [f"Survey {letter}" for letter in "abcdefghijkl"]
    for name in reversed(names):
        published(admin, title=name)
    first = visitor.read(href(visitor.read("/search"), "Name"))
    with CaptureQueriesContext(connection) as short:
        second = visitor.read(href(first, "Next"))
    with CaptureQueriesContext(connection) as full:
        assert titles(visitor.read(href(second, "Previous"))) == names[:10]
    assert (titles(second), texts(second, "extent"), len(short)) == (names[10:], ["11–12 of 12"], len(full))
    assert texts(visitor.read("/search", page=1_000_000), "empty") == ["There are no more results."]


def test_the_first_kind_that_matches_is_shown(admin, visitor):
    dataset = admin.create_dataset()
    admin.add_file(dataset, "salinity.txt")
    admin.publish(dataset)
    found = visitor.read("/search", q="salinity")
    assert (titles(found), texts(found, "kinds", "/a")) == (["salinity.txt"], ["Files 1"])


def test_a_draft_is_found_and_counted_only_by_those_who_may_see_it(admin, visitor, stranger):
    admin.create_dataset(title="Unfinished", keyword=keywords("secretive"))
    for outsider in (visitor, Visitor(stranger)):
        shown = outsider.read("/")
        assert (texts(shown, "kinds", "/a"), "secretive" in shown.text_content()) == (["Datasets 0"], False)
    own = Visitor(admin).read("/")
    assert texts(Visitor(admin).read(href(own, "Unfinished")), "kind") == ["Dataset Draft Unpublished"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"q": "colour:red"}, "colour"),
        ({"q": "a" * 4001}, "4,000 characters"),
        ({"fq": "title:("}, "Syntax"),
        ({"fq": [f"title:a{number}" for number in range(26)]}, "25 filters"),
        ({"type": "planet"}, "planet"),
        ({"sort": "size"}, "size"),
        ({"page": "0"}, "The page must be"),
        ({"page": "9" * 30}, "The page must be"),
    ],
)
def test_a_bad_search_names_its_cause_and_keeps_what_was_typed(visitor, query, cause):
    shown = visitor.read("/search", 400, **{"q": "tides"} | query)
    assert cause in texts(shown, "problem")[0]
    assert shown.xpath("//input[@name='q']/@value") == [query.get("q", "tides")]


def test_a_dataverse_lists_what_is_in_it_or_linked_to_it(admin, visitor):
    lab = admin.create_dataverse(description="On **coasts**.", affiliation="Coast Institute")
    published(admin, admin.create_dataverse(lab), title="Inside")
    data(link(admin, published(admin, title="Linked"), lab))
    published(admin, title="Outside")
    shown = visitor.read(f"/dataverse/{lab.upper()}")
    assert sorted(titles(shown)) == ["Inside", "Linked"]
    assert texts(shown, "prose", "//strong") == ["coasts"]
    assert "lab@example.org" not in visitor.get(f"/dataverse/{lab}").text


def test_a_topic_and_a_user_list_their_public_datasets(admin, visitor):
    ckan = Ckan(admin)
    ckan.group_create(name="seas", title="The seas")
    ckan.new_package(title="Filed", groups=[{"name": "seas"}])
    ckan.new_package(admin.create_dataverse(), title="Hidden", groups=[{"name": "seas"}], private=True)
    ckan.new_package(title="Unfiled")
    other = admin.create_user("other")
    assert titles(visitor.read("/group/seas")) == ["Filed"]
    assert sorted(titles(visitor.read("/users/dataverseadmin"))) == ["Filed", "Unfiled"]
    assert titles(visitor.read("/users/other")) == []
    assert "other@example.org" not in Visitor(other).get("/users/other").text
    data(admin.post("admin/authenticatedUsers/other/deactivate"))
    visitor.read("/users/other", 404)
