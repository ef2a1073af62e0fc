"""Reads Lucene's query syntax, once for both engines.

People paste titles, citations and addresses into a search box. So what is no valid syntax is searched for as plain
words, unless the caller is a program that must know. A field that does not exist is always an error.
"""

import dataclasses
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from luqum import tree
from luqum.exceptions import ParseError
from luqum.thread import parse

from apps.core import limits
from apps.core.errors import Invalid, quoted
from apps.datasets.pids import parse_pid
from apps.metadatablocks.repositories import current_schema
from apps.search.fields import ALIASES, ANY_TEXT, BUILT_IN, IndexField, named_fields
from apps.search.queries import EVERYTHING, NOTHING, AnyOf, Bool, Boost, Query, Wild, any_of
from apps.search.values import fuzzy_query, pattern_query, presence_query, range_query, value_query

QUOTED = r'"(?:[^"\\]|\\.)*"'
# Within straight quotes they are part of the value, as in a facet's filter.
CURLY_QUOTES = re.compile(rf"({QUOTED})|[\u201c\u201d\u201e\u00ab\u00bb]")
ADDRESS = r'(?:(?:https?|ftp)://|(?:doi|hdl):)[^\s"()]*[^\s"(),.;]'
# Each is either left alone (a quoted phrase), or mended before the parser sees it.
LOOSE_ENDS = re.compile(
    rf"{QUOTED}|(?P<address>(?<![\w\\]){ADDRESS})|(?P<lone>(?<!\S)[-+!^~:]+(?!\S))|(?P<label>(?<![^\s(+-])[^\s:\"(\\+-]+):(?=\s|$)"
    r"|(?P<operator>(?<!\S)(?:&&|\|\|)(?!\S))|(?P<bang>(?<![^\s(])!)"
    r"|(?P<negative>(?<=[:<>=])-[0-9.]+(?![^\s)]))",
    re.IGNORECASE,
)
ONE_WORD = re.compile(r"(?!(?:AND|OR|NOT|TO)$)[A-Za-z0-9]+")
FIELD_NAME = re.compile(r"[A-Za-z][\w.]*", re.ASCII)
MOST_SLOP, MOST_BOOST = 100, 1000

Fields = list[IndexField]
Resolver = Callable[[str], Fields]
NATIVE_BARE = {ANY_TEXT: 1.0, BUILT_IN["parentName"]: 0.1}


def _native_fields(name: str) -> Fields:
    return named_fields(current_schema(), name)


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """What the names and the bare words of a query stand for. The default is Dataverse's."""

    resolve: Resolver = _native_fields
    resolve_unknown: Resolver | None = None  # without it, an unknown name is an error
    bare: Mapping[IndexField, float] = dataclasses.field(default_factory=NATIVE_BARE.copy)  # each with its weight
    all_words: bool = False  # words side by side are all required, instead of being alternatives


def parse_query(text: str, *, strict: bool = False, dialect: Dialect | None = None) -> Query:
    if len(text) > limits.QUERY_CHARACTERS:
        raise Invalid(f"A query holds at most {limits.QUERY_CHARACTERS:,} characters.")
    dialect = dialect or Dialect()
    reader = _Reader(dialect, list(dialect.bare))
    if text.strip() in ("*", "*:*"):
        return EVERYTHING
    if ONE_WORD.fullmatch(text):  # the commonest query, which needs no parser
        return reader.read(tree.Word(text), reader.bare, 0) or NOTHING
    straight = CURLY_QUOTES.sub(lambda found: found[1] or '"', text)
    try:
        parsed = parse(LOOSE_ENDS.sub(reader.mend, straight))
    except (ParseError, ArithmeticError, ValueError, TypeError) as error:  # the last three: a bad number after ~ or ^
        if strict:
            raise Invalid(
                f"Search Syntax Error in {quoted(text)}: {error if isinstance(error, ParseError) else 'bad number'}"
            ) from None
        return reader.side_by_side([reader.value(reader.bare, word) for word in text.split()]) or NOTHING
    return reader.read(parsed, reader.bare, 0) or NOTHING


@dataclass
class _Reader:
    dialect: Dialect
    bare: Fields
    clauses: int = 0
    costly: int = 0
    boost: float = 1

    def mend(self, found: re.Match[str]) -> str:
        if whole := found["address"] or found["negative"]:
            return '"' + whole.replace("\\", "") + '"'
        if found["label"]:  # as in "Replication Data for: Finches"
            return (
                found[0]
                if self.dialect.resolve(found["label"]) and found.string[found.end() :].strip()
                else found["label"]
            )
        if found["operator"]:
            return "AND" if found[0] == "&&" else "OR"
        return " " if found["lone"] else "-" if found["bang"] else found[0]

    def read(self, item: Any, fields: Fields, depth: int) -> Query | None:
        """None for a part with no words in it, which is then left out."""
        if depth > limits.QUERY_DEPTH:
            raise Invalid(f"A query nests at most {limits.QUERY_DEPTH} deep.")
        match item:
            case tree.SearchField():
                return self._in_field(item, fields, depth)
            case tree.BaseOperation():
                return self._operation(item, fields, depth)
            case tree.Group() | tree.FieldGroup() | tree.Plus():
                return self.read(item.children[0], fields, depth + 1)
            case tree.Not() | tree.Prohibit():
                inner = self.read(item.children[0], fields, depth + 1)
                return inner and Bool(must_not=[inner])
            case tree.Boost():
                return self._boosted(item, fields, depth)
            case _:
                return self._leaf(item, fields)

    def side_by_side(self, queries: Iterable[Query | None]) -> Query | None:
        found = [query for query in queries if query]
        return None if not found else Bool(must=found) if self.dialect.all_words else any_of(found)

    def value(self, fields: Fields, text: str, slop: int = 0) -> Query | None:
        if fields is self.bare and (pid := _as_pid(text)):
            return any_of([AnyOf([BUILT_IN["dsPersistentId"].whole(pid)]), value_query(ANY_TEXT, text) or NOTHING])
        return self._each(fields, lambda field: value_query(field, text, slop=slop))

    def _in_field(self, item: Any, fields: Fields, depth: int) -> Query | None:
        if item.name == "*":
            return self.read(item.expr, self.bare, depth + 1)
        if named := self.dialect.resolve(item.name):
            return self.read(item.expr, named, depth + 1) or NOTHING
        if not FIELD_NAME.fullmatch(item.name):  # a time of day, or a ratio
            if isinstance(item.expr, tree.Word):
                return self.value(fields, str(item))
            return self.side_by_side([self.value(fields, item.name), self.read(item.expr, fields, depth + 1)])
        if resolve := self.dialect.resolve_unknown:
            return self.read(item.expr, resolve(item.name), depth + 1) or NOTHING
        near = get_close_matches(item.name, [*current_schema().fields, *BUILT_IN, *ALIASES], n=1)
        advice = f"Did you mean {near[0]}?" if near else "To search for text with a colon, put it in quotes."
        raise Invalid(f"Search Syntax Error: undefined field {quoted(item.name)}. {advice}")

    def _boosted(self, item: Any, fields: Fields, depth: int) -> Query | None:
        """Boosts within boosts multiply, so it is their product that is capped: a score must stay finite."""
        outer, factor = self.boost, min(float(item.force), MOST_BOOST / self.boost)
        self.boost *= max(factor, 1)
        inner = self.read(item.children[0], fields, depth + 1)
        self.boost = outer
        return inner and Boost(inner, factor)

    def _operation(self, item: Any, fields: Fields, depth: int) -> Query | None:
        required = isinstance(item, tree.AndOperation) or (
            isinstance(item, tree.UnknownOperation) and self.dialect.all_words
        )
        must: list[Query] = []
        should: list[Query] = []
        must_not: list[Query] = []
        for child in item.children:
            # `a OR NOT b` means what it says. Anywhere else, a negation takes away from its neighbours.
            negated = isinstance(child, tree.Not | tree.Prohibit) and not isinstance(item, tree.OrOperation)
            if query := self.read(child.children[0] if negated else child, fields, depth + 1):
                (must_not if negated else must if required or isinstance(child, tree.Plus) else should).append(query)
        return Bool(must, should, must_not) if must or should or must_not else None

    def _leaf(self, item: Any, fields: Fields) -> Query | None:
        match item:
            case tree.Range():
                low, high = _text(item.low), _text(item.high)
                ends = {"with_low": item.include_low, "with_high": item.include_high}
                return self._each(fields, lambda field: range_query(field, low, high, **ends))
            case tree.From() | tree.To() if fields is self.bare:  # as in "p < 0.05"
                return self.value(fields, _text(item.a))
            case tree.From():
                return self._each(fields, lambda field: range_query(field, _text(item.a), "*", with_low=item.include))
            case tree.To():
                return self._each(fields, lambda field: range_query(field, "*", _text(item.a), with_high=item.include))
            case tree.Proximity():
                return self.value(fields, _text(item.term), min(int(item.degree), MOST_SLOP))
            case tree.Fuzzy():
                self._count_costly()
                edits = 2 if 0 < item.degree < 1 else min(int(item.degree), 2)  # a bare ~ reads as 0.5
                return self._each(fields, lambda field: fuzzy_query(field, _text(item.term), edits))
            case tree.Word():
                return self._word(item.value, fields)
            case _:
                return self.value(fields, _text(item))

    def _word(self, word: str, fields: Fields) -> Query | None:
        pieces = re.findall(r"\*+|\?|(?:\\.|[^*?])+", word)
        parts: list[str | Wild] = [Wild(piece[0]) if piece[0] in "*?" else _unescaped(piece) for piece in pieces]
        wildcards = sum(isinstance(part, Wild) for part in parts)
        if not wildcards:
            return self.value(fields, _unescaped(word))
        if parts == [Wild.ANY]:
            return EVERYTHING if fields is self.bare else presence_query(fields)
        self._count_costly(wildcards)
        pattern = self._each(fields, lambda field: pattern_query(field, parts))
        if word.endswith("?") and fields is self.bare:  # more often a question than a wildcard
            return any_of([query for query in (self.value(fields, word), pattern) if query])
        return pattern

    def _each(self, fields: Fields, build: Callable[[IndexField], Query | None]) -> Query | None:
        self.clauses += 1
        if self.clauses > limits.QUERY_CLAUSES:
            raise Invalid(f"A query holds at most {limits.QUERY_CLAUSES} words and phrases.")
        built, refusals = [], []
        for field in fields:
            try:
                query, weight = build(field), self.dialect.bare[field] if fields is self.bare else 1
                built.append(Boost(query, weight) if query and weight != 1 else query)
            except Invalid as error:  # a compound's text may well be no date, for its child that is one
                refusals.append(error)
        if len(refusals) == len(fields):
            raise refusals[0]
        return any_of(found) if (found := [query for query in built if query]) else None

    def _count_costly(self, more: int = 1) -> None:
        self.costly += more
        if self.costly > limits.QUERY_WILDCARDS:
            raise Invalid(f"A query holds at most {limits.QUERY_WILDCARDS} wildcards and fuzzy words.")


def _text(item: Any) -> str:
    if isinstance(item, tree.Prohibit):  # a negative number
        return "-" + _text(item.a)
    value = str(getattr(item, "value", item)).strip()
    return _unescaped(value[1:-1] if isinstance(item, tree.Phrase) else value)


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text)


def _as_pid(text: str) -> str | None:
    try:
        return str(parse_pid(text))
    except Invalid:
        return None
