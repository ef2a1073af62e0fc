"""The one validator of dataset metadata.

A document maps field names to values: a text, an object of child fields for a compound, or a list of either for a
field that repeats. It has no empty values.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from apps.core import limits
from apps.core.errors import Invalid, Refused, TooLarge, quoted
from apps.metadatablocks.definitions import FieldType
from apps.metadatablocks.schema import CITATION, Field, Schema
from apps.metadatablocks.value_types import CHECKS, NUMBER

Document = dict[str, Any]
Place = tuple[str | int, ...]  # field names, each followed by the position of a value: ("author", 1, "authorName", 0)

NOT_APPLICABLE = "N/A"  # as in Dataverse, any required field takes it
COORDINATE_BOUNDS = {"westLongitude": 180, "eastLongitude": 180, "northLatitude": 90, "southLatitude": 90}


@dataclass(frozen=True)
class Submission:
    """Metadata as it was sent, with the faults that were met in reading it, so that all are reported together."""

    document: Document
    faults: tuple[str, ...] = ()


def validate(schema: Schema, submission: Submission, *, blocks: Iterable[str], previous: Document) -> Document:
    """The clean document. `blocks` are those whose required fields apply even if they have no values.

    As in Dataverse, input that does not fit the blocks' structure is Invalid, and input that only breaks their
    rules is Refused. `previous` holds the retired terms that this dataset may keep.
    """
    check = _Check(schema, previous, malformed=list(submission.faults))
    document = check.whole(submission.document, blocks)
    check.conclude()
    return document


def problems_by_place(
    schema: Schema, document: Document, *, blocks: Iterable[str], previous: Document
) -> list[tuple[Place, str]]:
    """What `validate` would say of the document's values, for a form that shows each problem beside its field."""
    check = _Check(schema, previous, malformed=[])
    check.whole(document, blocks)
    return check.placed


def clean_values(schema: Schema, submission: Submission, *, previous: Document) -> Document:
    """Like `validate`, for part of a document: no top-level field is required."""
    check = _Check(schema, previous, malformed=list(submission.faults))
    document = check.group(submission.document, None)
    check.conclude()
    return document


def placeholders(schema: Schema, blocks: Iterable[str]) -> Document:
    """The least that passes: N/A in each field that these blocks require."""
    return placeholders_for(field for name in {CITATION, *blocks} for field in schema.blocks[name].fields.values())


def placeholders_for(fields: Iterable[Field]) -> Document:
    values = {
        one: placeholders_for(one.children.values()) if one.children else NOT_APPLICABLE
        for one in fields
        if one.definition.required
    }
    return {one.name: [value] if one.definition.multiple else value for one, value in values.items()}


def check_value_count(count: int) -> None:
    if count > limits.METADATA_VALUES:
        raise TooLarge(f"A dataset's metadata holds at most {limits.METADATA_VALUES:,} fields and values.")


def as_list(value: Any) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else [value]


def texts_of(document: Document, field: Field) -> list[str]:
    """Every value of a field that is not a compound, be it at the top or a child."""
    groups = as_list(document.get(field.definition.parent)) if field.definition.parent else [document]
    return [text for group in groups for text in as_list(group.get(field.name))]


@dataclass
class _Check:
    schema: Schema
    previous: Document
    malformed: list[str]
    broken: list[str] = field(default_factory=list)
    rejected: set[str] = field(default_factory=set)  # a field with a bad value is not also reported as missing
    placed: list[tuple[Place, str]] = field(default_factory=list)
    values: int = 0

    def whole(self, values: Document, blocks: Iterable[str]) -> Document:
        document = self.group(values, None)
        in_use = {CITATION, *blocks, *(self.schema.fields[name].block for name in document)}
        for block in self.schema.blocks.values():
            if block.name in in_use:
                self.require(block.fields, document)
        return document

    def conclude(self) -> None:
        problems = list(dict.fromkeys(self.malformed + self.broken))
        if len(problems) > limits.PROBLEMS_REPORTED:
            problems[limits.PROBLEMS_REPORTED :] = ["There are more problems than these."]
        if self.malformed:
            raise Invalid("Error parsing Json:", *problems)
        if self.broken:
            raise Refused("Validation Failed:", *problems)

    def group(self, values: Mapping[str, Any], parent: Field | None, at: Place = ()) -> Document:
        clean = {}
        for name, value in values.items():
            self._count()
            known = self.schema.fields.get(name)
            if known is None or known.definition.parent != (parent.name if parent else ""):
                self.malformed.append(self._misplaced(name, known))
            elif kept := self._field(known, value, (*at, name)):
                clean[name] = kept
        return clean

    def require(self, fields: Mapping[str, Field], values: Document, at: Place = ()) -> None:
        for name, wanted in fields.items():
            if wanted.definition.required and name not in values and name not in self.rejected:
                children = [child for child in wanted.children.values() if child.definition.required]
                for missing in children or [wanted]:
                    if missing.name not in self.rejected:
                        self.broken.append(f"{missing.display_name} is required ({missing.name}).")
                        place = (*at, name, 0, missing.name) if children else (*at, name)
                        self.placed.append((place, f"{missing.display_name} is required."))

    def _field(self, known: Field, value: Any, at: Place) -> Any:
        if value is None:
            return None
        if known.definition.multiple and not isinstance(value, list) and value in texts_of(self.previous, known):
            value = [value]  # stored before a reload of its block made the field repeatable
        if isinstance(value, list) != known.definition.multiple:
            wanted = "a list of values" if known.definition.multiple else "one value, not a list"
            self._malformed(known, f"incorrect multiple for field {known.name}: it takes {wanted}.")
            return None
        one = self._compound if known.definition.type is FieldType.NONE else self._text
        items = enumerate(as_list(value))
        kept = [clean for index, item in items if item is not None and (clean := one(known, item, (*at, index)))]
        if known.definition.terms:
            kept = list(dict.fromkeys(kept))
        return kept if known.definition.multiple else next(iter(kept), None)

    def _compound(self, known: Field, value: Any, at: Place) -> Document | None:
        self._count()
        if not isinstance(value, dict):
            children = ", ".join(known.children)
            self._malformed(known, f"{known.label} is a compound: each value is an object of {children}.")
            return None
        clean = self.group(value, known, at)
        if clean:
            self.require(known.children, clean, at)
        if known.name == "geographicBoundingBox":
            self._bounding_box(clean, at)
        return clean

    def _text(self, known: Field, value: Any, at: Place) -> str | None:
        self._count()
        if isinstance(value, int | float) and not isinstance(value, bool):
            value = str(value)
        if not isinstance(value, str):
            self._malformed(known, f"{known.label} takes text, not {quoted(value)}.")
            return None
        trimmed = value.strip()
        if not trimmed:
            return None
        if trimmed == NOT_APPLICABLE and known.definition.required:
            return trimmed
        if known.definition.terms:
            return self._term(known, trimmed, at)
        if known.definition.type not in CHECKS:
            return value  # prose is kept to the letter
        passes, wanted = CHECKS[known.definition.type]
        if not passes(trimmed):
            self._broken(known.label, f"{quoted(trimmed)} is not {wanted}.", at)
        return trimmed

    def _term(self, known: Field, text: str, at: Place) -> str | None:
        term = known.term(text)
        if term and (not term.retired or term.value in map(str.strip, texts_of(self.previous, known))):
            return term.value
        offered = known.offered
        advice = (
            f"Use one of: {'; '.join(offered)}." if len(offered) <= 20 else f"See /api/metadatablocks/{known.block}."
        )
        self._malformed(known, f"Value {quoted(text)} does not exist in type '{known.name}'. {advice}")
        self.placed.append((at, f"{quoted(text)} is not one of the choices for {known.display_name}."))
        return None

    def _bounding_box(self, box: Document, at: Place) -> None:
        degrees = {}
        for name, bound in COORDINATE_BOUNDS.items():
            text = str(box.get(name, "")).strip()
            if NUMBER.fullmatch(text) and abs(float(text)) <= bound:
                degrees[name] = float(text)
            elif text:
                self._broken(name, f"{quoted(text)} is not a number of degrees from -{bound} to {bound}.", (*at, name))
        # West may exceed east: such a box crosses the antimeridian.
        if degrees.get("southLatitude", -90) > degrees.get("northLatitude", 90):
            self.broken.append("southLatitude lies north of northLatitude.")
            self.placed.append(((*at, "southLatitude"), "The southern edge lies north of the northern one."))

    def _misplaced(self, name: str, known: Field | None) -> str:
        if known:
            place = f"inside {known.definition.parent}" if known.definition.parent else "at the top of its block"
            return f"Field {name} belongs {place}."
        near = get_close_matches(name[:80], self.schema.fields, n=1) if len(self.malformed) < 20 else []
        return f"Unknown field {quoted(name)}." + (f" Did you mean {near[0]}?" if near else "")

    def _broken(self, label: str, problem: str, at: Place) -> None:
        self.broken.append(f"{label} {problem}")
        self.placed.append((at, problem))

    def _malformed(self, known: Field, problem: str) -> None:
        self.rejected.add(known.name)
        self.malformed.append(problem)

    def _count(self) -> None:
        self.values += 1
        check_value_count(self.values)
