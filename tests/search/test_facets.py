import pytest
from django.utils import timezone

from tests.support.api import data
from tests.support.search import facets, keywords, phrase, published, search

pytestmark = pytest.mark.usefixtures("catalog")

AWKWARD = [
    'say "hi"',
    "say \u201chi\u201d",
    "«oui»",
    "back\\slash\\",
    "R&D 50% a:b (c) OR d*",
    "https://example.org/a?b=c",
    "Birds",
    " padded ",
    "007",
    "true",
    "2020-01-01T10:00:00+02:00",
    "東京",
    "-",
    "long " * 100,
]


def test_facets_count_all_hits_with_the_commonest_first(guest):
    counted = facets(guest, subtree="birds", per_page=1)
    assert list(counted["keywordValue_ss"].items()) == [("birds", 2), ("cities", 1), ("natural selection", 1)]
    assert counted["fileAccess"] == {"Public": 1, "Restricted": 1}
    assert counted["publicationDate"] == {str(timezone.now().year): 3}
    assert facets(guest, "finch", fq="title:towns")["keywordValue_ss"] == {"birds": 1, "cities": 1}
    assert facets(guest, "nothing") == {}


def test_a_facet_has_its_fields_title(guest):
    assert search(guest, show_facets=True)["facets"][0]["subject_ss"]["friendly"] == "Subject"


def test_facets_follow_the_dataverses_list_at_once(admin, guest):
    def chosen(**params):
        return [name for name in facets(guest, **params) if name.endswith(("_s", "_ss"))]

    usual = ["authorName_ss", "subject_ss", "keywordValue_ss"]
    assert chosen(subtree="urban") == usual
    data(admin.post("dataverses/birds/facets", json=["productionDate", "subject"]))
    assert chosen(subtree="birds") == chosen(subtree="urban") == ["productionDate_s", "subject_ss"]
    assert chosen() == chosen(subtree="weather") == usual
    assert facets(guest, subtree="birds")["productionDate_s"] == {"2019": 1, "2020": 1}


def test_each_value_works_as_a_filter(admin):
    data(admin.post("dataverses/root/facets", json=["keywordValue", "subject", "authorName", "productionDate"]))
    dataset = published(admin, keyword=keywords(*AWKWARD), productionDate="500 BC")
    admin.add_file(dataset, categories=["DATA"])
    data(admin.post(f"datasets/{dataset}/submitForReview"))

    counted = facets(admin)

    assert set(counted["keywordValue_ss"]) >= {value.strip()[:300] for value in AWKWARD}
    assert len(counted) == 11
    filtered = {
        name: {value: search(admin, fq=f"{name}:{phrase(value)}", per_page=1)["total_count"] for value in values}
        for name, values in counted.items()
    }
    assert filtered == counted
