"""Finds the table in rows of untyped cells, as CSV and spreadsheets give them."""

import marshal
import re
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import IO

from apps.core import limits
from apps.tabular.reading.notations import Evidence, Habit, Notation, choose_notations, is_number
from apps.tabular.reading.tables import BATCH_CELLS, Batch, Column, Table, Unreadable, check_width, naming_columns

Row = tuple[int, list[str]]  # its number in the file, and its cells

BATCH_CHARACTERS = 2**22
OPENING_ROWS = 50
TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)


def read_grid(rows: Iterable[Row], habit: Habit, notes: list[str]) -> Table:
    """A column's type is known only after its last cell, so the cells wait on disk."""
    header, body = _split_header(_filled(rows), notes)
    check_width(len(header))
    evidence = [Evidence() for _ in header]
    spool, sizes = tempfile.TemporaryFile(), []  # noqa: SIM115  (closed by `_replay`)
    for batch in _batches(_cases(body, header, notes)):
        for column, cells in zip(evidence, batch, strict=True):
            column.see(cells)
        sizes.append(spool.write(marshal.dumps(batch, 2)))
    if not sizes:
        raise Unreadable("It has a header and no cases.")
    notations = choose_notations(evidence, habit, notes)
    kept = {index: notations[index] for index, name in enumerate(header) if name or evidence[index].filled}
    names = _unique_names({index: header[index] for index in kept}, notes)
    columns = [Column(name=name, numeric=bool(notation)) for name, notation in zip(names, kept.values(), strict=True)]
    return Table(columns, _replay(spool, sizes, kept), notes)


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    for number, cells in rows:
        if any(cells := list(map(str.strip, cells))):
            yield number, cells


def _extent(cells: Sequence[str]) -> int:
    return max(index for index, cell in enumerate(cells, start=1) if cell)


def _split_header(rows: Iterator[Row], notes: list[str]) -> tuple[list[str], Iterator[Row]]:
    opening = list(islice(rows, OPENING_ROWS))
    if not opening:
        raise Unreadable("It is empty.")
    if start := _title_rows([cells for _, cells in opening]):
        notes.append(f"Row {opening[start][0]:,} was taken as the header, and the text above it was left out.")
    number, header = opening[start]
    numbers = [index for index, cell in enumerate(header, start=1) if is_number(cell)]
    if len(numbers) == sum(map(bool, header)):
        notes.append(f"Row {number:,} holds only numbers, so it was taken as a case and not as a header.")
        return [""] * len(header), chain(opening[start:], rows)
    if numbers:
        notes.append(f"Row {number:,} was taken as the header, though it has numbers in {naming_columns(numbers)}.")
    body = opening[start + 1 :]
    numbers_in = [sum(map(is_number, cells)) for _, cells in body[:5]]
    if len(body) > 1 and not numbers_in[0] and all(numbers_in[1:]):
        notes.append(f"Row {body[0][0]:,} has no numbers, and may hold units or labels, but was counted as a case.")
    return header, chain(body, rows)


def _title_rows(opening: Sequence[list[str]]) -> int:
    """How many titles and comments come before a row that looks like the header."""
    usual = Counter(map(_extent, reversed(opening))).most_common(1)[0][0]
    for index, cells in enumerate(opening):
        filled = sum(map(bool, cells))
        is_comment = cells[0].startswith("#") and _extent(cells) < usual
        # A header may leave some columns unnamed, but a row of captions above it leaves most.
        if not is_comment and 2 * _extent(cells) > usual and 2 * filled >= usual:
            return 0 if 2 * sum(map(is_number, cells)) >= filled else index
    return 0


def _cases(rows: Iterable[Row], header: list[str], notes: list[str]) -> Iterator[list[str]]:
    width, named = len(header), _extent(header) if any(header) else len(header)
    short = repeated = number = 0
    cells = header
    for number, cells in rows:
        if cells == header:
            repeated = repeated or number
            continue
        if len(cells) > width and any(cells[width:]):
            raise Unreadable(
                f"Row {number:,} has {_extent(cells):,} cells, but the header has {width:,}. Name every column, and "
                "quote a cell that holds the separator."
            )
        if len(cells) < named:
            short = short or number
        yield cells if len(cells) == width else (cells + [""] * width)[:width]
    if short:
        notes.append(f"Some rows are shorter than the header, first row {short:,}. Their last values count as missing.")
    if repeated:
        notes.append(f"Rows that repeat the header were left out, first row {repeated:,}.")
    if number and (TOTAL.fullmatch(cells[0]) or (named > 2 and _extent(cells) == 1)):
        notes.append(f"Row {number:,} looks like a total or a footnote, but was counted as a case.")


def _batches(cases: Iterable[list[str]]) -> Iterator[list[tuple[str, ...]]]:
    held: list[list[str]] = []
    characters = 0
    for cells in cases:
        held.append(cells)
        characters += len("".join(cells))
        if characters > BATCH_CHARACTERS or len(held) * len(cells) >= BATCH_CELLS:
            yield list(zip(*held, strict=True))
            held, characters = [], 0
    if held:
        yield list(zip(*held, strict=True))


def _unique_names(header: dict[int, str], notes: list[str]) -> list[str]:
    wanted = {index: " ".join(name.split())[: limits.TABULAR_NAME_CHARACTERS] for index, name in header.items()}
    reserved = set(wanted.values())
    names: dict[str, None] = {}
    renamed = []
    for index, name in wanted.items():
        if not name or name in names:
            name = f"{name}_{index + 1}" if name else f"V{index + 1}"
            while name in reserved or name in names:
                name += "_"
            renamed.append(index + 1)
        names[name] = None
    if renamed:
        notes.append(f"Names were made up for {naming_columns(renamed)}, for lack of one of their own.")
    return list(names)


def _replay(spool: IO[bytes], sizes: Iterable[int], kept: dict[int, Notation | None]) -> Iterator[Batch]:
    with spool:
        spool.seek(0)
        for size in sizes:
            batch = marshal.loads(spool.read(size))
            yield [notation.plain(batch[index]) if notation else batch[index] for index, notation in kept.items()]
