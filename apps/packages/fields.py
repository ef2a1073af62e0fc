"""A package's fields, and the citation fields and licence that some of them stand for.

The two do not map one to one. So a version keeps what a portal's client wrote, and beside each mapped field what its
citation field said just then. While that still holds, the client reads back its own words; once another door has
changed it, the client reads the change. And a write touches only the citation fields whose package fields it changes.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from apps.datasets.licensing import TERMS_OF_USE, all_licenses
from apps.datasets.models import DatasetVersion
from apps.metadatablocks.validator import NOT_APPLICABLE, Document
from apps.metadatablocks.value_types import is_email, is_url
from apps.packages.licenses import UNSPECIFIED_TERMS, find_portal_license, portal_license_of, site_license_for
from exporters.records import Fields

# title, notes, author, maintainer, maintainer_email, url, tags and license_id, and any others, as they were written.
PackageFields = dict[str, Any]
EMAIL_FIELDS = ("author_email", "maintainer_email")


@dataclass(frozen=True, kw_only=True)
class Fallbacks:
    """For the citation fields that Dataverse requires and a package may lack."""

    title: str
    author: str
    affiliation: str
    contact_email: str


def recall(extras: Mapping[str, Any], now: Mapping[str, Any]) -> dict[str, Any]:
    """What was written, except where its source says something else by now."""
    basis = extras.get("basis", {})
    return {
        **extras.get("written", {}),
        **{name: value for name, value in now.items() if name not in basis or basis[name] != value},
    }


def package_fields(version: DatasetVersion) -> PackageFields:
    return recall(version.extras, mapped_fields(version))


def mapped_fields(version: DatasetVersion) -> PackageFields:
    """What the version's metadata and licence say, in a package's words."""
    values = Fields(version.metadata)
    contact = next(iter(values.groups("datasetContact")), Fields({}))
    texts = {
        "title": values.text("title"),
        "notes": "\n\n".join(values.child_texts("dsDescription", "dsDescriptionValue")),
        "author": "; ".join(values.child_texts("author", "authorName")),
        "maintainer": contact.text("datasetContactName"),
        "maintainer_email": contact.text("datasetContactEmail"),
        "url": values.text("alternativeURL"),
    }
    return {name: None if text in ("", NOT_APPLICABLE) else text for name, text in texts.items()} | {
        "tags": [{"name": name} for name in dict.fromkeys(values.child_texts("keyword", "keywordValue"))],
        "license_id": portal_license_of(all_licenses()[version.license_id]).id if version.license_id else None,
    }


def revised_metadata(metadata: Document, wanted: PackageFields, changed: set[str], fallbacks: Fallbacks) -> Document:
    """The metadata with the changed fields written into it, not yet validated."""
    revised = dict(metadata)
    for name, (sources, write) in WRITERS.items():
        if changed & sources:
            revised[name] = write(wanted, metadata.get(name) or [], fallbacks)
    return revised


def write_license(draft: DatasetVersion, license_id: str | None) -> None:
    """A package with no licence gets terms that say so, and never the site's default licence."""
    draft.license = site_license_for(license_id) if license_id else None
    draft.terms = {name: text for name, text in draft.terms.items() if name not in TERMS_OF_USE}
    if draft.license is None:
        named = find_portal_license(license_id) if license_id and license_id != "notspecified" else None
        draft.terms["termsOfUse"] = f"{named.title} {named.url}".strip() if named else UNSPECIFIED_TERMS


def _said(wanted: PackageFields, name: str) -> str:
    text = wanted.get(name) or ""
    return text if text.strip() else ""


def _authors(wanted: PackageFields, held: list[Document], fallbacks: Fallbacks) -> list[Document]:
    """An author who stays keeps their affiliation and identifier."""
    by_name = {author.get("authorName"): author for author in held}
    names = [name.strip() for name in _said(wanted, "author").split(";") if name.strip()]
    creator = {"authorName": fallbacks.author, "authorAffiliation": fallbacks.affiliation}
    return [by_name.get(name, {"authorName": name}) for name in names] or [creator]


def _contacts(wanted: PackageFields, held: list[Document], fallbacks: Fallbacks) -> list[Document]:
    addresses = (
        _said(wanted, "maintainer_email").strip(),
        _said(wanted, "author_email").strip(),
        fallbacks.contact_email,
    )
    first = {
        "datasetContactName": _said(wanted, "maintainer"),
        "datasetContactEmail": next(filter(is_email, addresses), NOT_APPLICABLE),
    }
    return [(held[0] if held else {}) | first, *held[1:]]


def _descriptions(wanted: PackageFields, held: list[Document], fallbacks: Fallbacks) -> list[Document]:
    """Further descriptions with which the notes still end stay as they are, with their dates."""
    notes, staying = _said(wanted, "notes"), list[Document]()
    for description in reversed(held[1:]):
        if notes.endswith(ending := f"\n\n{description.get('dsDescriptionValue')}"):
            notes, staying = notes.removesuffix(ending), [description, *staying]
    return [(held[0] if held else {}) | {"dsDescriptionValue": notes if notes.strip() else NOT_APPLICABLE}, *staying]


def _keywords(wanted: PackageFields, held: list[Document], fallbacks: Fallbacks) -> list[Document]:
    by_name = {keyword.get("keywordValue"): keyword for keyword in held}
    return [
        by_name.get(name, {"keywordValue": name})
        for name in dict.fromkeys(tag["name"] for tag in wanted.get("tags", ()))
    ]


# Each citation field: the package fields that it is made from, and how.
WRITERS: Mapping[str, tuple[set[str], Callable[[PackageFields, Any, Fallbacks], Any]]] = {
    "title": ({"title"}, lambda wanted, held, fallbacks: _said(wanted, "title") or fallbacks.title),
    "alternativeURL": (
        {"url"},
        lambda wanted, held, fallbacks: next(filter(is_url, [_said(wanted, "url").strip()]), None),
    ),
    "author": ({"author"}, _authors),
    "datasetContact": ({"maintainer", *EMAIL_FIELDS}, _contacts),
    "dsDescription": ({"notes"}, _descriptions),
    "keyword": ({"tags"}, _keywords),
}
ALL_MAPPED = {"license_id", *(name for sources, _ in WRITERS.values() for name in sources)}
