"""Reads metadata blocks from Dataverse's TSV. The file is checked whole, without looking at what is installed."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from apps.core import limits
from apps.core.errors import Invalid, TooLarge, quoted
from apps.metadatablocks.definitions import BlockDefinition, FieldDefinition, FieldType, Term
from apps.metadatablocks.schema import CITATION
from apps.metadatablocks.tsv_sections import Findings, Record, Section, read_records

NAME = re.compile(r"(?!\d+\Z)\w[\w.-]*", re.ASCII)  # digits alone would be taken for an id
URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:\S+")


@dataclass(frozen=True)
class BlockFile:
    blocks: list[BlockDefinition]
    entries: list[tuple[Section, str]]  # what each row names, in the file's order
    field_rows: Mapping[str, Record]
    warnings: list[str]


def read_block_file(text: str) -> BlockFile:
    """Raises Invalid with every error, each by its line and column."""
    findings = Findings()
    records = list(read_records(text, findings))
    if not records and not findings.errors:
        raise Invalid(f"The file defines no metadata block: it needs a row below a {Section.BLOCKS} header.")
    sections = {section: [record for record in records if record.header.section is section] for section in Section}
    if len(sections[Section.FIELDS]) > limits.BLOCK_FILE_FIELDS:
        raise TooLarge(f"A block file holds at most {limits.BLOCK_FILE_FIELDS:,} fields.")
    block_rows, field_rows = _by_name(sections[Section.BLOCKS], 100), _by_name(sections[Section.FIELDS], 200)
    term_rows = _by_owner(sections[Section.TERMS], "DatasetField", field_rows, "field")
    fields = {name: _field(row, term_rows[name]) for name, row in field_rows.items()}
    _check_parents(fields, field_rows)
    members = _by_owner(field_rows.values(), "metadatablock_id", block_rows, "block")
    blocks = [
        _block(row, [fields[member.text("name")] for member in _in_display_order(members[name])])
        for name, row in block_rows.items()
    ]
    entries = [(r.header.section, r.text("Value" if r.header.section is Section.TERMS else "name")) for r in records]
    return BlockFile(blocks, entries, field_rows, findings.conclude())


def _by_name(rows: Iterable[Record], most: int) -> dict[str, Record]:
    named: dict[str, Record] = {}
    for row in rows:
        name = row.text("name", required=True, most=most)
        if not NAME.fullmatch(name):
            row.error(
                "name", f"{quoted(name)} is not a name. Use A-Z, a-z, digits, '_', '.' and '-', not digits alone."
            )
        if named.setdefault(name, row) is not row:
            row.error("name", f"{quoted(name)} is already defined on line {named[name].row.line}.")
    return named


def _by_owner(rows: Iterable[Record], heading: str, owners: Mapping[str, Record], kind: str) -> dict[str, list[Record]]:
    owned = defaultdict(list)
    for row in rows:
        owned[row.text(heading, required=True)].append(row)
    for name, (first, *others) in owned.items():
        if name not in owners:
            also = f" Later rows that name it too: {len(others):,}." if others else ""
            first.error(heading, f"this file defines no {kind} {quoted(name)}, and a block is loaded whole.{also}")
    return owned


def _in_display_order(rows: Iterable[Record]) -> list[Record]:
    """A row with no number follows the one above it."""
    order, numbered = 0, []
    for row in rows:
        given = row.number("displayOrder")
        order = order if given is None else given
        numbered.append((order, row))
    return [row for _, row in sorted(numbered, key=lambda pair: pair[0])]


def _block(row: Record, fields: list[FieldDefinition]) -> BlockDefinition:
    name, alias = row.text("name"), row.text("dataverseAlias", most=60)
    if not fields:
        row.error("name", f"no field has {quoted(name)} as its metadatablock_id.")
    if alias and name == CITATION:
        row.error("dataverseAlias", "every dataverse uses the citation block, so leave this empty.")
    if row.text("displayFacet"):
        row.warn("displayFacet", "ignored, because facets here are fields, not blocks.")
    tops = [field for field in fields if not field.parent]
    return BlockDefinition(
        name=name,
        display_name=row.text("displayName", required=True, most=255),
        uri=_uri(row, "blockURI"),
        dataverse_alias=alias,
        # Some files number a compound's children from 0, and others straight through.
        fields=tuple(field for top in tops for field in (top, *(f for f in fields if f.parent == top.name))),
    )


def _field(row: Record, term_rows: list[Record]) -> FieldDefinition:
    kind, controlled = _type(row), row.flag("allowControlledVocabulary")
    if term_rows and kind is FieldType.NONE:
        row.error("fieldType", f"a compound cannot have terms, and line {term_rows[0].row.line} gives it one.")
    elif term_rows and not controlled:
        line = term_rows[0].row.line
        row.error("allowControlledVocabulary", f"line {line} gives this field a term. Put TRUE, or remove its terms.")
    elif controlled and not term_rows and kind is not FieldType.NONE:
        row.warn("allowControlledVocabulary", "the file lists no term for this field, so it takes free text.")
    return FieldDefinition(
        name=row.text("name"),
        title=row.text("title", required=True),
        type=kind,
        description=row.text("description"),
        watermark=row.text("watermark"),
        display_format=_display_format(row),
        parent=row.text("parent"),
        term_uri=_uri(row, "termURI"),
        multiple=row.flag("allowmultiples"),
        required=row.flag("required"),
        facetable=row.flag("facetable"),
        advanced_search=row.flag("advancedSearchField"),
        display_on_create=row.flag("displayoncreate"),
        terms=_terms(term_rows),
    )


def _type(row: Record) -> FieldType:
    text = row.text("fieldType", required=True)
    try:
        return FieldType(text.lower())
    except ValueError:
        row.error("fieldType", f"{quoted(text)} is not a field type. Use one of: {', '.join(FieldType)}.")
        return FieldType.TEXT


def _uri(row: Record, heading: str) -> str:
    text = row.text(heading)
    if text and not URI.fullmatch(text):
        row.error(heading, f"{quoted(text)} is not a URI such as https://example.org/terms/.")
    return text


def _display_format(row: Record) -> str:
    """The format "#VALUE" shows a value in quotes, unless they come from a program that quotes every cell."""
    cell = row.cell("displayFormat")
    meant = cell.quoted and not row.cell("name").quoted and not re.search(r'[\t\n",;]', cell.text)
    return f'"{cell.text}"' if meant else cell.text


def _terms(rows: list[Record]) -> tuple[Term, ...]:
    by_value: dict[str, Record] = {}
    by_identifier: dict[str, Record] = {}
    for row in rows:
        value, identifier = row.text("Value", required=True), row.text("identifier")
        first = by_value.setdefault(value, row)
        if first is not row:
            repeated = f"{quoted(value)} is already a term of this field, on line {first.row.line}."
            if identifier and first.text("identifier") not in ("", identifier):
                row.warn("Value", f"{repeated} Their identifiers differ, so both are kept and offered as one.")
            else:
                row.error("Value", repeated)
                continue
        if identifier and by_identifier.setdefault(identifier, row) is not row:
            line = by_identifier[identifier].row.line
            row.error("identifier", f"{quoted(identifier)} already identifies the term on line {line}.")
    return tuple(
        Term(row.text("Value"), row.text("identifier"), tuple(dict.fromkeys(c.text for c in row.unheaded().values())))
        for row in _in_display_order(rows)
    )


def _check_parents(fields: Mapping[str, FieldDefinition], rows: Mapping[str, Record]) -> None:
    parents = {field.parent for field in fields.values()}
    for name, field in fields.items():
        row, parent = rows[name], fields.get(field.parent)
        if field.type is FieldType.NONE and name not in parents:
            row.error("fieldType", f"none is for a compound, and no field has {quoted(name)} as its parent.")
        if not field.parent:
            continue
        if parent is None or rows[parent.name].text("metadatablock_id") != row.text("metadatablock_id"):
            row.error("parent", f"{quoted(field.parent)} is not a field of the same block.")
        elif parent.parent:
            row.error("parent", f"{quoted(parent.name)} has a parent itself, and compounds do not nest.")
        elif parent.type is not FieldType.NONE:
            rows[parent.name].error("fieldType", f"{quoted(name)} has this field as its parent, so put none.")
