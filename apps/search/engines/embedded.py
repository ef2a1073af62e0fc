"""The embedded engine: Tantivy, in a folder that all processes of one host share."""

import logging
import re
from collections.abc import Sequence
from operator import itemgetter
from pathlib import Path
from typing import Any

import orjson
import tantivy
from tantivy import Occur

from apps.core.errors import Invalid, Unavailable
from apps.search import queries
from apps.search.engines.folder import IndexFolder, Snapshot, is_tantivy_error
from apps.search.engines.interface import Document, Found, Request, Sort
from apps.search.queries import Column, Query, Wild

logger = logging.getLogger(__name__)

WRITER_BYTES = 32_000_000
# A segment proposes this many of a facet's values. Where it has more, the best of them are counted again.
VALUES_PER_SEGMENT = 1000
# In front of each facet value, because Tantivy turns a string that reads as a timestamp into one.
AS_TEXT = "="


def _schema() -> tantivy.Schema:
    builder = tantivy.SchemaBuilder()
    builder.add_integer_field(Sort.NUMBER, indexed=True, fast=True)
    builder.add_integer_field(Sort.DATE, fast=True)
    builder.add_integer_field(Sort.MODIFIED, fast=True)
    builder.add_text_field(Sort.NAME, fast=True, tokenizer_name="raw", index_option="basic")
    for column in (Column.WORDS, Column.HEADING, Column.FIELDED):
        builder.add_text_field(column, tokenizer_name="whitespace")
    builder.add_text_field(Column.EXACT, tokenizer_name="raw", index_option="basic")
    builder.add_json_field("facets", fast=True, tokenizer_name="raw", index_option="basic")
    return builder.build()


SCHEMA = _schema()


class EmbeddedEngine:
    def __init__(self, folder: Path) -> None:
        self._folder = IndexFolder(folder, SCHEMA)

    def search(self, request: Request) -> Found:
        if snapshot := self._folder.open():
            try:
                return _search(snapshot, request)
            except BaseException as error:
                if not is_tantivy_error(error):
                    raise
                logger.error("The search index could not be searched: %s", error)
                if self._folder.verify():  # then the query is the cause, and no query may cost a rebuild
                    raise Unavailable("This search failed in the index. The server's log has the cause.") from None
        return Found(0, [], {name: [] for name in request.facets}, is_lost=True)

    def write(self, *, purge: Sequence[Query], delete: Sequence[int], add: Sequence[Document]) -> None:
        snapshot = self._folder.open(recheck=True)
        if snapshot is None:
            raise Unavailable("The search index is lost or damaged, and is about to be rebuilt. Try again shortly.")
        try:
            _write(snapshot.index, purge, delete, add)
        except BaseException as error:
            if not is_tantivy_error(error):
                raise
            logger.error("The search index could not be written: %s", error)
            self._folder.verify()
            raise Unavailable("The search index could not be written. The server's log has the cause.") from None

    def verify(self) -> None:
        self._folder.verify()

    def clear(self) -> None:
        try:
            self._folder.replace_with_empty()
        except (OSError, ValueError) as error:
            logger.error("The search index could not be created: %s", error)
            raise Unavailable("The search index could not be created. The server's log has the cause.") from None


def _search(snapshot: Snapshot, request: Request) -> Found:
    index, key = snapshot.index, snapshot.counts.key_of(request)
    known = snapshot.counts.get(key)
    if known and not (request.rows and known.total):
        return known
    filters = [tantivy.Query.const_score_query(_compile(index, query), 0) for query in request.filters]
    query = tantivy.Query.boolean_query([(Occur.Must, one) for one in (_compile(index, request.query), *filters)])
    searcher = index.searcher()
    start = min(request.start, searcher.num_docs)  # Tantivy reserves memory for all that it skips
    result = searcher.search(
        query,
        max(request.rows, 1),
        offset=start,
        order_by_field=None if request.sort is Sort.SCORE else request.sort,
        order=tantivy.Order.Desc if request.descending else tantivy.Order.Asc,
    )
    hits = result.hits[: request.rows]
    numbers = searcher.fast_field_values(Sort.NUMBER, [address for _, address in hits])
    scores = [score if request.sort is Sort.SCORE else 0.0 for score, _ in hits]
    found = [(int(number or 0), score) for number, score in zip(numbers, scores, strict=True)]
    if known is None:
        known = Found(result.count, [], _facets(searcher, query, request))  # type: ignore[attr-defined]
        snapshot.counts.put(key, known)
    return Found(known.total, found, known.facets)


def _write(index: tantivy.Index, purge: Sequence[Query], delete: Sequence[int], add: Sequence[Document]) -> None:
    writer = index.writer(WRITER_BYTES, 1)
    try:
        for query in purge:
            writer.delete_documents_by_query(_compile(index, query))
        numbers = [*delete, *(document.number for document in add)]
        writer.delete_documents_by_query(tantivy.Query.term_set_query(SCHEMA, Sort.NUMBER, numbers))
        for document in {document.number: document for document in add}.values():
            writer.add_json(_json(document))
        writer.commit()
    finally:
        writer.wait_merging_threads()  # which also releases the folder's lock


def _json(document: Document) -> str:
    facets = {name: [AS_TEXT + value for value in values] for name, values in document.facets.items()}
    return orjson.dumps(vars(document) | {"facets": facets}).decode()


def _facets(searcher: tantivy.Searcher, query: tantivy.Query, request: Request) -> dict[str, list[tuple[str, int]]]:
    size = {"size": request.facet_size, "segment_size": max(VALUES_PER_SEGMENT, request.facet_size)}

    def count(options: dict[str, dict[str, Any]]) -> dict[str, Any]:
        terms = {name: {"terms": {"field": f"facets.{name}", **size, **more}} for name, more in options.items()}
        return searcher.aggregate(query, terms) if terms else {}

    counted = count({name: {} for name in request.facets})
    unsure = {name: facet["buckets"] for name, facet in counted.items() if facet["doc_count_error_upper_bound"]}
    counted |= count({name: {"include": [one["key"] for one in buckets]} for name, buckets in unsure.items()})
    return {name: _commonest_first(counted[name]["buckets"]) for name in request.facets}


def _commonest_first(buckets: list[dict[str, Any]]) -> list[tuple[str, int]]:
    pairs = [(one["key"].removeprefix(AS_TEXT), one["doc_count"]) for one in buckets]
    pairs.sort(key=itemgetter(0))
    pairs.sort(key=itemgetter(1), reverse=True)  # which keeps the order of ties
    return pairs


def _compile(index: tantivy.Index, query: Query) -> tantivy.Query:
    match query:
        case queries.Everything():
            return tantivy.Query.all_query()
        case queries.Phrase(column, [token]):
            return tantivy.Query.term_query(SCHEMA, column, token, "freq")
        case queries.Phrase(column, tokens, slop):
            return tantivy.Query.phrase_query(SCHEMA, column, list(tokens), slop)
        case queries.Boost(inner, factor):
            return tantivy.Query.boost_query(_compile(index, inner), factor)
        case queries.Bool(must, should, must_not):
            parts = (
                (Occur.Must, must or (() if should else [queries.EVERYTHING])),
                (Occur.Should, should),
                (Occur.MustNot, must_not),
            )
            return tantivy.Query.boolean_query([(occur, _compile(index, one)) for occur, some in parts for one in some])
        case _:
            return tantivy.Query.const_score_query(_compile_exact(index, query), 1)


def _compile_exact(
    index: tantivy.Index, query: queries.AnyOf | queries.Pattern | queries.Near | queries.Between
) -> tantivy.Query:
    match query:
        case queries.AnyOf([value]):
            return tantivy.Query.term_query(SCHEMA, Column.EXACT, value, "basic")
        case queries.AnyOf(values):
            return tantivy.Query.term_set_query(SCHEMA, Column.EXACT, values)
        case queries.Near(value, edits):
            return tantivy.Query.fuzzy_term_query(SCHEMA, Column.EXACT, value, edits)
        case queries.Between(first, end):
            return index.parse_query(f"{Column.EXACT}:[{first} TO {end}}}")
        case queries.Pattern(parts):
            try:
                return tantivy.Query.regex_query(SCHEMA, Column.EXACT, "(?s)" + "".join(map(_regex, parts)))
            except ValueError:
                raise Invalid("A word in the query has too many wildcards. Use fewer.") from None


def _regex(part: str | Wild) -> str:
    if isinstance(part, Wild):
        return ".*" if part is Wild.ANY else "."
    return re.sub(r"[^A-Za-z0-9]", lambda found: f"\\x{{{ord(found[0]):x}}}", part)
