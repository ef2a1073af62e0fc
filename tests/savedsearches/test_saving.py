import pytest

from apps.core import limits
from tests.support.api import data, refusal
from tests.support.search import id_of, link, linked_ids, make_links, published, save_search


def listed(admin):
    return data(admin.get("admin/savedsearches/list"))["savedSearches"]


def test_a_search_is_saved_shown_listed_and_deleted(admin, stranger, showcase):
    body = {
        "query": "finch*",
        "filterQueries": ["dvObjectType:datasets"],
        "definitionPointId": id_of(admin, showcase),
        "creatorId": data(stranger.get("users/:me"))["id"],
    }
    saved = data(admin.post("admin/savedsearches", json=body))
    path = f"admin/savedsearches/{saved['id']}"

    assert saved == data(admin.get(path)) == body | {"id": saved["id"], "definitionPointAlias": showcase}
    assert listed(admin) == [saved]
    assert data(admin.delete(path)) == {"Deleted": saved["id"]}
    assert listed(admin) == []
    for answer in (admin.get(path), admin.delete(path), admin.put(f"admin/savedsearches/makelinks/{saved['id']}")):
        assert refusal(answer, 404) == f"Could not find saved search id {saved['id']}"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"query": None}, "query"),
        ({"query": " "}, "query"),
        ({"query": "title:(open"}, "Search Syntax Error"),
        ({"query": "titel:finch"}, "Did you mean title?"),
        ({"filterQueries": ["productionDate:soon"]}, "takes a date"),
        ({"filterQueries": "finch"}, "filterQueries"),
        ({"filterQueries": ["a"] * (limits.QUERY_FILTERS + 1)}, "at most 25"),
        ({"definitionPointId": "nowhere"}, "definitionPointId"),
        ({"creatorId": 987654}, "creatorId"),
    ],
)
def test_a_search_that_could_not_run_is_not_saved(admin, change, cause):
    body = {"query": "finch", "definitionPointId": "root"} | change
    assert cause in refusal(admin.post("admin/savedsearches", json=body), 400)
    assert listed(admin) == []


@pytest.mark.parametrize("unlink", [False, True])
def test_deleting_takes_only_its_own_links_and_only_on_request(admin, showcase, unlink):
    by_hand, by_this, by_another = (published(admin, title=title) for title in ("Finch", "Finch", "Wren"))
    data(link(admin, by_hand, showcase))
    saved = save_search(admin, showcase, "finch")
    make_links(admin, saved)
    make_links(admin, save_search(admin, showcase, "wren"))

    data(admin.delete(f"admin/savedsearches/{saved}", params={"unlink": unlink}))

    assert linked_ids(admin, showcase) == ([by_hand, by_another] if unlink else [by_hand, by_this, by_another])


def test_a_search_goes_with_its_dataverse(admin, showcase):
    published(admin)
    make_links(admin, save_search(admin, showcase, "*"))
    data(admin.delete(f"dataverses/{showcase}"))
    assert listed(admin) == []
