import pytest

from tests.support.search import hits, published


def marked(word):
    return f'<span class="search-term-match">{word}</span>'


def matches(api, q):
    [hit] = hits(api, q, show_relevance=True)
    assert hit["score"] > 0
    return {name: found["snippets"] for match in hit["matches"] for name, found in match.items()}


@pytest.mark.parametrize(
    ("q", "expected"),
    [
        ("island", {"title": ["Finches of the outer {islands}"], "authorName": ["{Island} Survey"]}),
        ("title:island", {"title": ["Finches of the outer {islands}"]}),
        ("title:isl* -towns", {"title": ["Finches of the outer {islands}"]}),
        ("lodz", {"title": ["Marées à Tromsø et {Łódź}"]}),
        ("降水", {"title": ["東京都の{降}{水}量データ"]}),
        ("caliper", {"fileDescription": ["{Caliper} readings"]}),
        ("dvName:aviary", {"dvName": ["{Aviary}"]}),
    ],
)
def test_the_words_that_match_are_marked(catalog, guest, q, expected):
    marks = dict(zip(map(ord, "{}"), marked("|").split("|"), strict=True))
    assert matches(guest, q) == {name: [text.translate(marks) for text in texts] for name, texts in expected.items()}


def test_only_the_marks_are_markup(admin):
    description = [{"dsDescriptionValue": "&lt;img src=x&gt;<script>otter</script>"}]
    published(admin, title='<b onclick="x()">otter</b> & co', dsDescription=description)
    assert matches(admin, "otter") == {
        "title": [f"&lt;b onclick=&quot;x()&quot;&gt;{marked('otter')}&lt;/b&gt; &amp; co"],
        "dsDescriptionValue": [f"&lt;img src=x&gt; {marked('otter')} "],
    }
    assert "<b" not in hits(admin, "otter")[0]["citationHtml"]


def test_a_long_text_is_cut_around_its_first_match(admin):
    published(admin, dsDescription=[{"dsDescriptionValue": "a " * 500 + "otter" + " z" * 500}])
    assert matches(admin, "otter") == {"dsDescriptionValue": ["a " * 30 + marked("otter") + " z" * 90]}
