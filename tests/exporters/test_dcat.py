import subprocess
import sys
from datetime import date

import pytest
from hypothesis import HealthCheck, given, settings
from rdflib import Graph, Literal, URIRef
from rdflib.compare import isomorphic
from rdflib.namespace import DCAT, DCTERMS, FOAF, RDF, RDFS

from exporters.dcat import DCAT as EXPORTER
from exporters.dcat.dataset import dataset_statements
from exporters.dcat.serializing import serialize
from tests.exporters.samples import DATASET, EVERY_FIELD, draft_record, full_record, make_file, make_record, output
from tests.exporters.strategies import records
from tests.support.dcat import check_profile

SYNTAXES = ["json-ld", "xml", "turtle", "nt"]
IT = URIRef(DATASET.pid_url)
EU = "http://publications.europa.eu/resource/authority"


def graph_of(record):
    return Graph().parse(data=output(EXPORTER, record), format="xml")


def written(record, syntax):
    return Graph().parse(data=b"".join(serialize(dataset_statements(record), syntax)), format=syntax)


def test_every_field_goes_to_its_property():
    check_profile(graph := graph_of(full_record()))
    expected = {
        DCTERMS.title: {"Harbour tides"},
        DCTERMS.description: {"Hourly heights."},
        DCTERMS.identifier: {DATASET.pid_url},
        DCAT.keyword: {"Earth and Environmental Sciences", "Coasts", "tides"},
        DCAT.theme: {f"{EU}/data-theme/ENVI"},
        DCTERMS.language: {f"{EU}/language/CYM"},
        DCTERMS.accessRights: {f"{EU}/access-right/PUBLIC"},
        DCTERMS.isReferencedBy: {"https://example.org/spring"},
        DCTERMS.creator / FOAF.name: {"Marsh, Una"},
        DCTERMS.publisher / FOAF.name: {"Coastal Archive"},
        DCTERMS.temporal / (DCAT.startDate | DCAT.endDate): {"2019-01-01", "2022-12-31"},
        DCAT.distribution / DCTERMS.title: {"raw/2022/gauge-1.csv"},
        DCAT.distribution / DCAT.byteSize: {"12"},
        DCAT.distribution / DCAT.mediaType: {"https://www.iana.org/assignments/media-types/text/csv"},
        DCAT.distribution / DCTERMS.format: {f"{EU}/file-type/CSV"},
        DCAT.distribution / DCTERMS.license: {"https://example.org/open-sea"},
    }
    assert {path: set(map(str, graph.objects(IT, path))) for path in expected} == expected


def test_an_empty_draft_has_what_the_profile_requires():
    check_profile(graph := graph_of(draft_record()))
    assert graph.value(IT, DCTERMS.description) == Literal(DATASET.pid)


def test_a_closed_file_says_so():
    graph = graph_of(make_record(files=[make_file(embargoed=True, embargo_until=date(2999, 1, 1))]))
    assert graph.value(IT, DCAT.distribution / DCTERMS.rights / RDFS.label) == Literal("Embargoed until 2999-01-01.")


def test_a_depositors_address_is_never_a_subject():
    other = "https://doi.org/10.5072/FK2/OTHER"
    fields = {"author": [{"authorName": "A", "authorIdentifier": other}], "relatedDatasets": [other]}
    graph = graph_of(make_record(fields))
    assert ((IT, DCTERMS.relation, URIRef(other)) in graph, URIRef(other) in set(graph.subjects())) == (True, False)


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_a_document_written_in_pieces_is_the_same_graph(syntax, monkeypatch):
    record = make_record(EVERY_FIELD, files=[make_file(n, restricted=True) for n in range(1, 5)])
    whole = written(record, "nt")
    monkeypatch.setattr("exporters.dcat.serializing.TRIPLES_PER_GRAPH", 1)
    in_pieces = written(record, syntax)
    assert len(set(in_pieces.subjects(RDF.type, DCAT.Distribution))) == 4
    assert isomorphic(*(_without_sizes(graph) for graph in (whole, in_pieces)))


def _without_sizes(graph):
    """Turtle writes the decimal 12 as 12.0."""
    return graph.remove((None, DCAT.byteSize, None))


@settings(derandomize=True, database=None, max_examples=15, deadline=None, suppress_health_check=list(HealthCheck))
@given(records)
def test_any_record_reads_back_alike_from_every_syntax(record):
    graphs = [_without_sizes(written(record, syntax)) for syntax in SYNTAXES]
    check_profile(graphs[0])
    said = [{(p, o) for _, p, o in graph if isinstance(o, Literal | URIRef)} for graph in graphs]
    assert said[1:] == said[:1] * 3


def test_listing_the_exporters_does_not_load_rdflib():
    script = "import sys, exporters.plugin as p; p.installed_exporters()['dcat']; print('rdflib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b"False"
