"""The metadata blocks that every installation starts with, read from `fixtures/blocks/`.

A block file's keys are the attributes of `BlockDefinition` and `FieldDefinition`. A field's `terms` is either a list,
each item a bare value or a table of `Term` attributes, or the name of a file in `fixtures/vocabularies/`.
"""

import tomllib
from importlib.resources import files
from typing import Any

from apps.metadatablocks.definitions import BlockDefinition, FieldDefinition, FieldType, Term

BLOCK_NAMES = ("citation", "geospatial", "socialscience", "astrophysics", "biomedical", "journal")


def builtin_blocks() -> list[BlockDefinition]:
    """The built-in blocks in display order, citation first."""
    return [_block(name) for name in BLOCK_NAMES]


def _block(name: str) -> BlockDefinition:
    table = tomllib.loads(_read("blocks", f"{name}.toml"))
    fields = tuple(_field(field) for field in table.pop("fields"))
    return BlockDefinition(**table, fields=fields)


def _field(table: dict[str, Any]) -> FieldDefinition:
    field_type = FieldType(table.pop("type", FieldType.TEXT))
    source = table.pop("terms", [])
    terms = _vocabulary(source) if isinstance(source, str) else [_inline_term(item) for item in source]
    return FieldDefinition(**table, type=field_type, terms=tuple(terms))


def _inline_term(item: str | dict[str, Any]) -> Term:
    if isinstance(item, str):
        return Term(item)
    alternates = tuple(item.pop("alternates", ()))
    return Term(**item, alternates=alternates)


def _vocabulary(filename: str) -> list[Term]:
    """Below the header, a row is a value, then an optional identifier, then one column for each alternate."""
    _header, *lines = _read("vocabularies", filename).splitlines()
    rows = (line.split("\t") for line in lines)
    return [Term(value, rest[0] if rest else "", tuple(rest[1:])) for value, *rest in rows]


def _read(directory: str, filename: str) -> str:
    return (files("fixtures") / directory / filename).read_text(encoding="utf-8")
