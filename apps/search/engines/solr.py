"""The engine for several hosts: a core of Solr, or a collection of SolrCloud."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import orjson

from apps.search.engines.interface import Document, Found, Request, Sort
from apps.search.engines.solr_client import SolrClient
from apps.search.engines.solr_schema import FACET_PREFIX, schema_commands
from apps.search.engines.solr_syntax import written
from apps.search.queries import EVERYTHING, Query

FAR_START = 10_000
# Each shard proposes this many values beyond those wanted. All shards then count the best of them.
SPARE_VALUES_PER_SHARD = 1000


class SolrEngine:
    def __init__(self, url: str) -> None:
        self._client = SolrClient(url)

    def search(self, request: Request) -> Found:
        # SolrCloud reserves memory for all that it skips, whether or not there is that much.
        if request.start > FAR_START:
            counted = self.search(replace(request, start=0, rows=0))
            if counted.total <= request.start:
                return counted
        answer = self._client.select(_parameters(request))
        hits = [(int(hit["id"]), hit.get("score", 0.0)) for hit in answer["response"]["docs"]]
        facets = {name: _counts(answer["facets"].get(FACET_PREFIX + name, {})) for name in request.facets}
        return Found(answer["response"]["numFound"], hits, facets)

    def write(self, *, purge: Sequence[Query], delete: Sequence[int], add: Sequence[Document]) -> None:
        # What is added replaces itself. Were it deleted first, a core that also commits by the clock would show a gap.
        gone = set(delete) - {document.number for document in add}
        commands = [
            *((b"delete", {"query": written(query)}) for query in purge),
            *((b"delete", {"id": str(number)}) for number in gone),
            *((b"add", {"doc": _fields(document)}) for document in add),
        ]
        # Solr takes commands in order as the keys of one object, which repeat.
        body = b",".join(b'"%b":%b' % (verb, orjson.dumps(argument)) for verb, argument in commands)
        self._client.post("update?wt=json&commit=true", b"{%b}" % body)

    def verify(self) -> None:
        """Does nothing, because Lucene verifies its own files before it merges them."""

    def clear(self) -> None:
        self.write(purge=[EVERYTHING], delete=[], add=[])

    def set_up(self) -> int:
        """Install the schema, and return the number of definitions changed. The index is emptied if there are any."""
        if commands := schema_commands(self._client):
            self.clear()  # first, because Lucene remembers the old form of a field until the reload that comes next
            self._client.post("schema?wt=json&updateTimeoutSecs=50", orjson.dumps(commands))  # waits for every replica
        return sum(map(len, commands.values()))


def _parameters(request: Request) -> dict[str, Any]:
    # The number settles ties, so that every replica pages alike.
    keys = dict.fromkeys([request.sort, Sort.NUMBER], "desc" if request.descending else "asc")
    parameters = {
        "q": written(request.query),
        "fq": [written(query) for query in request.filters],
        "defType": "lucene",
        "q.op": "OR",
        "sort": ",".join(f"{key} {order}" for key, order in keys.items()),
        "fl": "id,score" if request.sort is Sort.SCORE else "id",
        "start": request.start,
        "rows": request.rows,
    }
    if request.facets:
        terms = {"type": "terms", "limit": request.facet_size, "overrequest": SPARE_VALUES_PER_SHARD, "refine": True}
        facets = {FACET_PREFIX + name: terms | {"field": FACET_PREFIX + name} for name in request.facets}
        parameters["json.facet"] = orjson.dumps(facets)
    return parameters


def _counts(facet: dict[str, Any]) -> list[tuple[str, int]]:
    pairs = [(bucket["val"], bucket["count"]) for bucket in facet.get("buckets", [])]
    return sorted(pairs, key=lambda pair: (-pair[1], pair[0]))


def _fields(document: Document) -> dict[str, Any]:
    fields = {"id": str(document.number), **vars(document)}
    facets = fields.pop("facets")
    return fields | {FACET_PREFIX + name: values for name, values in facets.items()}
