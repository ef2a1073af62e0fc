"""Whatever a person types or pastes gets results, or a message that names the cause."""

import re

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from tests.search.catalog import DATASETS
from tests.support.api import refusal
from tests.support.search import hits, phrase


@pytest.mark.parametrize("key", DATASETS)
def test_a_title_or_a_citation_finds_its_dataset_first(catalog, guest, key):
    [hit] = hits(guest, f"entityId:{catalog.ids[key]}")
    for text in (hit["name"], phrase(hit["name"]), hit["citation"]):
        assert catalog.ranked(guest, text)[0] == key, text


@pytest.mark.parametrize(
    "form", ["doi:{}", "DOI:{}", "{}", '"doi:{}"', "https://doi.org/{}", "(http://dx.doi.org/{}).", " {}\n"]
)
def test_a_doi_finds_its_dataset(catalog, guest, form):
    doi = guest.pid(catalog.ids["tides"]).removeprefix("doi:").lower()
    assert catalog.found(guest, form.format(doi)) == ["tides"]


@pytest.mark.parametrize(
    "q",
    [
        "R&D",
        "50%",
        '"cost',
        'cost"',
        "'cost'",
        "cost)",
        "[cost]",
        "{cost}",
        "cost\\",
        "cost OR",
        "cost^",
        "cost ~1.2.3",
        "cost - benefit",
        "cost: 12:30",
        "C++/CLI",
        "edition?",
        "cost < 7",
        "cost >= zero",
        "<cost>",
        "cost https://example.org/a?b=c&d=%20#e",
        "{!lucene} cost",
    ],
)
def test_punctuation_is_no_obstacle(catalog, guest, q):
    assert catalog.found(guest, q) == ["prices"]


@pytest.mark.parametrize("q", ["&", "%", '"', '""', "-", "()", "\\", "🌊", ":"])
def test_punctuation_alone_finds_nothing(catalog, guest, q):
    assert catalog.found(guest, q) == []


FIELDS = ["title", "author", "subject_ss", "station", "station.depth", "productionDate", "license", "1", "*"]
USUAL = ["finch", "2020", "-1.5", "1e999", "NOW-1DAY", "降水", "é", "⑴", "ﷺ", "*", "a?", "0"]
WORDS = st.sampled_from(USUAL) | st.text(st.characters(exclude_categories=["Cs"]), max_size=4)
SIGNS = st.sampled_from([*'()[]{}"\\/+-!^~:<>=*? \n', " AND ", " OR ", "NOT ", " TO ", "&&", "doi:", "http://"])


def compounds(inner):
    forms = ["({})", "-{}", "+{}", '"{}"', '"{}"~2', "{}~", "{}^0", "{}^999", "{}*", ">{}", "{} {}", "{} AND {}"]
    forms += ["{} OR {}", "[{} TO {}]", "{{{} TO {}}}", *(f"{name}:{{}}" for name in FIELDS)]
    return st.builds(str.format, st.sampled_from(forms), inner, inner)


TEXTS = st.recursive(WORDS, compounds, max_leaves=6) | st.lists(WORDS | SIGNS, max_size=12).map("".join)
CAUSES = "q parameter is missing|NUL|Search Syntax Error|takes (a date|a number|no wildcards)|single words|at most"


@settings(derandomize=True, database=None, max_examples=300, deadline=None, suppress_health_check=list(HealthCheck))
@given(text=TEXTS, name=st.sampled_from(["q", "fq"]))
@example(text="1:" + "(" * 1500 + "a" + ")" * 1500, name="q")
@example(text="title:>" + "-" * 3000 + "a", name="q")
@example(text="(" * 15 + "finch" + ")^1000" * 15, name="q")
@example(text="title:[⑴ TO ﷺ]", name="q")
@example(text='"a b"~' + "9" * 3000, name="q")
@example(text="*a" * 20, name="q")
@example(text="a" * 3000 + "~ " + "b" * 900 + "*", name="q")
def test_any_text_gets_results_or_a_cause(catalog, guest, text, name):
    answer = guest.get("search", params={"q": "finch", "show_relevance": True, name: text})
    if answer.status_code == 200:
        assert all(isinstance(hit["score"], float) for hit in answer.json()["data"]["items"])
    else:
        assert re.search(CAUSES, refusal(answer, 400))
