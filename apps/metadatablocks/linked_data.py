"""A document as JSON-LD, under the term URIs that its blocks declare."""

from collections.abc import Mapping
from typing import Any

from django.conf import settings

from apps.metadatablocks.schema import Field, Schema
from apps.metadatablocks.validator import Document, as_list


def linked_terms(schema: Schema, document: Document) -> tuple[dict[str, Any], dict[str, str]]:
    """The values, and the `@context` entries that they need. A field with no URI of its own is in its block's."""
    context: dict[str, str] = {}

    def term(field: Field) -> str:
        if field.definition.term_uri:
            context[field.name] = field.definition.term_uri
            return field.name
        context[field.block] = schema.blocks[field.block].definition.uri or f"{settings.SITE_URL}/schema/{field.block}#"
        return f"{field.block}:{field.name}"

    def write(fields: Mapping[str, Field], values: Document) -> dict[str, Any]:
        written = {}
        for field in (field for name, field in fields.items() if name in values):
            items = [write(field.children, item) if field.children else item for item in as_list(values[field.name])]
            written[term(field)] = items[0] if len(items) == 1 else items
        return written

    top = {name: field for block in schema.blocks.values() for name, field in block.fields.items()}
    return write(top, document), context
