"""The rules of DCAT-AP 2.1.1 for the classes that this product writes."""

from rdflib import Literal, URIRef
from rdflib.namespace import DCAT, DCTERMS, FOAF, OWL, RDF, SKOS, XSD

REQUIRED = {
    DCAT.Catalog: [DCTERMS.title, DCTERMS.description, DCTERMS.publisher],
    DCAT.Dataset: [DCTERMS.title, DCTERMS.description],
    DCAT.Distribution: [DCAT.accessURL],
    FOAF.Agent: [FOAF.name],
    SKOS.Concept: [SKOS.prefLabel],
}
DATES = [DCTERMS.issued, DCTERMS.modified, DCAT.startDate, DCAT.endDate]
SINGLE = [
    *DATES,
    *(DCTERMS[name] for name in ("publisher", "license", "rights", "accessRights", "format", "accrualPeriodicity")),
    *(DCAT.byteSize, DCAT.mediaType, DCAT.bbox, OWL.versionInfo, FOAF.homepage, SKOS.notation),
]
DATATYPES = {DCAT.byteSize: {XSD.decimal}, **{predicate: {XSD.date, XSD.dateTime} for predicate in DATES}}
TEXTS = [DCTERMS.title, DCTERMS.description, DCTERMS.identifier, DCAT.keyword, FOAF.name]
LINKS = [DCAT.accessURL, DCAT.downloadURL, DCTERMS.relation, DCTERMS.isReferencedBy]


def check_profile(graph):
    for kind, predicates in REQUIRED.items():
        for subject in graph.subjects(RDF.type, kind):
            assert [predicate for predicate in predicates if (subject, predicate, None) not in graph] == [], subject
    for predicate in SINGLE:
        subjects = list(graph.subjects(predicate))
        assert len(subjects) == len(set(subjects)), predicate
    for predicate, datatypes in DATATYPES.items():
        assert all(value.datatype in datatypes and not value.ill_typed for value in graph.objects(None, predicate))
    for predicates, kind in ((TEXTS, Literal), (LINKS, URIRef)):
        assert all(isinstance(value, kind) for predicate in predicates for value in graph.objects(None, predicate))
