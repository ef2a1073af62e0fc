"""The contract of an engine. Both pass every test here."""

import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import pytest

from apps.core.errors import Invalid
from apps.search.engines.embedded import EmbeddedEngine
from apps.search.engines.interface import Document, Found, Request, Sort
from apps.search.queries import EVERYTHING, NOTHING, AnyOf, Between, Bool, Boost, Column, Near, Pattern, Phrase, Wild
from tests.support.solr import new_core

# No white space, so each can also be a word.
ODD_WORDS = [
    *"+-&|!(){}[]^\"'~*?:\\/,$#%=<>.;",
    *["AND", "OR", "NOT", "TO", "&&", "*:*", "/*", "/a/", "a,b", "a\\,b", "a\\", "\\\\", "\\n", "\\u0041", '\\"'],
    *["{!lucene}x", "${q}", "${q:x}", "$q", "_query_:x", "filter(x)", "<a>&amp;", "%41", "\x00", "a\x01\x7f"],
    *["é", "e\u0301", "É", "数", "😀", "\uffff", "a\u00a0b", "a\u3000b", "a\u2028b", "x" * 400, "Z0", "aZ1Z"],
    *["1", "01", "1.0", "1e3", "true", "null", "2020-05-17", "2020-05-17T00:00:00Z", "2020-05-17T02:00:00+02:00"],
]
ODD_VALUES = [*ODD_WORDS, " ", " a", "a ", "a  b", "a\tb", "a\nb", "\r", 'a" OR "b', "a} TO {b", "😀" * 100]

CATALOG = [
    Document(number=1, words="red fox jump high", heading="fox", fielded="t/red t/fox", exact=["s/fox", "k/a"]),
    Document(number=2, words="fox red", heading="hen", fielded="d/red d/fox", exact=["s/box", "k/a", "k/b"]),
    Document(number=3, words="red old grey fox", exact=["s/foxes", "k/b"]),
    Document(number=4, words="blue hen", exact=["s/ofx", "k/c"]),
    Document(number=5),
]


@pytest.fixture(scope="module", params=["embedded", pytest.param("solr", marks=pytest.mark.solr)])
def connect(request, tmp_path_factory):
    """Makes engines on one index, as the processes of a site do."""
    if request.param == "embedded":
        folder = tmp_path_factory.mktemp("engine") / "index"
        yield lambda: EmbeddedEngine(folder)
    else:
        from apps.search.engines.solr import SolrEngine

        with new_core() as url:
            yield lambda: SolrEngine(url)


@pytest.fixture
def engine(connect):
    engine = connect()
    engine.clear()
    return engine


def write(engine, *add, purge=(), delete=()):
    engine.write(purge=purge, delete=delete, add=add)


def numbers(engine, query=EVERYTHING, **more):
    request = Request(**{"query": query, "sort": Sort.NUMBER, "descending": False, "rows": 1000} | more)
    return [number for number, _ in engine.search(request).hits]


def scores(engine, query, **more):
    return dict(engine.search(Request(query=query, rows=100, **more)).hits)


def facet(engine, name="f", **more):
    return engine.search(Request(facets=[name], **more)).facets[name]


def words(text, slop=0):
    return Phrase(Column.WORDS, text.split(), slop)


def exact(*values):
    return AnyOf(values)


MATCHES = [
    (EVERYTHING, [1, 2, 3, 4, 5]),
    (NOTHING, []),
    (words("fox"), [1, 2, 3]),
    (words("Fox"), []),
    (words("red fox"), [1]),
    (words("red fox", 1), [1]),
    (words("red fox", 2), [1, 2, 3]),
    (words("red fox jump"), [1]),
    (words("red jump high", 1), [1]),
    (words("red hen", 100), []),
    (Phrase(Column.HEADING, ["hen"]), [2]),
    (Phrase(Column.FIELDED, ["t/red", "t/fox"]), [1]),
    (Phrase(Column.FIELDED, ["red"]), []),
    (exact("k/a"), [1, 2]),
    (exact("k/"), []),
    (exact("k/a", "k/c", "k/absent"), [1, 2, 4]),
    (Pattern(["s/fox", Wild.ANY]), [1, 3]),
    (Pattern(["s/", Wild.ONE, "ox"]), [1, 2]),
    (Pattern(["s/fox", Wild.ONE]), []),
    (Pattern([Wild.ANY, "x"]), [1, 2, 4]),
    (Pattern(["s/", Wild.ANY, "o", Wild.ANY, "s"]), [3]),
    (Pattern([Wild.ANY]), [1, 2, 3, 4]),
    (Pattern(["s/", "fox"]), [1]),
    (Near("s/fox", 1), [1, 2, 4]),
    (Near("s/fox", 2), [1, 2, 3, 4]),
    (Near("s/wolves", 2), []),
    (Between("k/a", "k/b"), [1, 2]),
    (Between("k/b", "k/c!"), [2, 3, 4]),
    (Between("k/", "k0"), [1, 2, 3, 4]),
    (Between("k/d", "k0"), []),
    (Bool(), [1, 2, 3, 4, 5]),
    (Bool(must=[exact("k/a"), exact("k/b")]), [2]),
    (Bool(should=[exact("k/a"), words("hen")]), [1, 2, 4]),
    (Bool(must=[exact("k/a")], should=[words("hen")]), [1, 2]),
    (Bool(must_not=[words("fox")]), [4, 5]),
    (Bool(should=[exact("k/a")], must_not=[exact("k/b")]), [1]),
    (Bool(should=[exact("k/a"), Bool(must_not=[words("fox")])]), [1, 2, 4, 5]),
    (Bool(must_not=[Bool(must_not=[exact("k/c")])]), [4]),
    (Bool(must=[words("fox"), NOTHING]), []),
    (Bool(should=[words("hen"), NOTHING]), [4]),
    (Bool(must_not=[NOTHING]), [1, 2, 3, 4, 5]),
    (Bool(must=[exact("k/a", "k/c")], must_not=[exact("k/b", "s/ofx")]), [1]),
    (Boost(words("hen"), 0), [4]),
    (Boost(Boost(exact("k/a"), 1e-9), 1000), [1, 2]),
    (Boost(Bool(must_not=[words("fox")]), 2), [4, 5]),
]


@pytest.mark.parametrize(("query", "expected"), MATCHES, ids=[repr(query) for query, _ in MATCHES])
def test_a_query_means_the_same_to_search_filter_and_purge_by(engine, query, expected):
    write(engine, *CATALOG)

    assert numbers(engine, query) == expected
    assert numbers(engine, filters=[query]) == expected
    write(engine, purge=[query])
    assert numbers(engine) == [document.number for document in CATALOG if document.number not in expected]


def test_every_filter_must_match(engine):
    write(engine, *CATALOG)
    assert numbers(engine, words("fox"), filters=[exact("k/a"), exact("k/b")]) == [2]


@pytest.mark.parametrize(
    "query_for",
    [
        lambda value: exact(f"v{value}v"),
        lambda value: exact(value),
        lambda value: exact(value, "absent"),
        lambda value: Pattern([value]),
        lambda value: Pattern([Wild.ONE, value, "v"]),
        lambda value: Pattern([f"v{value}v", Wild.ANY]),
    ],
    ids=["inside", "alone", "in a list", "plain pattern", "pattern", "prefix"],
)
def test_a_value_of_any_characters_matches_only_itself(engine, query_for):
    write(engine, *(Document(number=n, exact=[value, f"v{value}v"]) for n, value in enumerate(ODD_VALUES)))
    found = {value: numbers(engine, query_for(value)) for value in ODD_VALUES}
    assert found == {value: [n] for n, value in enumerate(ODD_VALUES)}


def test_a_word_of_any_characters_matches_only_itself(engine):
    write(engine, *(Document(number=n, words=f"before {word}") for n, word in enumerate(ODD_WORDS)))
    expected = {word: [n] for n, word in enumerate(ODD_WORDS)}

    assert {word: numbers(engine, Phrase(Column.WORDS, [word])) for word in ODD_WORDS} == expected
    assert {word: numbers(engine, Phrase(Column.WORDS, ["before", word])) for word in ODD_WORDS} == expected


def test_values_of_any_characters_are_purged(engine):
    write(engine, *(Document(number=n, exact=[value]) for n, value in enumerate(ODD_VALUES)))
    write(engine, purge=[AnyOf(ODD_VALUES[0::3]), *map(exact, ODD_VALUES[1::3])])
    assert numbers(engine) == list(range(2, len(ODD_VALUES), 3))


def test_a_near_value_may_hold_any_characters(engine):
    values = [value for value in ODD_VALUES if len(value) < 100]
    write(engine, *(Document(number=n, exact=[f"{n:02}{n:02}{value}"]) for n, value in enumerate(values)))
    found = {value: numbers(engine, Near(f"{n:02}{n:02}{value}😀", 1)) for n, value in enumerate(values)}
    assert found == {value: [n] for n, value in enumerate(values)}


def test_a_range_runs_by_code_point_between_any_characters(engine):
    values = sorted(f"v/{word}" for word in ODD_WORDS if not set(word) & set('()[]{}"`\u00a0\u3000\u2028'))
    write(engine, *(Document(number=n, exact=[value]) for n, value in enumerate(values)))
    found = {first: numbers(engine, Between(first, end)) for first, end in zip(values, values[2:], strict=False)}
    assert found == {first: [n, n + 1] for n, first in enumerate(values[:-2])}


def test_a_wildcard_stands_for_any_character(engine):
    write(engine, *(Document(number=n, exact=[f"a{value}"]) for n, value in enumerate(["\n", "😀", "\x00", "bc"])))
    assert numbers(engine, Pattern(["a", Wild.ONE])) == [0, 1, 2]
    assert numbers(engine, Pattern(["a", Wild.ANY])) == [0, 1, 2, 3]


def test_a_pattern_too_hard_to_run_is_refused(engine):
    write(engine, *CATALOG)
    with pytest.raises(Invalid, match="too many wildcards"):
        numbers(engine, Pattern([Wild.ANY, "a", *[Wild.ONE] * 19]))


def test_a_list_takes_100_000_values(engine):
    write(engine, *(Document(number=n, exact=[f"x/node/{n}"]) for n in (0, 50_000, 99_999, 100_000)))
    many = AnyOf([f"x/node/{n}" for n in range(100_000)])

    assert numbers(engine, filters=[Bool(must=[many], must_not=[exact("x/node/0")])]) == [50_000, 99_999]
    write(engine, purge=[many])
    assert numbers(engine) == [100_000]


def test_the_longest_query_that_a_user_may_type_runs(engine):
    write(engine, *CATALOG)
    clauses = [
        Bool(must=[words(word)], should=[Boost(Phrase(Column.HEADING, [word]), 3)])
        for word in ["hen", *map(str, range(249))]
    ]
    assert numbers(engine, Bool(should=clauses)) == [4]


def test_a_word_scores_higher_where_it_is_more_of_the_text(engine):
    texts = ["fox a b c d e f g", "fox fox"]
    write(engine, *(Document(number=n, words=texts[n % 2]) for n in range(20)))
    found = scores(engine, words("fox"))

    assert [number % 2 for number in found] == [1] * 10 + [0] * 10
    assert list(found.values()) == sorted(found.values(), reverse=True)
    assert min(found.values()) > 0


def test_a_boost_multiplies_the_score_and_a_filter_leaves_it(engine):
    write(engine, *CATALOG)
    plain = scores(engine, words("fox"))

    assert scores(engine, Boost(words("fox"), 2.5)) == pytest.approx({n: 2.5 * score for n, score in plain.items()})
    assert scores(engine, words("fox"), filters=[words("red")]) == pytest.approx(plain)


@pytest.mark.parametrize(
    "query", [exact("k/a"), exact("k/a", "k/b"), Pattern(["k/", Wild.ANY]), Near("s/fox", 2), Between("k/", "k0")]
)
def test_exact_matches_all_score_alike(engine, query):
    write(engine, *CATALOG)
    assert set(scores(engine, query).values()) == {1}
    assert set(scores(engine, Boost(query, 3)).values()) == {3}


def test_should_beside_must_only_ranks(engine):
    write(engine, *CATALOG)
    assert list(scores(engine, Bool(must=[exact("k/a")], should=[exact("s/fox")])).items()) == [(1, 2), (2, 1)]


@pytest.mark.parametrize("descending", [False, True])
@pytest.mark.parametrize(
    ("sort", "ascending"),
    [
        (Sort.NAME, ["", "10", "9", "Z", "a", "a b", "ab", "é", "\uffff", "😀"]),
        (Sort.DATE, [-(2**60), -1, 0, 9, 10, 2**60, 2**60 + 1]),
        (Sort.MODIFIED, [-1, 0, 9, 10, 2**60, 2**60 + 1]),
    ],
)
def test_hits_come_in_the_order_asked_for_with_no_score(engine, sort, ascending, descending):
    documents = [Document(number=n * 7 % 11, **{sort: value}) for n, value in enumerate(ascending)]
    write(engine, *documents[::2])
    write(engine, *documents[1::2])

    hits = engine.search(Request(sort=sort, descending=descending, rows=20)).hits

    assert hits == [(document.number, 0) for document in documents[:: -1 if descending else 1]]


def test_numbers_sort_as_numbers(engine):
    write(engine, *(Document(number=n) for n in (10, 2**62 + 1, 0, 9)))
    assert numbers(engine) == [0, 9, 10, 2**62 + 1]
    assert numbers(engine, descending=True) == [2**62 + 1, 10, 9, 0]


@pytest.mark.parametrize("sort", Sort)
def test_pages_hold_each_hit_once_even_when_all_tie(engine, sort):
    for first in range(3):
        write(engine, *(Document(number=n, name="same") for n in range(first, 50, 3)))
    pages = [numbers(engine, sort=sort, descending=True, start=start, rows=7) for start in range(0, 50, 7)]

    assert [len(page) for page in pages] == [7] * 7 + [1]
    assert sorted(number for page in pages for number in page) == list(range(50))


@pytest.mark.parametrize(("start", "rows"), [(0, 0), (2, 0), (5, 10), (2**31 - 1, 10), (2**40, 10)])
def test_a_page_with_no_hits_still_counts(engine, start, rows):
    write(engine, *CATALOG, Document(number=5, facets={"f": ["a"]}))
    assert engine.search(Request(start=start, rows=rows, facets=["f"])) == Found(5, [], {"f": [("a", 1)]})


def test_a_far_page_is_reached(engine):
    write(engine, *(Document(number=n) for n in range(10_004)))
    assert numbers(engine, start=10_002) == [10_002, 10_003]


def test_facets_count_all_the_matches_and_only_those(engine):
    write(
        engine,
        Document(number=1, exact=["in"], facets={"f": ["b", "c"], "count": ["x"]}),
        Document(number=2, exact=["in"], facets={"f": ["c", "a"], "9_ss": ["y"]}),
        Document(number=3, exact=["in"]),
        Document(number=4, facets={"f": ["a", "z"], "left_out": ["w"]}),
    )
    found = engine.search(Request(filters=[exact("in")], rows=1, facets=["f", "count", "9_ss", "left_out", "unknown"]))

    assert found.facets == {
        "f": [("c", 2), ("a", 1), ("b", 1)],
        "count": [("x", 1)],
        "9_ss": [("y", 1)],
        "left_out": [],
        "unknown": [],
    }
    assert facet(engine, query=NOTHING) == []


def test_a_facet_gives_values_back_as_they_were(engine):
    values = [*ODD_VALUES, "😀" * 300]
    write(engine, *(Document(number=n, facets={"f": [value]}) for n, value in enumerate(values)))
    assert facet(engine, facet_size=1000) == [(value, 1) for value in sorted(values)]


def test_a_value_counts_once_for_a_document(engine):
    write(engine, Document(number=1, facets={"f": ["a", "a"]}))
    assert facet(engine) == [("a", 1)]


def test_a_short_facet_keeps_the_commonest_and_then_the_first_by_value(engine):
    for first in range(3):
        write(engine, *(Document(number=n, facets={"f": [f"v{n * 7 % 300:03}", "z"]}) for n in range(first, 300, 3)))
    assert facet(engine, facet_size=4) == [("z", 300), ("v000", 1), ("v001", 1), ("v002", 1)]


def test_counts_are_exact_where_a_part_of_the_index_holds_a_value_rarely(engine):
    # The odd values sort last, so where one is rare it comes behind more than 1,000 others.
    odd = [f"~{value}" for value in ODD_VALUES]
    filler = [f"{n:04}" for n in range(1500)]
    write(engine, *(Document(number=n, facets={"f": [f"{n}-{one}" for one in filler] + odd[n::5]}) for n in range(5)))
    write(engine, *(Document(number=n, facets={"f": odd[n % 5 :: 5]}) for n in range(5, 20)))

    assert facet(engine, facet_size=len(odd)) == [(value, 4) for value in sorted(odd)]


def test_facets_forget_what_is_deleted(engine):
    write(engine, *(Document(number=n, facets={"f": [value]}) for n, value in enumerate("aabc")))
    write(engine, Document(number=0, facets={"f": ["c"]}), delete=[2])
    assert facet(engine) == [("c", 2), ("a", 1)]


def test_a_document_replaces_the_one_of_its_number(engine):
    write(engine, *CATALOG)
    write(engine, Document(number=1, words="first"), Document(number=1, words="second"))

    assert numbers(engine) == [1, 2, 3, 4, 5]
    assert [numbers(engine, words(word)) for word in ("jump", "first", "second")] == [[], [], [1]]


def test_a_write_purges_then_deletes_then_adds(engine):
    write(engine, *CATALOG)
    new = [Document(number=number, exact=["k/a", "new"]) for number in (1, 3, 6)]

    write(engine, *new, purge=[exact("k/a")], delete=[3, 4, 99])

    assert numbers(engine) == [1, 3, 5, 6]
    assert numbers(engine, exact("new")) == [1, 3, 6]


def test_an_empty_write_changes_nothing(engine):
    write(engine, *CATALOG)
    write(engine)
    assert numbers(engine) == [1, 2, 3, 4, 5]


def test_clear_leaves_an_empty_index_to_write_to(engine):
    write(engine, *CATALOG, Document(number=6, facets={"f": ["a"]}))
    engine.clear()
    assert engine.search(Request(rows=10, facets=["f"])) == Found(0, [], {"f": []})
    write(engine, Document(number=7))
    assert numbers(engine) == [7]


def test_another_engine_sees_each_write_at_once(engine, connect):
    other = connect()
    for number in range(3):
        write(engine, Document(number=number), delete=[number - 1])
        assert numbers(other) == [number]
    engine.clear()
    assert numbers(other) == []


def asks_for_its_own(engine, number):
    return all(numbers(engine, exact(str(number))) == [number] for _ in range(30))


def test_threads_share_an_engine(engine):
    write(engine, *(Document(number=n, exact=[str(n)]) for n in range(8)))
    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(asks_for_its_own, [engine] * 8, range(8)))


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")
def test_an_engine_in_use_survives_a_fork(engine):
    write(engine, *(Document(number=n, exact=[str(n)]) for n in range(2)))
    assert asks_for_its_own(engine, 0)
    fork = multiprocessing.get_context("fork")
    answers = fork.Queue()
    child = fork.Process(target=lambda: answers.put(asks_for_its_own(engine, 1)), daemon=True)
    child.start()

    assert asks_for_its_own(engine, 0)
    assert answers.get(timeout=60)
    child.join()
