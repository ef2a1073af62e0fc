"""The first rows of a described file."""

import csv
import io
from dataclasses import dataclass
from itertools import islice

from apps.files.previews import read_start
from apps.tabular.repositories import TableAccess

ROWS, COLUMNS = 20, 50


@dataclass(frozen=True)
class TablePreview:
    names: list[str]
    rows: list[list[str]]


def table_preview(access: TableAccess) -> TablePreview | None:
    """None if the names and the first row alone are longer than a preview may be."""
    table = access.table
    start = read_start(table.tab_key, table.tab_size, access.entry.label)
    read = list(islice(csv.reader(io.StringIO(start.decode(errors="replace"), newline=""), delimiter="\t"), ROWS + 2))
    rows = [row[:COLUMNS] for row in (read if len(start) == table.tab_size else read[:-1])]  # the last may be cut
    return TablePreview(rows[0], rows[1 : ROWS + 1]) if len(rows) > 1 else None
