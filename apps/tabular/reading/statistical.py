"""Stata and SPSS, whose files state their variables' types, labels and missing values."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, time
from functools import partial
from pathlib import Path
from typing import Any

import pyreadstat

from apps.tabular.reading.spelling import spell
from apps.tabular.reading.tables import BATCH_CELLS, Batch, Column, Table, Unreadable, check_width

# A compressed file is read from its start for each chunk, so chunks are larger than batches.
CHUNK_CELLS = 2_000_000
CELL_BYTES = 32
LONG_STRING_BYTES = 2048  # Stata's strL states no width
PLAIN_FORMAT = re.compile(r"([FA]|%-?)[0-9]")

Read = Callable[..., tuple[Mapping[str, Sequence[Any]], Any]]


def read_stata(path: Path, encoding: str = "") -> Table:
    return _table(partial(pyreadstat.read_dta, path, encoding=encoding or None, user_missing=True), tagged=True)


def read_spss(path: Path, encoding: str = "") -> Table:
    return _table(partial(pyreadstat.read_sav, path, encoding=encoding or None, user_missing=True))


def read_spss_portable(path: Path) -> Table:
    return _table(partial(pyreadstat.read_por, path))


def _table(read: Callable[..., Any], *, tagged: bool = False) -> Table:
    read = partial(read, output_format="dict")
    _, meta = read(metadataonly=True)
    check_width(len(meta.column_names))
    if not meta.column_names:
        raise Unreadable("It has no variables.")
    dated = _dated_variables(read, meta)
    columns = [_column(meta, name, dated=name in dated, tagged=tagged) for name in meta.column_names]
    return Table(columns, _batches(read, meta))


def _dated_variables(read: Read, meta: Any) -> set[str]:
    """Which display formats pyreadstat turns into dates shows only in the values that it gives."""
    names = [name for name, shown in meta.original_variable_types.items() if shown and not PLAIN_FORMAT.match(shown)]
    chunks = _chunks(partial(read, usecols=names), meta, names) if names else ()
    return {name for chunk in chunks for name in chunk if any(isinstance(v, date | time) for v in chunk[name])}


def _column(meta: Any, name: str, *, dated: bool, tagged: bool) -> Column:
    stored_as = meta.readstat_variable_types[name]
    numeric = stored_as != "string" and not dated
    is_missing_code: Callable[[str], bool] | None = None
    if tagged and stored_as != "string":
        is_missing_code = _is_tag
    elif (ranges := meta.missing_ranges.get(name)) and not dated:
        is_missing_code = partial(_is_within, ranges, float if numeric else str)
    return Column(
        name=name,
        numeric=numeric,
        label=meta.column_names_to_labels.get(name) or "",
        format_name="date" if dated else "float" if stored_as == "float" else "",
        value_labels={spell(value): label for value, label in meta.variable_value_labels.get(name, {}).items()},
        is_missing_code=is_missing_code,
    )


def _is_tag(cell: str) -> bool:
    """Stata's missing values .a to .z come as their letter."""
    return len(cell) == 1 and cell.isalpha()


def _is_within(ranges: Sequence[Mapping[str, Any]], parse: Callable[[str], Any], cell: str) -> bool:
    return any(codes["lo"] <= parse(cell) <= codes["hi"] for codes in ranges)


def _chunks(read: Read, meta: Any, names: Sequence[str]) -> Iterator[Mapping[str, Sequence[Any]]]:
    cells = sum(1 + (meta.variable_storage_width[name] or LONG_STRING_BYTES) // CELL_BYTES for name in names)
    step, done = max(1, CHUNK_CELLS // cells), 0
    while meta.number_rows is None or done < meta.number_rows:
        chunk, _ = read(row_offset=done, row_limit=step)
        count = len(chunk[names[0]]) if chunk else 0
        done += count
        yield chunk
        del chunk
        if count < step:
            break
    if done < (meta.number_rows or 0):
        raise Unreadable(f"It is cut short: it declares {meta.number_rows:,} cases and holds {done:,}.")


def _batches(read: Read, meta: Any) -> Iterator[Batch]:
    names = meta.column_names
    step = max(1, BATCH_CELLS // len(names))
    for chunk in _chunks(read, meta, names):
        for start in range(0, len(chunk.get(names[0], ())), step):
            yield [list(map(spell, chunk[name][start : start + step])) for name in names]
        del chunk  # or two would be held while the next is read
