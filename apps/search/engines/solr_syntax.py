"""Writes a query in the syntax of Solr's standard parser. Of a token, only ASCII letters and digits go unescaped."""

import re
from itertools import count

from apps.search import queries
from apps.search.queries import Column, Query, Wild

SPECIAL = re.compile(r"[^A-Za-z0-9]")
ALL = "*:*"


def written(query: Query) -> str:
    """One clause, which can stand inside another."""
    match query:
        case queries.Everything():
            return ALL
        case queries.Phrase(column, tokens, slop):
            return f'{column}:"{" ".join(map(_escaped, tokens))}"~{slop}'
        case queries.Boost(inner, factor):
            return f"({written(inner)})^{factor:f}"
        case queries.Bool(must, should, must_not):
            parts = (("+", must or (() if should else [queries.EVERYTHING])), ("", should), ("-", must_not))
            return f"({' '.join(sign + written(one) for sign, some in parts for one in some)})"
        case _:
            return f"({_exact(query)})^=1"


def _exact(query: queries.AnyOf | queries.Pattern | queries.Near | queries.Between) -> str:
    match query:
        case queries.AnyOf([]):
            return f"{ALL} -{ALL}"
        case queries.AnyOf([value]):
            return f'{Column.EXACT}:"{_escaped(value)}"'
        case queries.AnyOf(values):
            # The terms parser makes one clause of any number of values. It knows no escapes, so the separator is one
            # that no value holds.
            together = " ".join(values)
            separator = next(one for number in count() if (one := f"Z{number}") not in together)
            return f'_query_:"{{!terms f={Column.EXACT} separator={separator}}}{_escaped(separator.join(values))}"'
        case queries.Near(value, edits):
            return f"{Column.EXACT}:{_escaped(value)}~{edits}"
        case queries.Between(first, end):
            return f"{Column.EXACT}:[{_escaped(first) or '*'} TO {_escaped(end)}}}"
        case queries.Pattern(parts):
            if not any(isinstance(part, Wild) for part in parts):
                return _exact(queries.AnyOf(["".join(map(str, parts))]))
            pattern = "".join(part.value if isinstance(part, Wild) else _escaped(part) for part in parts)
            return f"{Column.EXACT}:{pattern}"


def _escaped(text: str) -> str:
    """This also parts the $ from the { of anything that Solr would expand as a macro."""
    return SPECIAL.sub(r"\\\g<0>", text)
