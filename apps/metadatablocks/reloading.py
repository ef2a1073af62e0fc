"""The rules for replacing installed blocks: whatever a version already holds must stay readable and publishable."""

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from apps.core import limits
from apps.core.errors import Refused, quoted
from apps.metadatablocks.builtin import builtin_blocks
from apps.metadatablocks.definitions import BlockDefinition, FieldDefinition, FieldType, Term
from apps.metadatablocks.schema import CITATION, Field, Schema
from apps.metadatablocks.tsv import BlockFile
from apps.metadatablocks.tsv_sections import cut_short
from apps.metadatablocks.validator import Document, texts_of
from apps.metadatablocks.value_types import CHECKS

# Citations, lists and exports are built from these, so they keep their shape.
ALWAYS_REQUIRED = ("title", "author", "authorName")
RELIED_ON = (
    *ALWAYS_REQUIRED,
    "datasetContact",
    "datasetContactEmail",
    "dsDescription",
    "dsDescriptionValue",
    "subject",
)
PROSE = {FieldType.TEXT, FieldType.TEXTBOX, FieldType.STRING}


@dataclass
class Use:
    """How the stored versions use a field that is about to change."""

    old: Field
    new: Field | None
    versions: int = 0
    example: int = 0  # a dataset's id
    misfits: set[str] = field(default_factory=set)  # values that the new field would not take

    def count(self, dataset_id: int, document: Document) -> None:
        values = texts_of(document, self.old)
        if not values:
            return
        self.versions += 1
        self.example = self.example or dataset_id
        if self.new and not _reshaping(self.old, self.new):
            for text in map(str.strip, values):
                if len(self.misfits) <= limits.RETIRED_TERMS and not _takes(self.new, text):
                    self.misfits.add(text)


class Reload:
    """Give it the versions that hold any of `watched`, then ask for the blocks to store."""

    def __init__(self, installed: Schema, file: BlockFile) -> None:
        self._installed, self._file = installed, file
        self._incoming = Schema(enumerate(file.blocks))
        self._uses = {
            name: Use(old, self._incoming.fields.get(name))
            for name, old in installed.fields.items()
            if old.block in self._incoming.blocks and _narrows(old, self._incoming.fields.get(name))
        }

    @property
    def watched(self) -> set[str]:
        """The top-level fields whose stored values decide the outcome. Empty when the file only adds or rewords."""
        return {use.old.definition.parent or name for name, use in self._uses.items()}

    def count(self, versions: Iterable[tuple[int, Document]]) -> None:
        for dataset_id, document in versions:
            for use in self._uses.values():
                use.count(dataset_id, document)

    def blocks(self) -> list[BlockDefinition]:
        """The file's blocks, with the terms to retire added. Raises Refused with every reason why they cannot be."""
        problems = [*self._taken_names(), *self._broken_essentials(), *self._misshapen(), *self._stranded_values()]
        if problems:
            raise Refused("The file does not fit this installation, so nothing was loaded.", *cut_short(problems))
        return [replace(block, fields=tuple(map(self._settled, block.fields))) for block in self._file.blocks]

    def _settled(self, new: FieldDefinition) -> FieldDefinition:
        """A term keeps its installed code points: a few of Dataverse's languages have accents that are not composed."""
        old = self._installed.fields.get(new.name)
        spelt = {unicodedata.normalize("NFC", term.value): term.value for term in old.definition.terms} if old else {}
        terms = tuple(replace(term, value=spelt.get(term.value, term.value)) for term in new.terms)
        return self._with_retired(replace(new, terms=terms))

    def _with_retired(self, new: FieldDefinition) -> FieldDefinition:
        use = self._uses.get(new.name)
        if use is None:
            return new
        known = {term.value: term for term in reversed(use.old.definition.terms)}
        retired = (replace(known.get(value) or Term(value), retired=True) for value in sorted(use.misfits))
        return replace(new, terms=(*new.terms, *retired))

    def _taken_names(self) -> Iterator[str]:
        for name, new in self._incoming.fields.items():
            old = self._installed.fields.get(name)
            if old and old.block != new.block:
                yield self._at(name, "name", f"{name} belongs to the block {old.block}. Give this field another name.")

    def _broken_essentials(self) -> Iterator[str]:
        if CITATION not in self._incoming.blocks:
            return
        for name in RELIED_ON:
            old, new = self._installed.fields[name].definition, self._incoming.fields.get(name)
            if new is None:
                yield f"The citation block must keep {name}: citations and exports rely on it."
                continue
            kept = {
                "parent": new.definition.parent == old.parent,
                "allowmultiples": new.definition.multiple == old.multiple,
                "fieldType": new.definition.type is old.type or {new.definition.type, old.type} <= PROSE,
                "required": new.definition.required or name not in ALWAYS_REQUIRED,
            }
            for heading in (heading for heading, same in kept.items() if not same):
                yield self._at(name, heading, f"this cannot change for {name}: citations and exports rely on it.")

    def _misshapen(self) -> Iterator[str]:
        """Exporters read built-in fields by name, as texts or as groups, whichever block has come to hold them."""
        for builtin in (each for block in builtin_blocks() for each in block.fields):
            new, compound = self._incoming.fields.get(builtin.name), builtin.type is FieldType.NONE
            if new and bool(new.children) != compound:
                shape = "a compound" if compound else "a plain value"
                yield self._at(new.name, "fieldType", f"exports read {new.name} as {shape}. Use another name.")

    def _stranded_values(self) -> Iterator[str]:
        for name, use in self._uses.items():
            if not use.versions:
                continue
            used = f"it has values in {use.versions:,} dataset version(s), as in dataset {use.example}"
            if use.new is None:
                yield f"The file leaves out {name}, which cannot be removed: {used}."
            elif reshaping := _reshaping(use.old, use.new):
                heading, change = reshaping
                yield self._at(name, heading, f"{name} cannot {change}: {used}.")
            elif use.misfits and not use.new.definition.terms:
                value, kind = quoted(min(use.misfits)), use.new.definition.type
                yield self._at(name, "fieldType", f"{name} cannot be of type {kind}: a dataset has the value {value}.")
            elif len(use.misfits) > limits.RETIRED_TERMS:
                problem = f"datasets have over {limits.RETIRED_TERMS:,} values of {name} that the file does not list."
                yield self._at(name, "allowControlledVocabulary", problem)

    def _at(self, name: str, heading: str, problem: str) -> str:
        return f"{self._file.field_rows[name].place(heading)}: {problem}"


def _reshaping(old: Field, new: Field) -> tuple[str, str] | None:
    """The column and the change, if values that were stored for the old field could not be read by the new."""
    was, now = old.definition, new.definition
    if was.parent != now.parent:
        return "parent", f"move to {now.parent or 'the top of its block'}"
    if bool(old.children) != bool(new.children):
        return "fieldType", "become a compound" if new.children else "stop being a compound"
    if was.multiple and not now.multiple:
        return "allowmultiples", "go from several values to one"
    return None


def _narrows(old: Field, new: Field | None) -> bool:
    """Whether a value that is stored for the old field might not suit the new."""
    if new is None or _reshaping(old, new):
        return True
    was, now = old.definition, new.definition
    if now.terms:
        spellings = (text for term in was.terms for text in (term.value, *term.alternates))
        return not was.terms or not all(map(new.term, spellings))
    return now.type in CHECKS and (now.type is not was.type or bool(was.terms))


def _takes(new: Field, text: str) -> bool:
    if new.definition.terms:
        return new.term(text) is not None
    return bool(CHECKS[new.definition.type][0](text))
