"""A version as a dcat:Dataset, with a dcat:Distribution for each file of the record, and one for any others."""

from collections.abc import Iterator
from decimal import Decimal
from posixpath import join
from urllib.parse import quote

from rdflib import Literal, URIRef
from rdflib.namespace import DCAT, DCTERMS, FOAF, GEO, OWL, RDFS, SKOS

from exporters.agents import Kind, agents
from exporters.coverage import boxes, days_of, periods, places
from exporters.dcat import authorities
from exporters.dcat.statements import ADMS, VCARD, Subject, Triple
from exporters.records import DataverseRecord, Fields, FileRecord, VersionRecord
from exporters.study import abstracts, access, conditions_of_access, keywords, publications, rights
from exporters.text import plain_text
from exporters.xmlwriter import clean

_AGENTS = {Kind.PERSON: FOAF.Person, Kind.ORGANIZATION: FOAF.Organization, Kind.UNKNOWN: FOAF.Agent}


def dataset_statements(record: VersionRecord) -> Iterator[list[Triple]]:
    yield _dataset(record).triples
    listed = 0
    for file in record.files:
        yield _distribution(record, file).triples
        listed += 1
    if unlisted := max(0, sum(group.count for group in record.file_groups) - listed):
        yield _other_files(record, unlisted).triples


def add_publisher(subject: Subject, dataverse: DataverseRecord) -> None:
    publisher = subject.child(DCTERMS.publisher, FOAF.Organization, dataverse.page_url)
    publisher.kind(FOAF.Agent)
    publisher.text(FOAF.name, clean(dataverse.name) or dataverse.page_url)


def _dataset(record: VersionRecord) -> Subject:
    fields, dataset = record.metadata, Subject(record.dataset.pid_url, DCAT.Dataset)
    # The profile requires both.
    title = clean(fields.text("title")) or record.dataset.pid
    dataset.text(DCTERMS.title, title)
    dataset.text(DCTERMS.description, "\n\n".join(abstracts(fields)) or title)
    dataset.text(DCTERMS.alternative, *fields.texts("alternativeTitle"))
    dataset.text(DCTERMS.identifier, record.dataset.pid_url)
    for other in filter(clean, fields.child_texts("otherId", "otherIdValue")):
        dataset.child(ADMS.identifier, ADMS.Identifier).text(SKOS.notation, other)
    dataset.link(DCAT.landingPage, record.page_url)
    dataset.link(FOAF.page, fields.text("alternativeURL"))
    dataset.value(DCTERMS.issued, record.dataset.published_at)
    dataset.value(DCTERMS.modified, record.released_at or record.updated_at)
    dataset.link(DCTERMS.accrualPeriodicity, authorities.frequency(record.frequency))
    dataset.text(OWL.versionInfo, record.number)
    dataset.text(ADMS.versionNotes, record.note)
    dataset.text(DCAT.keyword, *keywords(fields))
    for address, label in authorities.themes(fields.texts("subject")).items():
        dataset.child(DCAT.theme, SKOS.Concept, address).term(SKOS.prefLabel, Literal(label, lang="en"))
    dataset.link(DCTERMS.language, *(authorities.language(language.code) for language in record.languages))
    dataset.link(DCTERMS.isReferencedBy, *(publication.url for publication in publications(fields)))
    dataset.link(DCTERMS.relation, *fields.texts("relatedDatasets"), *fields.texts("relatedMaterial"))
    for source in filter(None, map(plain_text, fields.texts("dataSources"))):
        dataset.child(DCTERMS.provenance, DCTERMS.ProvenanceStatement).text(RDFS.label, source)
    dataset.link(DCTERMS.accessRights, authorities.access_right(access(record)))
    dataset.link(DCTERMS.license, record.license.uri if record.license else "")
    _add_rights(dataset, "\n".join(map(plain_text, rights(record))))
    site = DataverseRecord(name=record.dataset.publisher, page_url=record.site_url or record.dataset.pid_url)
    add_publisher(dataset, record.owners[-1] if record.owners else site)
    _add_people(dataset, fields)
    _add_coverage(dataset, fields)
    return dataset


def _add_people(dataset: Subject, fields: Fields) -> None:
    for author in agents(fields, "author"):
        creator = dataset.child(DCTERMS.creator, _AGENTS[author.kind])
        creator.kind(FOAF.Agent)
        creator.text(FOAF.name, author.name)
        creator.text(DCTERMS.identifier, author.url)
    for contact in fields.groups("datasetContact"):
        name, email = clean(contact.text("datasetContactName")), clean(contact.text("datasetContactEmail"))
        if name or "@" in email:
            point = dataset.child(DCAT.contactPoint, VCARD.Kind)
            point.text(VCARD.fn, name)
            point.text(VCARD["organization-name"], contact.text("datasetContactAffiliation"))
            if "@" in email:
                point.term(VCARD.hasEmail, URIRef(f"mailto:{quote(email, safe='@+')}"))


def _add_coverage(dataset: Subject, fields: Fields) -> None:
    for period in periods(fields, "timePeriodCovered"):
        start, end = days_of(period.start)[0], days_of(period.end)[1]
        if start or end:
            covered = dataset.child(DCTERMS.temporal, DCTERMS.PeriodOfTime)
            covered.value(DCAT.startDate, start)
            covered.value(DCAT.endDate, end)
    for place in places(fields):
        dataset.child(DCTERMS.spatial, DCTERMS.Location).text(SKOS.prefLabel, place)
    for west, east, south, north in boxes(fields):
        ring = f"POLYGON(({west} {south},{east} {south},{east} {north},{west} {north},{west} {south}))"
        dataset.child(DCTERMS.spatial, DCTERMS.Location).term(DCAT.bbox, Literal(ring, datatype=GEO.wktLiteral))


def _add_rights(subject: Subject, text: str) -> None:
    if text := clean(text):
        subject.child(DCTERMS.rights, DCTERMS.RightsStatement).text(RDFS.label, text)


def _new_distribution(record: VersionRecord, address: str) -> Subject:
    distribution = Subject(record.dataset.pid_url).child(DCAT.distribution, DCAT.Distribution, address)
    distribution.link(DCAT.accessURL, address or record.dataset.pid_url)
    distribution.link(DCTERMS.license, record.license.uri if record.license else "")
    return distribution


def _distribution(record: VersionRecord, file: FileRecord) -> Subject:
    """It has no spdx:checksum, because this version of the profile allows only SHA-1."""
    distribution = _new_distribution(record, file.page_url)
    distribution.text(DCTERMS.title, join(file.directory, file.label))
    distribution.text(DCTERMS.description, file.description)
    distribution.link(DCAT.downloadURL, file.download_url)
    distribution.link(DCAT.mediaType, authorities.media_type(file.content_type))
    distribution.link(DCTERMS.format, authorities.file_type(file.label))
    distribution.value(DCAT.byteSize, None if file.is_link else Decimal(file.size))
    distribution.value(DCTERMS.issued, file.published_at)
    distribution.value(DCTERMS.modified, file.updated_at)
    _add_rights(distribution, conditions_of_access(file))
    return distribution


def _other_files(record: VersionRecord, count: int) -> Subject:
    distribution = _new_distribution(record, f"{record.page_url}#files")
    distribution.text(DCTERMS.title, f"{count:,} more {'file' if count == 1 else 'files'}")
    distribution.text(DCTERMS.description, "The dataset's page lists every file.")
    return distribution
