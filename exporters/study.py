"""What several formats say of a version in the same words."""

from dataclasses import dataclass
from enum import Enum

from exporters.records import Fields, FileRecord, VersionRecord
from exporters.text import distinct, iri, plain_text
from exporters.xmlwriter import clean

_RESOLVERS = {
    "doi": "https://doi.org/",
    "handle": "https://hdl.handle.net/",
    "arxiv": "https://arxiv.org/abs/",
    "pmid": "https://pubmed.ncbi.nlm.nih.gov/",
}
# The other terms say where the data are kept and how complete they are, not what one may do with them.
_RIGHTS = (
    "termsOfUse",
    "confidentialityDeclaration",
    "specialPermissions",
    "restrictions",
    "citationRequirements",
    "depositorRequirements",
    "conditions",
    "disclaimer",
    "termsOfAccess",
)


class Access(Enum):
    """That of the least open file."""

    OPEN = "open"
    EMBARGOED = "embargoed"
    ON_REQUEST = "on request"
    CLOSED = "closed"


@dataclass(frozen=True, slots=True, kw_only=True)
class Publication:
    citation: str
    relation: str
    scheme: str
    identifier: str
    url: str  # the one given, or else where the identifier resolves


def abstracts(fields: Fields) -> list[str]:
    return distinct(*map(plain_text, fields.child_texts("dsDescription", "dsDescriptionValue")))


def keywords(fields: Fields) -> list[str]:
    """Subjects, topics and keywords."""
    topics = fields.child_texts("topicClassification", "topicClassValue")
    return distinct(*fields.texts("subject"), *topics, *fields.child_texts("keyword", "keywordValue"))


def publications(fields: Fields) -> list[Publication]:
    return [_publication(group) for group in fields.groups("publication")]


def rights(record: VersionRecord) -> list[str]:
    """The terms that say what one may do with the data, besides a licence."""
    return [text for name in _RIGHTS if (text := clean(record.terms.get(name, "")))]


def access(record: VersionRecord) -> Access:
    groups = list(record.file_groups)
    if any(group.restricted for group in groups):
        return Access.ON_REQUEST if record.file_access_request else Access.CLOSED
    return Access.EMBARGOED if any(group.embargoed for group in groups) else Access.OPEN


def conditions_of_access(file: FileRecord) -> str:
    conditions = {f"Embargoed until {file.embargo_until}.": file.embargoed, "Restricted.": file.restricted}
    return " ".join(condition for condition, holds in conditions.items() if holds)


def _publication(group: Fields) -> Publication:
    scheme, identifier = clean(group.text("publicationIDType")), clean(group.text("publicationIDNumber"))
    resolver = _RESOLVERS.get(scheme.lower())
    bare = identifier[len(scheme) + 1 :].strip() if identifier.lower().startswith(f"{scheme.lower()}:") else identifier
    resolved = iri(resolver + bare) if resolver and bare and "://" not in bare else iri(identifier)
    return Publication(
        citation=plain_text(group.text("publicationCitation")),
        relation=group.text("publicationRelationType"),
        scheme=scheme,
        identifier=identifier,
        url=iri(group.text("publicationURL")) or resolved,
    )
