"""Shows where a hit's text has the words that were searched for."""

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from html import escape

from apps.metadatablocks.repositories import current_schema
from apps.search.analysis import UNSPACED, spellings, stem, without_markup
from apps.search.documents import metadata_texts
from apps.search.hits import DatasetHit, DataverseHit, Hit
from apps.search.queries import Bool, Boost, Column, Pattern, Phrase, Query, Wild

WORD = re.compile(rf"[{UNSPACED}]|(?:[^\W_{UNSPACED}]|[\u0300-\u036f])+")
CONTEXT = 60
MOST_SNIPPETS = 3


def snippets(hit: Hit, query: Query) -> dict[str, list[str]]:
    """By field, as HTML in which only the marks are markup."""
    wanted = list(_sought(query))
    found: dict[str, list[str]] = {}
    for name, text in _texts(hit) if wanted else ():
        marked = [word.span() for word in WORD.finditer(text) if _is_sought(name, word[0], wanted)]
        if marked and len(found.setdefault(name, [])) < MOST_SNIPPETS:
            found[name].append(_snippet(text, marked))
    return found


def _sought(query: Query) -> Iterator[tuple[str, str | Pattern]]:
    """Stems and patterns, each with the field that it is sought in, or an empty name for any."""
    match query:
        case Phrase(column, tokens) if column is not Column.HEADING:
            yield from ((token.rpartition("/")[0], token.rpartition("/")[2]) for token in tokens)
        case Pattern([str(prefix), *parts]) if prefix.startswith("s"):
            yield prefix.split("/")[1], Pattern(parts)
        case Boost(inner):
            yield from _sought(inner)
        case Bool(must, should):
            for inner in (*must, *should):
                yield from _sought(inner)


def _is_sought(name: str, word: str, wanted: list[tuple[str, str | Pattern]]) -> bool:
    return any(
        stem(token) == sought if isinstance(sought, str) else fnmatchcase(token, _glob(sought))
        for token in spellings(word)
        for field, sought in wanted
        if field in ("", name)
    )


def _glob(pattern: Pattern) -> str:
    return "".join(part.value if isinstance(part, Wild) else part for part in pattern.parts)


def _texts(hit: Hit) -> Iterator[tuple[str, str]]:
    if isinstance(hit, DatasetHit):
        yield from metadata_texts(current_schema(), hit.version.metadata)
    elif isinstance(hit, DataverseHit):
        yield from (("dvName", hit.dataverse.name), ("dvAffiliation", hit.dataverse.affiliation))
        yield "dvDescription", without_markup(hit.dataverse.description)
    else:
        yield from (("fileName", hit.entry.label), ("fileDescription", without_markup(hit.entry.description)))


def _snippet(text: str, marked: list[tuple[int, int]]) -> str:
    at = max(marked[0][0] - CONTEXT, 0)
    end, pieces = marked[0][1] + 3 * CONTEXT, []
    for start, stop in marked:
        if stop <= end:
            pieces += [escape(text[at:start]), f'<span class="search-term-match">{escape(text[start:stop])}</span>']
            at = stop
    return "".join(pieces) + escape(text[at:end])
