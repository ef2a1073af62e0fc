"""Splits tab-separated text into rows of trimmed cells that know where they stand."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

# Not the csv module: Dataverse's own files have bare quotes, so a quote counts only if it closes where a cell ends.
CELL = re.compile(r'(?: *+"(?P<quoted>(?:[^"]++|"")*+)" *+|(?P<bare>[^\t\n]*+))(?P<end>[\t\n]|\Z)')
# Files that were joined keep their byte-order marks, and text pasted from the web its zero-width spaces.
INVISIBLE = "\ufeff\u200b\x1a"


@dataclass(frozen=True, order=True, slots=True)
class Place:
    line: int
    column: int
    heading: str = ""

    def __str__(self) -> str:
        return f"Line {self.line}, column {self.column}" + (f" ({self.heading})" if self.heading else "")


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    line: int
    quoted: bool = False


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: dict[int, Cell]  # by column, counted from 1; empty cells are left out


def count_rows(text: str, *, up_to: int) -> int:
    """Quickly, and so by the lines that are not blank: a line break in a quoted cell counts too."""
    return sum(1 for _ in islice(re.finditer(r"\S[^\r\n]*+", text), up_to))


def split_rows(text: str) -> Iterator[Row]:
    """Blank rows are skipped. A quoted cell may hold tabs, line breaks and doubled quotes."""
    line, column, row = 1, 1, Row(1, {})
    for found in CELL.finditer(re.sub(r"\r\n?", "\n", text)):
        quoted = found["quoted"] is not None
        content = found["quoted"].replace('""', '"') if quoted else found["bare"]
        if trimmed := content.strip().strip(INVISIBLE).strip():
            row.cells[column] = Cell(unicodedata.normalize("NFC", trimmed), line, quoted)
        line += content.count("\n")
        column += 1
        if found["end"] != "\t":
            if row.cells:
                yield row
            line += 1
            column, row = 1, Row(line, {})
