"""CSV and TSV."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from apps.core import limits
from apps.tabular.reading.encodings import find_encoding
from apps.tabular.reading.grids import Row, read_grid
from apps.tabular.reading.notations import Habit
from apps.tabular.reading.tables import Table, Unreadable

# In order of preference: a comma is the likeliest to be in the cells of a file that another one separates.
SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
SAMPLE_CHARACTERS = 2**20
SAMPLE_ROWS = 200
SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
OTHER_FORMAT = re.compile(r'\s*(\[?\s*\{\s*"|<\?xml|<!doctype|<html)', re.IGNORECASE)


class BadQuoting(Unreadable):
    pass


def read_delimited(path: Path, stated_encoding: str = "") -> Table:
    csv.field_size_limit(limits.TABULAR_CELL_CHARACTERS)
    notes: list[str] = []
    encoding = find_encoding(path, stated_encoding, notes)
    with path.open(encoding=encoding) as file:
        start = file.read(SAMPLE_CHARACTERS).lstrip("\ufeff")
    if OTHER_FORMAT.match(start):
        raise Unreadable("It holds JSON, XML or HTML, and not a table.")
    declared = SEPARATOR_LINE.match(start)
    separator = declared[1] if declared else _find_separator(start, notes)
    habit = Habit.COMMA if separator == ";" else Habit.POINT
    lines = partial(_lines, path, encoding, skip_first=bool(declared))
    try:
        return read_grid(_rows(lines(), separator, quoted=True), habit, list(notes))
    except BadQuoting:
        if separator != "\t":
            raise
    # Many programs write TSV with no quoting at all.
    notes.append("Its quotation marks do not pair up around cells, so they were read as ordinary characters.")
    return read_grid(_rows(lines(), separator, quoted=False), habit, notes)


def _find_separator(start: str, notes: list[str]) -> str:
    """The one that splits the most rows into the same number of cells."""
    lines = [line for line in start.split("\n") if line.strip()]
    agreeing = {}
    for separator in SEPARATORS:
        widths: list[int] = []
        with suppress(csv.Error):  # reading the file itself reports it, with the line
            widths += map(len, islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), SAMPLE_ROWS))
        split = [width for width in widths if width > 1]
        if split and (widths[0] > 1 or 2 * len(split) > len(widths)):
            agreeing[separator] = (widths[0] > 1 and 2 * len(split) > len(widths), max(Counter(split).values()))
    if not agreeing:
        notes.append("No comma, semicolon, tab or bar separates its cells, so it was read as one column.")
        return ","
    best, *rivals = (separator for separator, score in agreeing.items() if score == max(agreeing.values()))
    if rivals:
        notes.append(
            f"Both {SEPARATORS[best]} and {SEPARATORS[rivals[0]]} could separate its cells. It was split at "
            f"{SEPARATORS[best]}: a first line such as sep={rivals[0]} would say otherwise."
        )
    return best


def _lines(path: Path, encoding: str, *, skip_first: bool) -> Iterator[str]:
    most = limits.TABULAR_LINE_CHARACTERS
    with path.open(encoding=encoding) as file:
        for number, line in enumerate(iter(partial(file.readline, most + 1), ""), start=1):
            if len(line) > most:
                raise Unreadable(f"Line {number:,} is longer than {most:,} characters.")
            # Files that were joined keep their byte-order marks, and DOS programs end a file with Ctrl-Z.
            yield "" if skip_first and number == 1 else line.strip("\ufeff\x1a")


def _rows(lines: Iterable[str], separator: str, *, quoted: bool) -> Iterator[Row]:
    if quoted and separator != " ":
        space_after_quote = re.compile(rf'(?<!")((?:"")*") +(?={re.escape(separator)}|$)')
        lines = (space_after_quote.sub(r"\1", line) if '" ' in line else line for line in lines)
    reader = csv.reader(
        lines, delimiter=separator, skipinitialspace=True, strict=True, quotechar='"' if quoted else None
    )
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if "field limit" in str(error):
            raise Unreadable(
                f"A cell of row {line:,} is longer than {limits.TABULAR_CELL_CHARACTERS:,} characters, or its "
                "quotation mark is never closed."
            ) from None
        raise BadQuoting(
            f'Row {line:,} has a quoted cell that does not end where it should. Write a " within one as "".'
        ) from None
