"""Writes one document from many small graphs, so that neither a catalog nor a dataset is ever held whole."""

from collections.abc import Iterable, Iterator
from typing import Any

from rdflib import Graph
from rdflib.plugins.serializers.jsonld import from_rdf

from exporters.dcat.statements import PREFIXES, Triple
from exporters.pieces import json_pieces
from exporters.xmlwriter import DECLARATION

TRIPLES_PER_GRAPH = 5000

# None of these may lead to a blank node: under a term of type @id, rdflib leaves out its description.
_LINKS = {
    "dcat": "accessURL dataset distribution downloadURL landingPage mediaType theme",
    "dct": "accessRights accrualPeriodicity format language license publisher",
    "foaf": "homepage",
    "hydra": "first last next previous view",
}
_VALUES = {
    "dcat": "byteSize contactPoint endDate keyword startDate",
    "dct": "creator description identifier issued modified rights spatial temporal title",
    "foaf": "name",
    "hydra": "totalItems",
    "rdfs": "label",
}
# It goes into each document, so that neither this server nor a reader has one to fetch.
CONTEXT: dict[str, Any] = {
    **PREFIXES,
    **{name: f"dcat:{name}" for name in ("Catalog", "Dataset", "Distribution")},
    **{name: f"{prefix}:{name}" for prefix, names in _VALUES.items() for name in names.split()},
    **{name: {"@id": f"{prefix}:{name}", "@type": "@id"} for prefix, names in _LINKS.items() for name in names.split()},
}


def serialize(descriptions: Iterable[list[Triple]], syntax: str) -> Iterator[bytes]:
    """A blank node must stay within one description."""
    graphs = _graphs(descriptions)
    if syntax == "json-ld":
        return json_pieces({"@context": CONTEXT, "@graph": (node for graph in graphs for node in _nodes(graph))})
    if syntax == "xml":
        return _rdf_xml(graphs)
    return (graph.serialize(format=syntax, encoding="utf-8") for graph in graphs)  # these two can be concatenated


def _graphs(descriptions: Iterable[list[Triple]]) -> Iterator[Graph]:
    triples: list[Triple] = []
    for description in descriptions:
        triples += description
        if len(triples) >= TRIPLES_PER_GRAPH:
            yield _graph(triples)
            triples = []
    if triples:
        yield _graph(triples)


def _graph(triples: list[Triple]) -> Graph:
    graph = Graph(store="SimpleMemory", bind_namespaces="none")
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace)
    for triple in triples:
        graph.add(triple)
    return graph


def _nodes(graph: Graph) -> list[Any]:
    written: dict[str, Any] = from_rdf(graph, CONTEXT)  # type: ignore[no-untyped-call]
    written.pop("@context", None)
    nodes: list[Any] = written.get("@graph", [written])
    return nodes


def _rdf_xml(graphs: Iterator[Graph]) -> Iterator[bytes]:
    """Each graph's own root declares only what that graph uses, so one that declares everything takes its place."""
    declarations = "".join(f'\n   xmlns:{prefix}="{namespace}"' for prefix, namespace in PREFIXES.items())
    yield DECLARATION + f"\n<rdf:RDF{declarations}>".encode()
    for graph in graphs:
        document = graph.serialize(format="xml", encoding="utf-8")
        yield document[document.index(b">", document.index(b"<rdf:RDF")) + 1 : document.rindex(b"</rdf:RDF>")]
    yield b"</rdf:RDF>\n"
