"""Reads an Atom entry's Dublin Core terms into metadata fields, by Dataverse's crosswalk."""

from collections import defaultdict
from dataclasses import dataclass

from lxml import etree
from rest_framework.request import Request

from apps.core.errors import Invalid
from apps.datasets.licensing import Licensing
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.validator import Document
from apps.native_api.protocol.bodies import read_bytes
from apps.sword_api.errors import WrongContent
from apps.sword_api.names import ATOM, DCTERMS


@dataclass(frozen=True)
class Entry:
    metadata: Document  # a field that the entry could have filled, and did not, is empty
    licensing: Licensing | None
    unused: list[str]  # the terms that no field takes


class _Terms:
    """An entry's terms that are not blank. Each is handed out once, so what remains was not understood."""

    def __init__(self, entry: etree._Element) -> None:
        self.left: dict[str, list[dict[str, str]]] = defaultdict(list)
        for element in entry.iterfind(f"{{{DCTERMS}}}*"):
            if text := "".join(map(str, element.itertext())).strip():
                attributes = {str(name): str(value) for name, value in element.items()}
                self.left[etree.QName(element).localname].append(attributes | {"": text})

    def elements(self, term: str) -> list[dict[str, str]]:
        """Each one's attributes, and its text under the empty name."""
        return self.left.pop(term, [])

    def texts(self, term: str) -> list[str]:
        return [element[""] for element in self.elements(term)]

    def text(self, term: str) -> str:
        first, *more = self.texts(term) or [""]
        if more:
            raise Invalid(f"An entry takes one dcterms:{term}, and this has {len(more) + 1}.")
        return first

    def groups(self, term: str, child: str, **attributes: str) -> list[Document]:
        """Values of a compound field. The text goes to `child`, and each keyword is a child fed by an attribute."""
        return [_group(element, child, **attributes) for element in self.elements(term)]


def _group(element: dict[str, str], child: str, **attributes: str) -> Document:
    return {child: element[""]} | {name: element.get(attribute) for name, attribute in attributes.items()}


def read_entry(request: Request) -> Entry:
    if request.content_type.partition(";")[0].strip().lower() != "application/atom+xml":
        raise WrongContent("Send an Atom entry, with Content-Type: application/atom+xml.")
    terms = _Terms(_parse(read_bytes(request), (request.content_params or {}).get("charset")))
    return Entry(_metadata(terms), _licensing(terms), sorted(terms.left))


def _parse(raw: bytes, charset: str | None) -> etree._Element:
    try:
        parser = etree.XMLParser(
            encoding=charset, resolve_entities=False, load_dtd=False, no_network=True, remove_comments=True
        )
        entry = etree.fromstring(raw, parser)
    except (etree.XMLSyntaxError, LookupError, ValueError) as error:
        raise Invalid(f"The body is not well-formed XML: {str(error)[:200]}") from None
    if entry.getroottree().docinfo.doctype:  # type: ignore[union-attr]
        raise Invalid("An entry may not have a DOCTYPE.")
    if entry.tag != f"{{{ATOM}}}entry":
        raise Invalid(f"The root element must be an entry in the namespace {ATOM}.")
    return entry


def _metadata(terms: _Terms) -> Document:
    vocabulary, topics = current_schema().fields["subject"], terms.texts("subject")
    subjects = dict.fromkeys(topic for topic in topics if (term := vocabulary.term(topic)) and not term.retired)
    people = terms.elements("contributor")
    contacts = [{"datasetContactEmail": person[""]} for person in people if person.get("type") == "Contact"]
    others = [person for person in people if person.get("type") != "Contact"]
    document: Document = {
        "title": terms.text("title"),
        "alternativeTitle": terms.texts("alternative"),
        "otherId": terms.groups("identifier", "otherIdValue"),
        "author": terms.groups("creator", "authorName", authorAffiliation="affiliation"),
        "dsDescription": [{"dsDescriptionValue": t} for t in terms.texts("description") + terms.texts("abstract")],
        "keyword": [{"keywordValue": topic} for topic in topics if topic not in subjects],
        "publication": terms.groups(
            "isReferencedBy",
            "publicationCitation",
            publicationIDType="agency",
            publicationIDNumber="IDNo",
            publicationURL="holdingsURI",
        ),
        "producer": terms.groups("publisher", "producerName"),
        "productionDate": terms.text("date"),
        "contributor": [_group(person, "contributorName", contributorType="type") for person in others],
        "kindOfData": terms.texts("type"),
        "relatedMaterial": terms.texts("relation"),
        "dataSources": terms.texts("source"),
        "geographicCoverage": terms.groups("coverage", "otherGeographicCoverage"),
    }
    # Every dataset needs these two and few entries have them, so their absence does not clear them.
    needed = {"subject": list(subjects), "datasetContact": contacts}
    return document | {name: value for name, value in needed.items() if value}


def _licensing(terms: _Terms) -> Licensing | None:
    name, rights = terms.text("license"), "\n\n".join(terms.texts("rights"))
    return Licensing(name=name, terms={"termsOfUse": rights} if rights else {}) if name or rights else None
