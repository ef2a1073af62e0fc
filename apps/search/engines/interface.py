"""What an engine does. It stores tokens and matches them; all that gives them meaning lies above it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Protocol

from apps.search.queries import EVERYTHING, Query


class Sort(StrEnum):
    SCORE = "score"
    NUMBER = "number"
    NAME = "name"
    DATE = "date"
    MODIFIED = "modified"


@dataclass(frozen=True, kw_only=True)
class Document:
    number: int  # unique, and all that a hit gives back
    name: str = ""  # these three are only sorted by
    date: int = 0
    modified: int = 0
    words: str = ""  # these three are tokens with one space between them
    heading: str = ""
    fielded: str = ""
    exact: Sequence[str] = ()
    facets: Mapping[str, Sequence[str]] = field(default_factory=dict)  # a name is ASCII letters, digits and _


@dataclass(frozen=True, kw_only=True)
class Request:
    query: Query = EVERYTHING
    filters: Sequence[Query] = ()  # all must match, and none counts towards the score
    sort: Sort = Sort.SCORE
    descending: bool = True  # always, for SCORE
    start: int = 0
    rows: int = 0
    facets: Sequence[str] = ()
    facet_size: int = 100


@dataclass(frozen=True)
class Found:
    total: int
    hits: list[tuple[int, float]]  # each a document's number and its score, which is 0 under any other sort
    facets: dict[str, list[tuple[str, int]]]  # for each one asked for: the commonest values, ties by value
    is_lost: bool = False  # the index is lost or damaged, so that no hits does not mean no matches


class Engine(Protocol):
    """Each method raises Unavailable, with the cause, when the engine is out of reach."""

    def search(self, request: Request) -> Found:
        """Sees every `write` that has returned, in any process. An index that is lost or damaged is an empty one."""

    def write(self, *, purge: Sequence[Query], delete: Sequence[int], add: Sequence[Document]) -> None:
        """In this order. A document replaces any of its number. All is durable on return. One caller at a time."""

    def verify(self) -> None:
        """Look for damage that nothing has shown yet. If there is any, the index is an empty one from then on."""

    def clear(self) -> None:
        """Leave an empty index that can be written to, whatever was there."""
