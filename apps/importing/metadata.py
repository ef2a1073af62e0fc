"""Keeps as much of a version's metadata as this site's blocks take, and says what they do not."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from apps.core.errors import Invalid, Refused, quoted
from apps.metadatablocks.schema import CITATION, Field, Schema
from apps.metadatablocks.validator import (
    NOT_APPLICABLE,
    Document,
    Submission,
    as_list,
    clean_values,
    placeholders_for,
    validate,
)


def salvage(schema: Schema, given: Submission) -> tuple[Document, list[str]]:
    """A document that passes the validator, and the losses. A dataverse's other blocks require nothing of the past."""
    with suppress(Invalid, Refused):
        return validate(schema, given, blocks=(), previous=given.document), []
    sieve = _Sieve(schema, given.document, list(given.faults))
    document = sieve.sift()
    return validate(schema, Submission(document), blocks=(), previous=given.document), sieve.losses


@dataclass
class _Sieve:
    schema: Schema
    given: Document
    losses: list[str] = field(default_factory=list)

    def sift(self) -> Document:
        kept: Document = {}
        for name, value in self.given.items():
            known = self.schema.fields.get(name)
            if known is None or known.definition.parent:
                self.losses.append(f"No block here has the field {quoted(name)}.")
            elif items := [item for one in self._items(known, value) if (item := self._item(known, one))]:
                kept[name] = _shaped(known, items)
        used = {CITATION, *(self.schema.fields[name].block for name in kept)}
        return self._completed(kept, [one for name in sorted(used) for one in self.schema.blocks[name].fields.values()])

    def _items(self, known: Field, value: Any) -> list[Any]:
        items = as_list(value)
        if len(items) > 1 and not known.definition.multiple:
            self.losses.append(f"{known.label} takes one value here, and keeps the first of {len(items)}.")
            return items[:1]
        return items

    def _item(self, known: Field, item: Any) -> Any:
        if not (known.children and isinstance(item, dict)):
            return item if self._passes(known, item) else None
        kept: Document = {}
        for name, value in item.items():
            child = known.children.get(name)
            if child is None:
                self.losses.append(f"{known.label} has no field {quoted(name)} here.")
                continue
            beside = placeholders_for(known.children.values()) | kept
            texts = [
                text
                for text in self._items(child, value)
                if str(text).strip() and self._passes(known, beside | {name: _shaped(child, [text])})
            ]
            if texts:
                kept[name] = _shaped(child, texts)
        return kept and self._completed(kept, list(known.children.values()))

    def _passes(self, known: Field, item: Any) -> bool:
        try:
            return bool(
                clean_values(self.schema, Submission({known.name: _shaped(known, [item])}), previous=self.given)
            )
        except (Invalid, Refused) as error:
            self.losses.append(error.problems[1].partition(" Use one of:")[0])
            return False

    def _completed(self, values: Mapping[str, Any], fields: list[Field]) -> Document:
        missing = [one for one in fields if one.definition.required and one.name not in values]
        self.losses += [f"{one.label} is required here, and is now {NOT_APPLICABLE}." for one in missing]
        return placeholders_for(missing) | dict(values)


def _shaped(known: Field, items: list[Any]) -> Any:
    return items if known.definition.multiple else items[0]
