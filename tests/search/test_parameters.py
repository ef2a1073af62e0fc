import hashlib

import pytest
from django.conf import settings

from apps.core import limits
from tests.search.catalog import DATASETS, DATAVERSES, EVERYTHING, FILES
from tests.support.api import refusal
from tests.support.bodies import values_of
from tests.support.search import hits, search

pytestmark = pytest.mark.usefixtures("catalog")


@pytest.mark.parametrize(
    ("params", "expected"),
    [
        ({}, EVERYTHING),
        ({"type": "dataset"}, DATASETS),
        ({"type": ["Dataverse", "file"]}, [*DATAVERSES, *FILES]),
        ({"subtree": "birds"}, ["urban", "finches", "sparrows", *FILES]),
        ({"subtree": "URBAN"}, ["sparrows"]),
        ({"subtree": ["urban", "weather"]}, ["sparrows", "tides", "rain", "prices"]),
        ({"subtree": ["urban", "root"]}, EVERYTHING),
        ({"subtree": "birds", "type": "dataset"}, ["finches", "sparrows"]),
        ({"fq": "keywordValue:birds"}, ["finches", "sparrows"]),
        ({"fq": ["keywordValue:birds", 'subject_ss:"Social Sciences"']}, ["sparrows"]),
        ({"fq": "-dvObjectType:datasets"}, [*DATAVERSES, *FILES]),
        ({"type": "", "subtree": "", "fq": "", "sort": "", "start": ""}, EVERYTHING),
    ],
)
def test_what_narrows_a_search(catalog, guest, params, expected):
    assert catalog.found(guest, **params) == sorted(expected)


BY_NAME = ["finches", "tides", "prices", "sparrows", "rain"]


@pytest.mark.parametrize(
    ("params", "expected"),
    [
        ({"sort": "name"}, BY_NAME),
        ({"sort": "name", "order": "desc"}, BY_NAME[::-1]),
        ({"sort": "date", "order": "asc"}, list(DATASETS)),
        ({"sort": "date"}, list(DATASETS)[::-1]),
        ({}, list(DATASETS)[::-1]),
    ],
)
def test_the_order(catalog, guest, params, expected):
    assert catalog.ranked(guest, type="dataset", **params) == expected


def test_names_sort_without_regard_to_case(catalog, guest):
    assert catalog.ranked(guest, subtree="birds", sort="name") == ["beaks", "finches", "readme", "sparrows", "urban"]


def test_a_match_in_the_title_ranks_first_unless_a_boost_says_otherwise(catalog, guest):
    assert catalog.ranked(guest, "finch") == catalog.ranked(guest, "finch", sort="score") == ["finches", "sparrows"]
    assert catalog.ranked(guest, "finch roofs^100") == ["sparrows", "finches"]


@pytest.mark.parametrize("sort", ["", "name", "date"])
def test_pages_neither_repeat_nor_skip(guest, sort):
    q = "publicationStatus:Published"  # which gives all the same score
    pages = [search(guest, q, sort=sort, per_page=4, start=start, show_entity_ids=True) for start in (0, 4, 8)]
    assert [(page["start"], page["count_in_response"], page["total_count"]) for page in pages] == [
        (0, 4, 10),
        (4, 4, 10),
        (8, 2, 10),
    ]
    assert [hit for page in pages for hit in page["items"]] == hits(guest, q, sort=sort)


@pytest.mark.parametrize("start", [10, 2**31 - 1])
def test_a_page_past_the_end_is_empty(guest, start):
    answer = search(guest, start=start, per_page=limits.SEARCH_PAGE)
    assert (answer["items"], answer["total_count"]) == ([], 10)


def test_a_page_holds_ten_unless_told(admin):
    admin.create_dataset()
    assert [search(admin, **params)["count_in_response"] for params in ({}, {"per_page": 0})] == [10, 10]


def test_extras_come_only_on_request(guest):
    answer = search(guest, "sparrows")
    assert list(answer) == ["q", "total_count", "start", "spelling_alternatives", "items", "count_in_response"]
    assert not {"entity_id", "score", "matches", "metadataBlocks"} & set(answer["items"][0])


def test_type_counts(guest):
    def counts(**params):
        return search(guest, show_type_counts=True, per_page=1, **params)["total_count_per_object_type"]

    assert counts() == {"Dataverses": 3, "Datasets": 5, "Files": 2}
    assert counts(subtree="weather") == {"Dataverses": 0, "Datasets": 3, "Files": 0}


def test_metadata_fields(guest):
    def chosen(*fields):
        return values_of(hits(guest, "sparrows", metadata_fields=fields)[0])

    given = DATASETS["sparrows"]
    assert chosen("citation:keyword", "cruise:*") == {"keyword": given["keyword"], "station": given["station"]}
    assert chosen("citation:*")["title"] == given["title"]
    assert "metadataBlocks" not in hits(guest, "sparrows", metadata_fields="citation:*", query_entities=False)[0]


def test_a_dataset_hit(catalog, guest):
    [hit], version = hits(guest, "title:finches"), guest.version(catalog.ids["finches"])
    expected = {
        "type": "dataset",
        "global_id": guest.pid(catalog.ids["finches"]),
        "identifier_of_dataverse": "birds",
        "name_of_dataverse": "Aviary",
        "authors": ["Island Survey", "Ring Team"],
        "keywords": ["birds", "natural selection"],
        "publicationStatuses": ["Published"],
        "fileCount": 2,
        "versionId": version["id"],
        "majorVersion": 1,
        "minorVersion": 0,
        "published_at": version["releaseTime"],
    }
    assert {key: hit[key] for key in expected} == expected


def test_a_dataverse_hit(guest):
    [hit] = hits(guest, "dvAlias:birds")
    expected = {"name": "Aviary", "identifier": "birds", "parentDataverseIdentifier": "root", "datasetCount": 2}
    assert {key: hit[key] for key in expected} == expected


def test_a_file_hit(catalog, guest, admin):
    [hit] = hits(guest, "readme")
    expected = {
        "url": f"{settings.SITE_URL}/api/access/datafile/{catalog.ids['readme']}",
        "size_in_bytes": 500,
        "md5": hashlib.md5(b"x" * 500).hexdigest(),
        "dataset_name": DATASETS["finches"]["title"],
        "restricted": True,
        "canDownloadFile": False,
    }
    assert {key: hit[key] for key in expected} == expected
    assert hits(admin, "readme")[0]["canDownloadFile"]
    assert hits(guest, "caliper")[0]["canDownloadFile"]


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"q": " "}, "q parameter is missing"),
        ({"type": "study"}, "Invalid type 'study'"),
        ({"subtree": "nowhere"}, "alias 'nowhere'"),
        ({"sort": "size"}, "Invalid sort 'size'"),
        ({"order": "up"}, "Invalid order 'up'"),
        ({"sort": "score", "order": "asc"}, "only in descending order"),
        ({"start": "-1"}, "start must be"),
        ({"per_page": limits.SEARCH_PAGE + 1}, "per_page must be"),
        ({"show_facets": "perhaps"}, "show_facets must be"),
        ({"fq": "title:(unclosed"}, "Search Syntax Error"),
        ({"fq": "colour:red"}, "undefined field 'colour'"),
        ({"metadata_fields": "citation:authorName"}, "top-level field"),
        ({"metadata_fields": "nothing:*"}, "'nothing:*'"),
        ({"show_my_data": "true"}, "show_my_data"),
        ({"q": "a\0"}, "NUL"),
        ({"q": "a" * (limits.QUERY_CHARACTERS + 1)}, "4,000 characters"),
        ({"q": "a " * (limits.QUERY_CLAUSES + 1)}, "250 words"),
        ({"q": "a* " * (limits.QUERY_WILDCARDS + 1)}, "20 wildcards"),
        ({"q": "a~ " * (limits.QUERY_WILDCARDS + 1)}, "20 wildcards"),
        ({"q": "(" * (limits.QUERY_DEPTH + 1) + "a" + ")" * (limits.QUERY_DEPTH + 1)}, "32 deep"),
        ({"fq": ["a"] * (limits.QUERY_FILTERS + 1)}, "fq can be given at most 25"),
        ({"subtree": ["birds"] * (limits.QUERY_FILTERS + 1)}, "subtree can be given at most 25"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_refusal_names_its_cause(guest, params, cause):
    assert cause in refusal(guest.get("search", params={"q": "*"} | params), 400)


@pytest.mark.parametrize(
    "q",
    [
        "sparrows".ljust(limits.QUERY_CHARACTERS, "."),
        " ".join(["sparrows", *(f"w{n}" for n in range(limits.QUERY_CLAUSES - 1))]),
        "sparro* " * limits.QUERY_WILDCARDS,
        "(" * limits.QUERY_DEPTH + "sparrows" + ")" * limits.QUERY_DEPTH,
    ],
    ids=["characters", "clauses", "wildcards", "depth"],
)
def test_a_query_at_a_limit_is_answered(catalog, guest, q):
    assert catalog.found(guest, q) == ["sparrows"]
