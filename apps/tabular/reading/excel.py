"""Excel workbooks."""

import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

from openpyxl import load_workbook

from apps.core import limits
from apps.tabular.reading.grids import Row, read_grid
from apps.tabular.reading.notations import Habit
from apps.tabular.reading.old_excel import NO_WORKBOOK, old_sheets
from apps.tabular.reading.spelling import spell
from apps.tabular.reading.tables import Sheet, Table, Unreadable

UNCALCULATED_FORMULA = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")


def read_excel(path: Path, encoding: str) -> Table:
    """The first visible sheet that holds anything. The content tells xlsx from xls, since names get mixed up."""
    with path.open("rb") as file:  # given a path, openpyxl insists on an extension
        if file.read(2) == b"PK":
            notes, sheets = _inspect_archive(path), _sheets(file)
        else:
            notes, sheets = [], old_sheets(path, encoding)
        for number, sheet in enumerate(sheets, start=1):
            rows = _rows(sheet)
            if sheet.visible and (first := next(rows, None)):
                if len(sheets) > 1:
                    notes.append(f"Only sheet {number} of {len(sheets)} is described.")
                return read_grid(chain([first], rows), Habit.TYPED, notes)
    raise Unreadable("It is empty.")


def _sheets(file: BinaryIO) -> list[Sheet]:
    stored: Any = load_workbook(file, read_only=True, data_only=True, keep_links=False).worksheets
    for sheet in stored:
        sheet.reset_dimensions()  # many programs state them wrongly, and openpyxl would then drop cells
    return [Sheet(visible=sheet.sheet_state == "visible", rows=sheet.values) for sheet in stored]


def _inspect_archive(path: Path) -> list[str]:
    if not zipfile.is_zipfile(path):
        raise Unreadable(NO_WORKBOOK)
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


def _rows(sheet: Sheet) -> Iterator[Row]:
    """A sheet does not store a row's last cells when they are empty, so they are put back."""
    width = 0
    for number, values in enumerate(sheet.rows, start=1):
        cells = [_cell(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            width = max(width, len(cells))
            yield number, cells + [""] * (width - len(cells))


def _cell(value: object) -> str:
    """Excel keeps a date as its midnight."""
    return spell(value.date() if isinstance(value, datetime) and value.time() == time() else value)
