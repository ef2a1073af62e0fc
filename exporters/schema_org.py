"""A schema.org Dataset in JSON-LD, as search engines read it."""

from collections.abc import Iterable, Iterator

from exporters.agents import Agent, Kind, agents, funding
from exporters.coverage import boxes, periods, places
from exporters.dataverse_json import Json, filled
from exporters.pieces import json_pieces
from exporters.plugin import Exporter
from exporters.records import FileRecord, VersionRecord
from exporters.study import abstracts, conditions_of_access, keywords, publications, rights
from exporters.text import distinct, iri, plain_text
from exporters.xmlwriter import clean

DESCRIPTION_CHARACTERS = 5000  # Google Dataset Search drops a dataset with more
_ADDRESSES = ("@id", "identifier", "url")


def describe(record: VersionRecord) -> Json:
    """All but the context and the files."""
    fields, dataset = record.metadata, record.dataset
    authors = [_agent(author) for author in agents(fields, "author")]
    publisher = _organization(dataset.publisher)
    shapes = [f"{box.south} {box.west} {box.north} {box.east}" for box in boxes(fields)]
    return filled(
        {
            "@id": dataset.pid_url,
            "identifier": dataset.pid_url,
            "url": record.page_url,
            "sameAs": iri(fields.text("alternativeURL")),
            "name": clean(fields.text("title")),
            "alternateName": distinct(*fields.texts("alternativeTitle")),
            "creator": authors,
            "author": authors,
            "contributor": [_agent(one) for one in agents(fields, "contributor") if one.role != "Funder"],
            "producer": [_agent(producer) for producer in agents(fields, "producer")],
            "datePublished": dataset.published_at and dataset.published_at.date(),
            "dateModified": (record.released_at or record.updated_at).date(),
            "version": "DRAFT" if record.major is None else str(record.major),
            "creativeWorkStatus": None if record.state == "RELEASED" else record.state.title(),
            "description": _shortened("\n".join(abstracts(fields))),
            "keywords": keywords(fields),
            "inLanguage": [language.tag or language.name for language in record.languages],
            "citation": [
                filled({"@type": "CreativeWork", "name": one.citation, **dict.fromkeys(_ADDRESSES, one.url)})
                for one in publications(fields)
                if one.citation or one.url
            ],
            "temporalCoverage": [period.interval("..") for period in periods(fields, "timePeriodCovered")],
            "spatialCoverage": [
                *places(fields),
                *({"@type": "Place", "geo": {"@type": "GeoShape", "box": shape}} for shape in shapes),
            ],
            "license": iri(record.license.uri) if record.license else _custom_terms(record),
            "includedInDataCatalog": filled(
                {"@type": "DataCatalog", "name": dataset.publisher, "url": record.site_url}
            ),
            "publisher": publisher,
            "provider": publisher,
            "funder": [_organization(name) for name in distinct(*(funder for funder, _ in funding(fields)))],
            "funding": [
                filled({"@type": "Grant", "identifier": number, "funder": funder and _organization(funder)})
                for funder, number in funding(fields)
                if number
            ],
        }
    )


def dataset_json_ld(record: VersionRecord, files: Iterable[FileRecord]) -> Iterator[bytes]:
    """With these of its files."""
    head = {"@context": "http://schema.org", "@type": "Dataset"}
    return json_pieces(head | describe(record) | {"distribution": map(_download, files)})


def _agent(agent: Agent) -> Json:
    # The type cannot be left open, and most authors are people.
    is_person = agent.kind is Kind.PERSON or (agent.kind is Kind.UNKNOWN and 1 < len(agent.name.split()) < 5)
    belonging = "affiliation" if is_person else "parentOrganization"
    return filled(
        {
            "@type": "Person" if is_person else "Organization",
            "name": agent.name,
            "givenName": agent.given,
            "familyName": agent.family,
            belonging: agent.affiliation and _organization(agent.affiliation),
            **dict.fromkeys(("@id", "identifier", "sameAs"), agent.url),
        }
    )


def _organization(name: str) -> Json:
    return {"@type": "Organization", "name": name}


def _custom_terms(record: VersionRecord) -> Json | None:
    text = "\n".join(map(plain_text, rights(record)))
    return {"@type": "CreativeWork", "name": "Custom terms", "text": text} if text else None


def _shortened(text: str) -> str:
    return text if len(text) <= DESCRIPTION_CHARACTERS else text[: DESCRIPTION_CHARACTERS - 1] + "…"


def _download(file: FileRecord) -> Json:
    download = {
        "@type": "DataDownload",
        "name": clean(file.label),
        "encodingFormat": clean(file.content_type),
        "contentSize": None if file.is_link else file.size,
        "contentUrl": iri(file.download_url),
        "conditionsOfAccess": conditions_of_access(file),
    }
    return filled(download) | {"description": clean(file.description)}


SCHEMA_ORG = Exporter(
    display_name="Schema.org JSON-LD",
    media_type="application/ld+json",
    render=lambda record: dataset_json_ld(record, record.files),
)
