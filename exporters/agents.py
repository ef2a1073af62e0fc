"""The people and organizations that the citation block names."""

import re
from dataclasses import dataclass
from enum import Enum

from exporters.records import Fields
from exporters.text import iri
from exporters.xmlwriter import clean

# By scheme: where its identifiers resolve, and what one looks like.
_SCHEMES = {
    "ORCID": ("https://orcid.org/", r"(\d{4}-){3}\d{3}[\dX]"),
    "ROR": ("https://ror.org/", r"0[a-z0-9]{6}\d\d"),
    "ISNI": ("https://isni.org/isni/", r"\d{15}[\dX]"),
    "LCNA": ("https://id.loc.gov/authorities/names/", r"[a-z]{1,2}\d+"),
    "VIAF": ("https://viaf.org/viaf/", r"\d+"),
    "GND": ("https://d-nb.info/gnd/", r"[\dX-]+"),
    "ResearcherID": ("https://www.webofscience.com/wos/author/record/", r"[A-Z]{1,3}-\d{4}-\d{4}"),
    "ScopusID": ("https://www.scopus.com/authid/detail.uri?authorId=", r"\d+"),
}
_OF_AN_ORGANIZATION = re.compile(
    r"\b(?:universi\w+|institut\w*|college|academy|school|faculty|department|ministry|agency|bureau|office|council"
    r"|commission|committee|cent(?:er|re)|laborator\w+|lab|observatory|library|archives?|museum|hospital|foundation"
    r"|fund|trust|society|association|consortium|collaboration|network|group|team|unit|project|program(?:me)?|survey"
    r"|services?|organi[sz]ation|corporation|company|bank|desk|inc|ltd|llc|gmbh|of|for|and)\b|&",
    re.IGNORECASE,
)
_SUFFIX = re.compile(r"[JS]r\.?|I{2,3}|IV")


class Kind(Enum):
    PERSON = "person"
    ORGANIZATION = "organization"
    UNKNOWN = "unknown"


@dataclass(frozen=True, slots=True, kw_only=True)
class Agent:
    name: str
    kind: Kind
    given: str = ""  # both are set only for a name written "Family, Given"
    family: str = ""
    affiliation: str = ""
    scheme: str = ""
    identifier: str = ""
    email: str = ""
    role: str = ""  # a contributor's type

    @property
    def url(self) -> str:
        """Where the identifier resolves, if it is a well-formed one."""
        resolver, form = _SCHEMES.get(self.scheme, ("", ""))
        compact = self.identifier.replace(" ", "")
        return resolver + compact if resolver and re.fullmatch(form, compact, re.ASCII) else iri(self.identifier)


def agents(fields: Fields, field: str) -> list[Agent]:
    """Those with a name in author, datasetContact, producer, distributor or contributor."""
    return [_agent(group, field) for group in fields.groups(field) if clean(group.text(f"{field}Name"))]


def funding(fields: Fields) -> list[tuple[str, str]]:
    """Each funder's name and grant number, either of which may be missing."""
    grants = [
        (clean(grant.text("grantNumberAgency")), clean(grant.text("grantNumberValue")))
        for grant in fields.groups("grantNumber")
    ]
    named = {agency for agency, _ in grants}
    others = [(one.name, "") for one in agents(fields, "contributor") if one.role == "Funder" and one.name not in named]
    return [grant for grant in dict.fromkeys(grants + others) if any(grant)]


def _agent(group: Fields, field: str) -> Agent:
    def child(suffix: str) -> str:
        return clean(group.text(field + suffix))

    name, scheme = child("Name"), child("IdentifierScheme")
    parts = [part for part in map(str.strip, name.split(",")) if not _SUFFIX.fullmatch(part)]
    is_inverted = len(parts) == 2 and all(parts)
    kind = _kind(name, scheme, is_inverted)
    family, given = parts if is_inverted and kind is Kind.PERSON else ("", "")
    return Agent(
        name=name,
        kind=kind,
        given=given,
        family=family,
        affiliation=child("Affiliation"),
        scheme=scheme,
        identifier=child("Identifier"),
        email=child("Email"),
        role=child("Type"),
    )


def _kind(name: str, scheme: str, is_inverted: bool) -> Kind:
    """The block does not ask, so the identifier's scheme or the form of the name has to tell."""
    if scheme in ("ORCID", "ResearcherID", "ScopusID", "DAI"):
        return Kind.PERSON
    if scheme == "ROR" or _OF_AN_ORGANIZATION.search(name):
        return Kind.ORGANIZATION
    return Kind.PERSON if is_inverted else Kind.UNKNOWN
