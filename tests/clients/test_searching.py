"""pyDataverse's SearchApi against a live server, and the search calls of the R package dataverse, imitated."""

import pytest
from pyDataverse.api import SearchApi

from tests.support.api import data
from tests.support.search import published

# It warns of its own default arguments.
pytestmark = pytest.mark.filterwarnings("ignore:The auth parameter is deprecated")


def titles(answer):
    return [hit["name"] for hit in data(answer)["items"]]


def test_pydataverse(live, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    lab = live.admin.create_dataverse()
    _, wanted = (published(live.admin, lab, title=title) for title in ("Marées A", "Marées B"))
    live.admin.create_dataset(lab, title="Marées C")
    anyone, insider = SearchApi(live.url), SearchApi(live.url, live.token)

    assert titles(insider.search("marées", subtree=lab, sort="name")) == ["Marées A", "Marées B", "Marées C"]
    answer = anyone.search(
        'title:"marées b" OR title:marées',
        data_type="dataset",
        subtree=lab,
        sort="name",
        order="asc",
        per_page=1,
        start=1,
        show_relevance=True,
        show_facets=True,
        filter_query='subject_ss:"Earth and Environmental Sciences"',
        show_entity_ids=True,
        query_entities=True,
    )
    [hit] = data(answer)["items"]
    assert (data(answer)["total_count"], hit["entity_id"], list(hit["matches"][0])) == (2, wanted, ["title"])
    assert data(answer)["facets"][0]["subject_ss"]["labels"] == [{"Earth and Environmental Sciences": 2}]


R_DEFAULTS = {
    "type": ["dataverse", "dataset", "file"],
    "sort": "name",
    "order": "asc",
    "per_page": 10,
    "start": 0,
    "show_relevance": "FALSE",
    "show_facets": "FALSE",
}


@pytest.fixture
def file(admin):
    dataset = admin.create_dataset(admin.create_dataverse(name="Tide Lab"), title="Tide tables")
    file = admin.add_file(dataset, "tides.csv", b"pier,level\nA,1.5\n")
    admin.publish(dataset)
    return file


@pytest.mark.usefixtures("file")
def test_r_searches_all_types(guest):
    answer = guest.get("search", params=R_DEFAULTS | {"q": "tide"})
    assert titles(answer) == ["Tide Lab", "Tide tables", "tides.csv"]
    assert (data(answer)["total_count"], data(answer)["count_in_response"]) == (3, 3)
    assert titles(guest.get("search", params=R_DEFAULTS | {"q": "*", "fq": "title:tide"})) == ["Tide tables"]


def test_r_looks_a_file_up_before_it_downloads_it(guest, file):
    [hit] = data(guest.get("search", params=R_DEFAULTS | {"q": f"entityId:{file}", "type": "file"}))["items"]
    assert len(guest.get(f"access/datafile/{hit['file_id']}").content) == hit["size_in_bytes"] == 17
    # Files have no persistent identifiers, and to ask for one is no error.
    by_pid = {"q": 'filePersistentId:"doi:10.5072/FK2/ABC123/DEF456"', "type": "file"}
    assert titles(guest.get("search", params=R_DEFAULTS | by_pid)) == []
