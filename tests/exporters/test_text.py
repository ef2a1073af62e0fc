import pytest

from exporters.agents import Kind, agents
from exporters.records import Fields
from exporters.text import iri, plain_text


@pytest.mark.parametrize(
    ("given", "written"),
    [
        ("https://example.org/é?a=1&b=%20#top", "https://example.org/é?a=1&b=%20#top"),
        ('https://example.org/a b<"c>#d#e%', "https://example.org/a%20b%3C%22c%3E#d%23e%25"),
        ("urn:isbn:0451450523", "urn:isbn:0451450523"),
        ("http://[ x", ""),
        ("http://example.org:port/", ""),
        ("javascript:alert(1)", ""),
        ("See the appendix", ""),
    ],
)
def test_an_address_is_escaped_or_left_out(given, written):
    assert iri(given) == written


@pytest.mark.parametrize(
    ("given", "written"),
    [
        ("<p>Tides &amp; <b>waves</b></p><p>Hourly<script>x()</script></p>", "Tides & waves\nHourly"),
        ("Where depth<limit and R&D", "Where depth<limit and R&D"),
        ("N/A", ""),
    ],
)
def test_markup_leaves_prose_and_comparisons_stay(given, written):
    assert plain_text(given) == written


@pytest.mark.parametrize(
    ("name", "scheme", "kind", "family"),
    [
        ("Marsh, Una", "", Kind.PERSON, "Marsh"),
        ("Marsh, Una, Jr.", "", Kind.PERSON, "Marsh"),
        ("Una Marsh", "ORCID", Kind.PERSON, ""),
        ("Una Marsh", "", Kind.UNKNOWN, ""),
        ("Shore University, Cork", "", Kind.ORGANIZATION, ""),
        ("Tides, Waves", "ROR", Kind.ORGANIZATION, ""),
    ],
)
def test_people_are_told_from_organizations(name, scheme, kind, family):
    [author] = agents(Fields({"author": [{"authorName": name, "authorIdentifierScheme": scheme}]}), "author")
    assert (author.kind, author.family) == (kind, family)
