"""A version's metadata and terms, arranged for reading. Email addresses are left out, whatever the settings say."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.html import format_html
from django.utils.text import camel_case_to_spaces, capfirst

from apps.datasets.licensing import TERMS_OF_ACCESS, TERMS_OF_USE
from apps.datasets.models import DatasetVersion
from apps.metadatablocks.definitions import FieldType
from apps.metadatablocks.native_form import without_emails
from apps.metadatablocks.repositories import current_schema
from apps.metadatablocks.schema import Field
from apps.metadatablocks.validator import Document, as_list
from apps.metadatablocks.value_types import is_url
from apps.packages.fields import package_fields
from apps.web.markup import Formatter

HEADS = ("Name", "Term", "Value")


@dataclass(frozen=True)
class Part:
    text: str  # safe HTML, or text for the template to escape
    label: str = ""


@dataclass(frozen=True)
class Row:
    title: str
    values: list[list[Part]]  # a compound value has a part for each child


def metadata_sections(version: DatasetVersion, formatted: Formatter) -> dict[str, list[Row]]:
    """By the title of each block that has values."""
    schema = current_schema()
    document = without_emails(schema, version.metadata)
    sections: dict[str, list[Row]] = {}
    for block in schema.blocks.values():
        sections.setdefault(block.definition.display_name, []).extend(
            Row(field.display_name, [list(_parts(field, value, formatted)) for value in as_list(document[name])])
            for name, field in block.fields.items()
            if name in document
        )
    extras = package_fields(version).get("extras") or []
    sections.setdefault("Other Information", []).extend(Row(one["key"], [[Part(one["value"])]]) for one in extras)
    return {title: rows for title, rows in sections.items() if rows}


def terms_sections(version: DatasetVersion, formatted: Formatter) -> dict[str, list[Row]]:
    sections = {
        title: [Row(words_of(name), [[Part(formatted(text))]]) for name in names if (text := version.terms.get(name))]
        for title, names in {"Use": TERMS_OF_USE, "Access": TERMS_OF_ACCESS}.items()
    }
    return {title: rows for title, rows in sections.items() if rows}


def words_of(name: str) -> str:
    """`termsOfUse` becomes `Terms of use`."""
    return str(capfirst(camel_case_to_spaces(name)))


def _parts(field: Field, value: str | Document, formatted: Formatter) -> Iterator[Part]:
    if isinstance(value, str):
        yield Part(_shown(field, value, formatted))
        return
    for place, child in enumerate(field.children.values()):
        # A name or a text heads its group and needs no label. A date or a coordinate is one of several alike.
        heads = place == 0 and (child.definition.type is FieldType.TEXTBOX or child.definition.title in HEADS)
        for text in as_list(value.get(child.name)):
            yield Part(_shown(child, text, formatted), "" if heads else child.definition.title)


def _shown(field: Field, text: str, formatted: Formatter) -> str:
    if field.definition.type is FieldType.TEXTBOX:
        return formatted(text)
    return format_html('<a href="{0}" rel="nofollow noopener ugc">{0}</a>', text) if is_url(text) else text
