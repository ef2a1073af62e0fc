"""Decides which columns of text hold numbers, and how those are written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from apps.tabular.reading.tables import naming_columns

# These stand for a missing value only among numbers: in a column of text, NA may be Namibia.
MISSING = frozenset(
    ("", ".", "-", "NA", "N/A", "n/a", "na", "<NA>", "NaN", "nan", "NULL", "null", "None", "#N/A", "#NULL!", "#DIV/0!")
)
GROUP_MARKS = " '\u2019\xa0\u202f\u2009"
MINUS = "\u2212"


class Habit(Enum):
    """The decimal mark to expect, where the numbers themselves leave it open."""

    POINT = auto()
    COMMA = auto()
    TYPED = auto()  # a spreadsheet's numbers, which reach us with a point whatever its text cells hold


class Notation:
    def __init__(self, decimal: str, thousands: str) -> None:
        mark, groups = re.escape(decimal), thousands + GROUP_MARKS
        whole = rf"(?:[0-9]++|[1-9][0-9]{{0,2}}(?:[{groups}][0-9]{{3}})++)"
        number = rf"(?:{whole}(?:{mark}[0-9]*+)?|{mark}[0-9]++)(?:[eE][+-]?[0-9]++)?"
        signed = rf"[+{MINUS}-]?(?:{number}|[iI]nf(?:inity)?)"
        self.reads = re.compile(signed).fullmatch
        self.reads_all = re.compile(rf"(?:{signed}\0)*+").fullmatch  # one call for many cells, each ended by NUL
        self._plain = str.maketrans({decimal: ".", MINUS: "-", **dict.fromkeys(groups)})

    def plain(self, cells: Sequence[str]) -> Sequence[str]:
        """The cells as Python spells numbers, with every digit kept."""
        if not MISSING.isdisjoint(cells):
            cells = ["" if cell in MISSING else cell for cell in cells]
        return "\n".join(cells).translate(self._plain).split("\n")


POINT, COMMA = Notation(".", ","), Notation(",", ".")


def is_number(cell: str) -> bool:
    return bool(POINT.reads(cell) or COMMA.reads(cell))


@dataclass
class Evidence:
    """What the cells of one column have shown so far."""

    fitting: list[Notation] = field(default_factory=lambda: [POINT, COMMA])
    filled: bool = False
    has_numbers: bool = False
    has_point: bool = False
    has_comma: bool = False
    mostly_numbers: bool = False

    def see(self, cells: Sequence[str]) -> None:
        self.filled = self.filled or any(cells)
        if not self.fitting or not (values := set(cells) - MISSING):
            return
        text = "\0".join(values) + "\0"
        self.fitting = [notation for notation in self.fitting if notation.reads_all(text)]
        if self.fitting:
            self.has_numbers = True
            self.has_point |= "." in text
            self.has_comma |= "," in text
        else:
            given = [cell for cell in cells if cell not in MISSING]
            self.mostly_numbers = self.has_numbers or 2 * sum(map(is_number, given)) >= len(given)


def choose_notations(columns: Sequence[Evidence], habit: Habit, notes: list[str]) -> list[Notation | None]:
    """Each column's notation, or None for text. 1.234 and 1,234 follow the file's other columns, or else its habit."""
    shown = {column.fitting[0] for column in columns if len(column.fitting) == 1}
    usual = COMMA if habit is not Habit.TYPED and (shown == {COMMA} or (habit is Habit.COMMA and not shown)) else POINT
    chosen: list[Notation | None] = []
    open_to_doubt = []
    for number, column in enumerate(columns, start=1):
        if not column.fitting or not column.has_numbers:
            chosen.append(None)
        elif len(column.fitting) == 1:
            chosen.append(column.fitting[0])
        else:
            # With no decimal comma anywhere in the file, a point is a point even between semicolons.
            chosen.append(POINT if column.has_point and not shown else usual)
            if column.has_comma or (column.has_point and usual is COMMA):
                open_to_doubt.append(number)
    for notation, mark in ((POINT, "point"), (COMMA, "comma")):
        if numbers := [number for number in open_to_doubt if chosen[number - 1] is notation]:
            notes.append(
                f"Numbers such as 1,234 or 1.234 can be read in two ways. In {naming_columns(numbers)}, the {mark} "
                "was taken as the decimal mark."
            )
    if mixed := [number for number, column in enumerate(columns, start=1) if column.mostly_numbers]:
        notes.append(f"Numbers are mixed with other text or notations in {naming_columns(mixed)}, described as text.")
    return chosen
