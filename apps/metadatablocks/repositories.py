"""Reads of metadata blocks, which anyone may see."""

import dataclasses
from collections import defaultdict

from apps.core.site_cache import site_cached
from apps.metadatablocks.definitions import BlockDefinition, FieldDefinition, FieldType, Term
from apps.metadatablocks.models import MetadataBlock, MetadataField
from apps.metadatablocks.schema import Schema

COLUMNS = [field.name for field in dataclasses.fields(FieldDefinition)]


@site_cached
def current_schema() -> Schema:
    fields = defaultdict(list)
    for row in MetadataField.objects.order_by("position").values("block_id", *COLUMNS):
        block_id = row.pop("block_id")
        row["type"] = FieldType(row["type"])
        row["terms"] = tuple(Term(value, key, tuple(others), retired) for value, key, others, retired in row["terms"])
        fields[block_id].append(FieldDefinition(**row))
    return Schema(
        (
            block.pk,
            BlockDefinition(
                name=block.name,
                display_name=block.display_name,
                uri=block.uri,
                dataverse_alias=block.dataverse_alias,
                fields=tuple(fields[block.pk]),
            ),
        )
        for block in MetadataBlock.objects.order_by("pk")
    )
