"""Excel workbooks (xlsx)."""

import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from openpyxl import load_workbook

from apps.core import limits
from apps.tabular.reading.grids import Row, read_grid
from apps.tabular.reading.notations import Habit
from apps.tabular.reading.spelling import spell
from apps.tabular.reading.tables import Table, Unreadable

UNCALCULATED_FORMULA = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")


def read_excel(path: Path) -> Table:
    """The first visible sheet that holds anything."""
    notes = _inspect_archive(path)
    with path.open("rb") as file:  # given a path, openpyxl insists on an extension
        sheets = load_workbook(file, read_only=True, data_only=True, keep_links=False).worksheets
        for number, sheet in enumerate(sheets, start=1):
            rows = _rows(sheet)
            if sheet.sheet_state == "visible" and (first := next(rows, None)):
                if len(sheets) > 1:
                    notes.append(f"Only sheet {number} of {len(sheets)} is described.")
                return read_grid(chain([first], rows), Habit.TYPED, notes)
    raise Unreadable("It is empty.")


def _inspect_archive(path: Path) -> list[str]:
    if not zipfile.is_zipfile(path):
        raise Unreadable("It is not an xlsx workbook, or it is damaged or protected by a password.")
    with zipfile.ZipFile(path) as archive:
        # zipfile reads no more than a member declares, so the sum holds.
        if sum(member.file_size for member in archive.infolist()) > limits.TABULAR_XLSX_BYTES:
            raise Unreadable(f"It expands to more than {limits.TABULAR_XLSX_BYTES:,} bytes. Save the sheet as CSV.")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                with archive.open(name) as sheet:
                    if any(map(UNCALCULATED_FORMULA.search, iter(partial(sheet.read, 2**20), b""))):
                        return ["Some formulas were saved with no result, and count as missing."]
    return []


def _rows(sheet: Any) -> Iterator[Row]:
    """A sheet does not store a row's last cells when they are empty, so they are put back."""
    sheet.reset_dimensions()  # many programs state them wrongly, and openpyxl would then drop cells
    width = 0
    for number, values in enumerate(sheet.values, start=1):
        cells = [_cell(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            width = max(width, len(cells))
            yield number, cells + [""] * (width - len(cells))


def _cell(value: object) -> str:
    """Excel keeps a date as its midnight."""
    return spell(value.date() if isinstance(value, datetime) and value.time() == time() else value)
