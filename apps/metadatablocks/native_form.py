"""Converts between documents and Dataverse's long form, in which each value sits in a typeName/value object."""

from collections.abc import Iterable, Mapping
from typing import Any

from apps.core.errors import quoted
from apps.metadatablocks.definitions import FieldType
from apps.metadatablocks.schema import Field, Schema
from apps.metadatablocks.validator import Document, Submission, as_list, check_value_count

FIELD_SHAPE = 'an object such as {"typeName": "title", "value": "..."}'


def read_blocks(blocks: Any) -> Submission:
    """Read `metadataBlocks`. Field names are unique across blocks, so the block that one is sent in is ignored."""
    if not isinstance(blocks, dict):
        return Submission({}, ('metadataBlocks must be an object such as {"citation": {"fields": [...]}}.',))
    fields, faults = [], []
    for name, block in blocks.items():
        if isinstance(block, dict) and isinstance(block.get("fields"), list):
            fields += block["fields"]
        elif block is not None:
            faults.append(f"Block {quoted(name)} must be an object with a list of fields.")
    return Submission(_read_fields(fields, faults), tuple(faults))


def read_fields(fields: Iterable[Any]) -> Submission:
    faults: list[str] = []
    return Submission(_read_fields(fields, faults), tuple(faults))


def _read_fields(fields: Iterable[Any], faults: list[str]) -> Document:
    """`multiple` and `typeClass` only repeat what the block declares, so the value itself is what gets checked."""
    document: Document = {}
    for field in fields:
        if not isinstance(field, dict) or not isinstance(field.get("typeName"), str) or "value" not in field:
            faults.append(f"Each field must be {FIELD_SHAPE}, not {quoted(field)}.")
            continue
        name, value = field["typeName"].strip(), field["value"]
        if name in document:
            faults.append(f"Field {quoted(name)} is given twice.")
        check_value_count(len(as_list(value)))
        document[name] = (
            [_read_value(v, faults) for v in value] if isinstance(value, list) else _read_value(value, faults)
        )
    return document


def _read_value(value: Any, faults: list[str]) -> Any:
    if not isinstance(value, dict):
        return value
    children = (
        {"typeName": name, **child} if isinstance(child, dict) else child
        for name, child in value.items()
        if child is not None
    )
    return _read_fields(children, faults)


def write_blocks(schema: Schema, document: Document) -> dict[str, Any]:
    """The blocks that have values, with their fields in display order."""
    used = {schema.fields[name].block for name in document}
    return {
        name: {"displayName": block.definition.display_name, "name": name, "fields": _write(block.fields, document)}
        for name, block in schema.blocks.items()
        if name in used
    }


def _write(fields: Mapping[str, Field], values: Document) -> list[dict[str, Any]]:
    written = []
    for name, field in fields.items():
        if name not in values:
            continue
        items = as_list(values[name])  # a single value may predate its field becoming repeatable
        if field.definition.type is FieldType.NONE:
            items = [{child["typeName"]: child for child in _write(field.children, item)} for item in items]
        multiple = field.definition.multiple
        value = items if multiple else items[0]
        written.append({"typeName": name, "multiple": multiple, "typeClass": field.type_class, "value": value})
    return written


def without_emails(schema: Schema, document: Document) -> Document:
    kept = {}
    for name, value in document.items():
        kind = schema.fields[name].definition.type
        if kind is FieldType.NONE:
            value = [rest for group in as_list(value) if (rest := without_emails(schema, group))]
        if value and kind is not FieldType.EMAIL:
            kept[name] = value
    return kept
