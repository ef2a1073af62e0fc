from typing import Any, NotRequired, TypedDict

from apps.metadatablocks.schema import Block, Field
from exporters.dataverse_json import Json


class BlockJson(TypedDict):
    id: int
    name: str
    displayName: str
    displayOnCreate: bool
    fields: NotRequired[dict[str, dict[str, Any]]]


def block_json(block: Block, *, fields: bool, only_on_create: bool = False) -> BlockJson:
    shown = [field for field in block.fields.values() if not only_on_create or on_create(field)]
    brief = BlockJson(
        id=block.id,
        name=block.name,
        displayName=block.definition.display_name,
        displayOnCreate=any(map(on_create, block.fields.values())),
    )
    if fields:
        brief["fields"] = {field.name: _field_json(field) for field in shown}
    return brief


def on_create(field: Field) -> bool:
    return field.definition.display_on_create or field.definition.required


def _field_json(field: Field) -> Json:
    definition = field.definition
    described: Json = {
        "name": field.name,
        "displayName": field.display_name,
        "displayOnCreate": definition.display_on_create,
        "title": definition.title,
        "type": definition.type.upper(),
        "typeClass": field.type_class,
        "watermark": definition.watermark,
        "description": definition.description,
        "multiple": definition.multiple,
        "isControlledVocabulary": bool(definition.terms),
        "isAdvancedSearchFieldType": definition.advanced_search,
        "displayFormat": definition.display_format,
        "displayOrder": field.position,
        "isRequired": definition.required,
    }
    if definition.terms:
        described["controlledVocabularyValues"] = field.offered
    if field.children:
        described["childFields"] = {name: _field_json(child) for name, child in field.children.items()}
    return described
