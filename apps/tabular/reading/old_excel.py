"""Workbooks of Excel 2003 and earlier (xls)."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xlrd

from apps.tabular.reading.tables import Sheet, Unreadable

NO_WORKBOOK = "It is not an Excel workbook, or it is damaged or protected by a password. If it is text, name it .csv."


def old_sheets(path: Path, encoding: str) -> list[Sheet]:
    """`encoding` is for Excel 95 and earlier, which may name the wrong code page or none."""
    try:
        # xlrd would print its warnings where the description goes.
        book = xlrd.open_workbook(str(path), io.StringIO(), encoding_override=encoding or None, ragged_rows=True)
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError):
        raise Unreadable(NO_WORKBOOK) from None
    return [Sheet(visible=not sheet.visibility, rows=_values(sheet, book.datemode)) for sheet in book.sheets()]


def _values(sheet: Any, datemode: int) -> Iterator[list[object]]:
    return ([_value(cell, datemode) for cell in row] for row in sheet.get_rows())


def _value(cell: Any, datemode: int) -> object:
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype != xlrd.XL_CELL_DATE:
        return cell.value
    try:
        moment = xlrd.xldate_as_datetime(cell.value, datemode)
    except OverflowError:  # a plain number in a cell that is formatted for dates
        return cell.value
    return moment.time() if 0 <= cell.value < 1 else moment
