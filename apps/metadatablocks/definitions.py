"""What a metadata block declares, as plain data, whether it came from a file or from the database."""

from dataclasses import dataclass
from enum import StrEnum


class FieldType(StrEnum):
    NONE = "none"  # a compound field: its children hold the values
    TEXT = "text"
    TEXTBOX = "textbox"
    STRING = "string"
    URL = "url"
    EMAIL = "email"
    INT = "int"
    FLOAT = "float"
    DATE = "date"


@dataclass(frozen=True, slots=True)
class Term:
    """A value of a controlled vocabulary. A retired term stays valid only where a dataset already has it."""

    value: str
    identifier: str = ""
    alternates: tuple[str, ...] = ()
    retired: bool = False


@dataclass(frozen=True, kw_only=True)
class FieldDefinition:
    name: str
    title: str
    type: FieldType = FieldType.TEXT
    description: str = ""
    watermark: str = ""
    display_format: str = ""
    parent: str = ""
    term_uri: str = ""
    multiple: bool = False
    required: bool = False
    facetable: bool = False
    advanced_search: bool = False
    display_on_create: bool = False
    terms: tuple[Term, ...] = ()  # in display order; empty for free text


@dataclass(frozen=True, kw_only=True)
class BlockDefinition:
    name: str
    display_name: str
    uri: str = ""
    dataverse_alias: str = ""  # when set, only that dataverse and those below it may use the block
    fields: tuple[FieldDefinition, ...] = ()  # in display order, children included
