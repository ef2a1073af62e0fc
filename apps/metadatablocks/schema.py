"""The site's blocks and fields, arranged for look-ups."""

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from apps.core.errors import NotFound, quoted
from apps.core.text import as_id
from apps.metadatablocks.definitions import BlockDefinition, FieldDefinition, FieldType, Term

CITATION = "citation"


@dataclass(frozen=True, eq=False)
class Field:
    definition: FieldDefinition
    name: str
    block: str
    position: int
    display_name: str  # a child's title is short ("Name"), so this adds its parent's ("Author Name")
    children: Mapping[str, "Field"]

    @cached_property
    def type_class(self) -> str:
        if self.definition.type is FieldType.NONE:
            return "compound"
        return "controlledVocabulary" if self.definition.terms else "primitive"

    @property
    def label(self) -> str:
        return f"{self.display_name} ({self.name})"

    @cached_property
    def offered(self) -> list[str]:
        """The values that a depositor may choose, each once."""
        return list(dict.fromkeys(term.value for term in self.definition.terms if not term.retired))

    def term(self, text: str) -> Term | None:
        """The term that the text spells or is an alternate of. Letter case decides only where it must."""
        return self._spellings.get(text) or self._spellings.get(_folded(text))

    @cached_property
    def _spellings(self) -> dict[str, Term]:
        terms = self.definition.terms[::-1]  # so that the first of two rivals wins
        exact = [(other, term) for term in terms for other in term.alternates] + [(term.value, term) for term in terms]
        return {_folded(spelling): term for spelling, term in exact} | dict(exact)


@dataclass(frozen=True, eq=False)
class Block:
    id: int
    definition: BlockDefinition
    name: str
    fields: Mapping[str, Field]  # top-level fields only


class Schema:
    def __init__(self, blocks: Iterable[tuple[int, BlockDefinition]]) -> None:
        self.blocks = {block.name: Block(id_, block, block.name, _arrange(block)) for id_, block in blocks}
        top = [field for block in self.blocks.values() for field in block.fields.values()]
        self.fields = {field.name: field for parent in top for field in (parent, *parent.children.values())}

    def block(self, reference: str) -> Block:
        """By name or by id."""
        number = as_id(reference)
        found = self.blocks.get(reference) or next((b for b in self.blocks.values() if b.id == number), None)
        if found is None:
            raise NotFound(f"Can't find metadata block {quoted(reference)}")
        return found


def _folded(text: str) -> str:
    """The same for spellings that differ only in letter case, spacing, or how their accents are encoded."""
    return " ".join(unicodedata.normalize("NFD", text).casefold().split())


def _arrange(block: BlockDefinition) -> dict[str, Field]:
    def below(parent: FieldDefinition | None) -> dict[str, Field]:
        prefix = f"{parent.title} " if parent else ""
        return {
            field.name: Field(field, field.name, block.name, position, prefix + field.title, below(field))
            for position, field in enumerate(block.fields)
            if field.parent == (parent.name if parent else "")
        }

    return below(None)
