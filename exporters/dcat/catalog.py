"""One page of a dcat:Catalog, which is also a Hydra collection."""

from collections.abc import Iterator

from rdflib.namespace import DCAT, DCTERMS, FOAF

from exporters.dcat import Catalog
from exporters.dcat.dataset import add_publisher, dataset_statements
from exporters.dcat.statements import HYDRA, Subject, Triple
from exporters.text import plain_text
from exporters.xmlwriter import clean


def catalog_statements(catalog: Catalog) -> Iterator[list[Triple]]:
    publisher, page = catalog.publisher, catalog.page
    title = clean(publisher.name) or catalog.url
    subject = Subject(catalog.url, DCAT.Catalog)
    subject.text(DCTERMS.title, title)
    subject.text(DCTERMS.description, plain_text(publisher.description) or f"The datasets of {title}.")
    subject.link(FOAF.homepage, publisher.page_url)
    add_publisher(subject, publisher)
    subject.link(DCAT.dataset, *catalog.dataset_urls)

    subject.kind(HYDRA.Collection)
    subject.value(HYDRA.totalItems, page.total)
    view = subject.child(HYDRA.view, HYDRA.PartialCollectionView, page.url)
    for relation in ("first", "last", "previous", "next"):
        view.link(HYDRA[relation], getattr(page, relation))
    yield subject.triples
    for record in catalog.records:
        yield from dataset_statements(record)
