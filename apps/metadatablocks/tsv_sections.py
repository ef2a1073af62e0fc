"""Sorts the rows of a block file into its three sections, and reads their cells by heading."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from apps.core import limits
from apps.core.errors import Invalid, TooLarge, quoted
from apps.core.text import parse_boolean
from apps.metadatablocks.tsv_rows import Cell, Place, Row, count_rows, split_rows


class Section(StrEnum):
    BLOCKS = "#metadataBlock"
    FIELDS = "#datasetField"
    TERMS = "#controlledVocabulary"


# In Dataverse's order, from column 2. It goes by position alone, so files in use have headings blank or misspelt.
HEADINGS = {
    Section.BLOCKS: ("name", "dataverseAlias", "displayName", "blockURI", "displayFacet"),
    Section.FIELDS: (
        "name",
        "title",
        "description",
        "watermark",
        "fieldType",
        "displayOrder",
        "displayFormat",
        "advancedSearchField",
        "allowControlledVocabulary",
        "allowmultiples",
        "facetable",
        "displayoncreate",
        "required",
        "parent",
        "metadatablock_id",
        "termURI",
    ),
    Section.TERMS: ("DatasetField", "Value", "identifier", "displayOrder"),
}
SECTIONS = {section.lower(): section for section in Section}
SWALLOWED_ROW = re.compile(r"\n\t[^\t\n]+\t[^\n]*\t")
CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


@dataclass
class Findings:
    """What is wrong or doubtful in a file, gathered so that all of it is reported at once."""

    errors: dict[Place, str] = field(default_factory=dict)
    warnings: dict[Place, str] = field(default_factory=dict)

    def error(self, place: Place, message: str) -> None:
        self.errors.setdefault(place, message)  # a cell's later errors follow from its first

    def warn(self, place: Place, message: str) -> None:
        self.warnings.setdefault(place, message)

    def conclude(self) -> list[str]:
        """The warnings, if there is no error."""
        if self.errors:
            raise Invalid("The file has errors, so nothing was loaded.", *_in_order(self.errors))
        return _in_order(self.warnings)


def cut_short(messages: list[str]) -> list[str]:
    more = len(messages) - limits.PROBLEMS_REPORTED
    return [*messages[: limits.PROBLEMS_REPORTED], f"There are {more:,} more."] if more > 0 else messages


def _in_order(messages: Mapping[Place, str]) -> list[str]:
    return cut_short([f"{place}: {messages[place]}" for place in sorted(messages)])


@dataclass(frozen=True)
class Header:
    section: Section
    columns: dict[str, int]
    ignored: set[int]


@dataclass(frozen=True, slots=True)
class Record:
    """A row below a header. A cell that cannot be read is reported, and gives a stand-in so that checking goes on."""

    header: Header
    row: Row
    findings: Findings

    def cell(self, heading: str) -> Cell:
        return self.row.cells.get(self.header.columns.get(heading, 0)) or Cell("", self.row.line)

    def place(self, heading: str) -> Place:
        return Place(self.cell(heading).line, self.header.columns.get(heading, 1), heading)

    def error(self, heading: str, message: str) -> None:
        self.findings.error(self.place(heading), message)

    def warn(self, heading: str, message: str) -> None:
        self.findings.warn(self.place(heading), message)

    def text(self, heading: str, *, required: bool = False, most: int | None = None) -> str:
        text = self.cell(heading).text
        if required and not text:
            self.error(heading, "a value is required.")
        if most and len(text) > most:
            self.error(heading, f"{quoted(text)} is longer than {most} characters.")
        return text

    def flag(self, heading: str) -> bool:
        try:
            return parse_boolean(self.text(heading) or False, what=heading)
        except Invalid:
            self.error(heading, f"{quoted(self.text(heading))} is not TRUE or FALSE.")
            return False

    def number(self, heading: str) -> int | None:
        text = self.text(heading)
        if found := re.fullmatch(r"([0-9]{1,9})(\.00?)?", text):  # a column with a gap is often saved as decimals
            return int(found[1])
        if text:
            self.error(heading, f"{quoted(text)} is not a whole number, 0 or more.")
        return None

    def unheaded(self) -> dict[int, Cell]:
        known = {*self.header.columns.values(), *self.header.ignored}
        return {column: cell for column, cell in self.row.cells.items() if column not in known}


def read_records(text: str, findings: Findings) -> Iterator[Record]:
    if count_rows(text, up_to=limits.BLOCK_FILE_ROWS + 1) > limits.BLOCK_FILE_ROWS:
        raise TooLarge(f"A block file holds at most {limits.BLOCK_FILE_ROWS:,} lines.")
    header = None
    for count, row in enumerate(split_rows(text), 1):
        _check_cells(row, findings)
        first = row.cells[1].text if 1 in row.cells else ""
        if section := SECTIONS.get(first.lower()):
            header = _header(section, row, findings)
        elif first.startswith("#") or count == 1:
            header = None  # the rows below cannot be read, and this one error stands for them
            findings.error(Place(row.line, min(row.cells)), _not_a_header(next(iter(row.cells.values())).text))
        elif header and first:
            findings.error(
                Place(row.line, 1), f"{quoted(first)} is in the column for headers. Start the row with a tab."
            )
        elif header:
            record = Record(header, row, findings)
            if header.section is not Section.TERMS:  # a term's further cells are its alternates
                for column, cell in record.unheaded().items():
                    findings.error(Place(cell.line, column), f"{quoted(cell.text)} is in a column with no heading.")
            yield record


def _check_cells(row: Row, findings: Findings) -> None:
    for column, cell in row.cells.items():
        if SWALLOWED_ROW.search(cell.text):
            problem = 'the quote that opens this cell closes only in a later row. Quote the cell, and double its own ".'
        elif len(cell.text) > limits.BLOCK_CELL_CHARACTERS:
            problem = f"a cell holds at most {limits.BLOCK_CELL_CHARACTERS:,} characters."
        elif found := CONTROL.search(cell.text):
            problem = f"remove the control character U+{ord(found[0]):04X}."
        else:
            continue
        findings.error(Place(cell.line, column), problem)


def _not_a_header(text: str) -> str:
    if re.match(rf'"?({"|".join(Section)})"? *[,;| ]', text, re.IGNORECASE):
        return "the cells are not separated by tabs. Save the file as tab-separated text."
    return f"{quoted(text)} is not a header. A section begins with one of {', '.join(Section)} in column 1."


def _header(section: Section, row: Row, findings: Findings) -> Header:
    usual = dict(enumerate(HEADINGS[section], 2))
    spellings = {_plain(heading): heading for heading in usual.values()}
    given = {column: cell.text for column, cell in row.cells.items() if column > 1}
    columns: dict[str, int] = {}
    for column, text in list(given.items()):
        # Dataverse's astrophysics.tsv has spaces for tabs between some headings.
        words = text.split() if all(_plain(word) in spellings for word in text.split()) else [text]
        for at, word in enumerate(words, column):
            if heading := spellings.get(_plain(word)):
                given.pop(column, None)
                if heading in columns or at in columns.values():
                    findings.error(Place(row.line, at), f"the heading {heading} repeats or overlaps another.")
                columns[heading] = at
    for column, heading in usual.items():
        optional = heading in ("blockURI", "displayFacet", "termURI")
        if heading not in columns and column not in columns.values() and not (optional and column in given):
            columns[heading] = column
            if text := given.pop(column, ""):
                findings.warn(Place(row.line, column), f"the heading {quoted(text)} is read as {heading}.")
    for column, text in given.items():
        fate = "holds alternates" if section is Section.TERMS else "is ignored"
        findings.warn(Place(row.line, column), f"the column {quoted(text)} {fate}.")
    return Header(section, columns, set() if section is Section.TERMS else set(given))


def _plain(heading: str) -> str:
    return re.sub(r"[\s_]", "", heading).lower()
