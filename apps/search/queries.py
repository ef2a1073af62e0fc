"""A query as both engines take it: a tree of tokens, which holds no syntax that a user typed."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, StrEnum


class Column(StrEnum):
    """The engines' few fixed fields. A metadata field is a prefix on tokens, so a new one needs no schema change."""

    WORDS = "words"  # the stems of all text, in order
    HEADING = "heading"  # the stems of the title or name
    FIELDED = "fielded"  # the stems of all text, in order, each with its field as a prefix
    EXACT = "exact"  # a set of whole values, of any characters, which never counts towards the score


class Wild(Enum):
    ONE = "?"
    ANY = "*"


@dataclass(frozen=True)
class Everything:
    pass


@dataclass(frozen=True)
class Phrase:
    """One token, or several in a row, in a column other than EXACT. `slop` is how many moves apart they may be."""

    column: Column
    tokens: Sequence[str]
    slop: int = 0


@dataclass(frozen=True)
class AnyOf:
    """Any of these EXACT values. There may be none, or 100,000."""

    values: Sequence[str]


@dataclass(frozen=True)
class Pattern:
    """An EXACT value made of these literal parts and wildcards."""

    parts: Sequence[str | Wild]


@dataclass(frozen=True)
class Near:
    """An EXACT value within one or two edits of this one."""

    value: str
    edits: int


@dataclass(frozen=True)
class Between:
    """An EXACT value from `first` up to, but not including, `end`, by code point.

    Each starts with a field's prefix, and holds no spaces, quotes or brackets of any shape.
    """

    first: str
    end: str


@dataclass(frozen=True)
class Bool:
    """All of `must`, none of `must_not`, and where there is no `must`, any of `should`. With neither: the rest."""

    must: Sequence["Query"] = ()
    should: Sequence["Query"] = ()
    must_not: Sequence["Query"] = ()


@dataclass(frozen=True)
class Boost:
    query: "Query"
    factor: float


Query = Everything | Phrase | AnyOf | Pattern | Near | Between | Bool | Boost

EVERYTHING = Everything()
NOTHING = AnyOf(())


def any_of(queries: Sequence[Query]) -> Query:
    return NOTHING if not queries else queries[0] if len(queries) == 1 else Bool(should=queries)
