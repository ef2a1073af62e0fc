"""Small Excel, Stata and SPSS files, made with the libraries' own writers."""

import datetime
import io
import tempfile
from pathlib import Path

import openpyxl
import pandas
import pyreadstat
import xlwt


def workbook(*sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def old_workbook(*sheets, hidden=(), from_1904=False):
    book, content = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = from_1904
    dated = xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for number, rows in enumerate(sheets):
        sheet = book.add_sheet(f"Sheet {number}")
        sheet.visibility = int(number in hidden)
        for y, row in enumerate(rows):
            for x, value in enumerate(row):
                if value == "#N/A":
                    sheet.row(y).set_cell_error(x, 0x2A)
                else:
                    sheet.write(y, x, value, *([dated] if isinstance(value, datetime.date | datetime.time) else []))
    book.save(content)
    return content.getvalue()


def statistical_file(extension, columns, **metadata):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        getattr(pyreadstat, f"write_{extension}")(pandas.DataFrame(columns), path, **metadata)
        return path.read_bytes()


def survey(extension):
    """Five cases. The last has a labelled missing code for `shore`."""
    code = {"dta": "a", "sav": 9}[extension]
    missing = {"missing_user_values" if extension == "dta" else "missing_ranges": {"shore": [code]}}
    columns = {
        "pier": ["North", "Süd", "", "East", "West"],
        "level": [1.5, 2.5, None, 2.5, 5.5],
        "shore": [1, 2, 2, 2, code],
    }
    return statistical_file(
        extension,
        columns,
        column_labels={"level": "Level <m> & swell", "shore": "Kind of shore"},
        variable_value_labels={"shore": {1: "Sand", 2: "Rock", 3: "Mud", code: "Not seen"}},
        **missing,
    )
