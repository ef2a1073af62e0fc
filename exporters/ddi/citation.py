"""The `citation` elements: one for the codebook as a document, one for the study."""

from exporters.ddi.mapping import write_fields, write_groups
from exporters.records import DatasetRecord, Fields, VersionRecord
from exporters.xmlwriter import Element, clean

_PID_AGENCIES = {"doi": "DOI", "hdl": "handle"}


def write_document_description(codebook: Element, record: VersionRecord) -> None:
    dataset = record.dataset
    citation = codebook.child("docDscr").child("citation")
    titles = citation.child("titlStmt")
    titles.child("titl", record.metadata.text("title"))
    _write_pid(titles, dataset)

    distribution = citation.child("distStmt")
    distribution.add("distrbtr", dataset.publisher, source="archive")
    if dataset.published_at:
        distribution.add("distDate", dataset.published_at.date().isoformat())

    day = (record.released_at or record.updated_at).date()
    versions = citation.child("verStmt", source="archive")
    versions.child("version", _version_number(record), date=day.isoformat(), type=record.state)
    versions.add("notes", record.note)
    citation.add("biblCit", record.citation)


def write_study_citation(study: Element, record: VersionRecord) -> None:
    fields = record.metadata
    citation = study.child("citation")
    _write_titles(citation.child("titlStmt"), record)
    _write_responsibility(citation.child("rspStmt"), fields)
    _write_production(citation.child("prodStmt"), fields)
    _write_distribution(citation.child("distStmt"), record)
    for series in fields.groups("series"):
        write_fields(citation.child("serStmt"), series, serName="seriesName", serInfo="seriesInformation")
    for url in filter(clean, [record.dataset.pid_url, *fields.texts("alternativeURL")]):
        citation.child("holdings", URI=url)
    _write_author_identifiers(citation, fields)
    citation.add_each("dc:language", fields.texts("language"))


def _version_number(record: VersionRecord) -> str:
    if record.major is None:
        return ""
    return f"{record.major}.{record.minor}" if record.minor else str(record.major)


def _write_pid(titles: Element, dataset: DatasetRecord) -> None:
    titles.add("IDNo", dataset.pid, agency=_PID_AGENCIES.get(dataset.protocol, dataset.protocol))


def _write_titles(titles: Element, record: VersionRecord) -> None:
    fields = record.metadata
    titles.child("titl", fields.text("title"))  # required, even where a draft has no title yet
    write_fields(titles, fields, subTitl="subtitle", altTitl="alternativeTitle")
    _write_pid(titles, record.dataset)
    write_groups(titles, "IDNo", fields.groups("otherId"), "otherIdValue", agency="otherIdAgency")


def _write_responsibility(statement: Element, fields: Fields) -> None:
    write_groups(statement, "AuthEnty", fields.groups("author"), "authorName", affiliation="authorAffiliation")
    write_groups(statement, "othId", fields.groups("contributor"), "contributorName", role="contributorType")


def _write_author_identifiers(citation: Element, fields: Fields) -> None:
    # AuthEnty has no attribute for an identifier, and a link inside it trips readers that expect plain text.
    for author in fields.groups("author"):
        if identifier := clean(author.text("authorIdentifier")):
            scheme = clean(author.text("authorIdentifierScheme"))
            text = f"{scheme}: {identifier}" if scheme else identifier
            citation.add("notes", text, type="DATAVERSE:AUTHORID", subject=author.text("authorName"))


def _write_production(statement: Element, fields: Fields) -> None:
    write_groups(
        statement,
        "producer",
        fields.groups("producer"),
        "producerName",
        affiliation="producerAffiliation",
        abbr="producerAbbreviation",
    )
    write_fields(statement, fields, prodDate="productionDate", prodPlac="productionPlace")
    write_groups(statement, "software", fields.groups("software"), "softwareName", version="softwareVersion")
    statement.add_each("fundAg", _funders(fields))
    for grant in fields.groups("grantNumber"):
        statement.add("grantNo", grant.text("grantNumberValue"), agency=grant.text("grantNumberAgency"))


def _funders(fields: Fields) -> list[str]:
    contributors = fields.groups("contributor")
    named = [group.text("contributorName") for group in contributors if group.text("contributorType") == "Funder"]
    return list(dict.fromkeys([*named, *fields.child_texts("grantNumber", "grantNumberAgency")]))


def _write_distribution(statement: Element, record: VersionRecord) -> None:
    fields = record.metadata
    statement.add("distrbtr", record.dataset.publisher, source="archive")
    write_groups(
        statement,
        "distrbtr",
        fields.groups("distributor"),
        "distributorName",
        affiliation="distributorAffiliation",
        abbr="distributorAbbreviation",
        URI="distributorURL",
    )
    write_groups(
        statement,
        "contact",
        fields.groups("datasetContact"),
        "datasetContactName",
        affiliation="datasetContactAffiliation",
        email="datasetContactEmail",
    )
    write_fields(statement, fields, depositr="depositor", depDate="dateOfDeposit", distDate="distributionDate")
