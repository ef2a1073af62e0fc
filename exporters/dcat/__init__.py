"""DCAT-AP 2.1.1. Only the modules below this one import rdflib, which a server loads when it first needs it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from exporters.plugin import Exporter
from exporters.records import DataverseRecord, VersionRecord


@dataclass(frozen=True)
class Syntax:
    name: str  # rdflib's
    extensions: tuple[str, ...]  # the first of each is the usual one
    media_types: tuple[str, ...]

    @property
    def content_type(self) -> str:
        usual = self.media_types[0]
        return f"{usual}; charset=utf-8" if usual.startswith("text/") else usual


JSON_LD = Syntax("json-ld", ("json", "jsonld"), ("application/ld+json", "application/json"))
RDF_XML = Syntax("xml", ("xml", "rdf", "owl"), ("application/rdf+xml", "application/xml", "text/xml"))
SYNTAXES = (
    JSON_LD,
    RDF_XML,
    Syntax("turtle", ("ttl",), ("text/turtle", "application/x-turtle")),
    Syntax("nt", ("nt",), ("application/n-triples",)),
    # A Turtle document is also one of each of these.
    Syntax("turtle", ("n3",), ("text/n3",)),
    Syntax("turtle", ("trig",), ("application/trig",)),
)


@dataclass(frozen=True, kw_only=True)
class CatalogPage:
    """The addresses of a page and its neighbours."""

    total: int  # of datasets, on all pages
    url: str
    first: str
    last: str
    previous: str = ""
    next: str = ""


@dataclass(frozen=True, kw_only=True)
class Catalog:
    url: str
    publisher: DataverseRecord
    page: CatalogPage
    dataset_urls: list[str]
    records: Iterable[VersionRecord]


def render_catalog(catalog: Catalog, syntax: Syntax) -> Iterator[bytes]:
    from exporters.dcat.catalog import catalog_statements
    from exporters.dcat.serializing import serialize

    return serialize(catalog_statements(catalog), syntax.name)


def _render(record: VersionRecord) -> Iterator[bytes]:
    from exporters.dcat.dataset import dataset_statements
    from exporters.dcat.serializing import serialize

    return serialize(dataset_statements(record), RDF_XML.name)


DCAT = Exporter(
    display_name="DCAT-AP", media_type=RDF_XML.content_type, render=_render, names_owners=True, samples_files=True
)
