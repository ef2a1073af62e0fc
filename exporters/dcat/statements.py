"""Collects triples, and is the one place where deposited text becomes a literal or an IRI."""

from datetime import date, datetime
from decimal import Decimal

from rdflib import BNode, Literal, Namespace, URIRef
from rdflib.namespace import DCAT, DCTERMS, FOAF, GEO, OWL, RDF, RDFS, SKOS, XSD

from exporters.text import iri
from exporters.xmlwriter import clean

ADMS = Namespace("http://www.w3.org/ns/adms#")
HYDRA = Namespace("http://www.w3.org/ns/hydra/core#")
VCARD = Namespace("http://www.w3.org/2006/vcard/ns#")

PREFIXES = {
    "adms": str(ADMS),
    "dcat": str(DCAT),
    "dct": str(DCTERMS),
    "foaf": str(FOAF),
    "geo": str(GEO),
    "hydra": str(HYDRA),
    "owl": str(OWL),
    "rdf": str(RDF),
    "rdfs": str(RDFS),
    "skos": str(SKOS),
    "vcard": str(VCARD),
    "xsd": str(XSD),
}

Triple = tuple[URIRef | BNode, URIRef, URIRef | BNode | Literal]


class Subject:
    """A node being described. What is blank, or is not the address that it should be, is left out."""

    __slots__ = ("node", "triples")

    def __init__(self, address: str, kind: URIRef | None = None, triples: list[Triple] | None = None) -> None:
        """With no address it is a blank node."""
        self.node = URIRef(address) if (address := iri(address)) else BNode()
        self.triples = [] if triples is None else triples
        if kind:
            self.kind(kind)

    def kind(self, kind: URIRef) -> None:
        self.term(RDF.type, kind)

    def term(self, predicate: URIRef, term: URIRef | BNode | Literal) -> None:
        self.triples.append((self.node, predicate, term))

    def text(self, predicate: URIRef, *texts: str) -> None:
        for text in filter(None, map(clean, texts)):
            self.term(predicate, Literal(text))

    def value(self, predicate: URIRef, value: date | Decimal | int | None) -> None:
        if value is not None:
            self.term(predicate, Literal(value.replace(microsecond=0) if isinstance(value, datetime) else value))

    def link(self, predicate: URIRef, *addresses: str) -> None:
        for address in filter(None, map(iri, addresses)):
            self.term(predicate, URIRef(address))

    def child(self, predicate: URIRef, kind: URIRef, address: str = "") -> "Subject":
        """Never give it a depositor's address: they could then make statements about other people's datasets."""
        child = Subject(address, kind, self.triples)
        self.term(predicate, child.node)
        return child
