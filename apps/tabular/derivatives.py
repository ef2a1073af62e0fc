"""What is served in place of a described file on request: some of its columns, its codebook, or a bundle."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePosixPath

from apps.core.errors import Invalid, quoted
from apps.core.packed import PackedList
from apps.core.principal import Principal
from apps.core.site_settings import ZIP_DOWNLOAD_BYTES
from apps.datasets.records import version_record
from apps.files.archives import Archive
from apps.files.repositories import access_entry
from apps.files.storage import read_pieces, require_whole
from apps.files.zips import Zip
from apps.tabular.models import DataTable
from apps.tabular.records import table_record
from apps.tabular.repositories import TableAccess
from exporters.ddi.variables import render_file_codebook

TAB_TYPE = "text/tab-separated-values; charset=utf-8"
CELL = re.compile(rb'((?:"[^"]*")+|[^\t]*)(?:\t|\Z)')


def tab_name(access: TableAccess) -> str:
    return f"{_stem(access)}.tab"


def variable_positions(table: DataTable, wanted: Sequence[str]) -> list[int]:
    """Each is given by its name, or by its id with or without the v that DDI puts before it."""
    rows = list(table.variables.values_list("pk", "name", "position"))
    known = {f"{prefix}{pk}": position for pk, _, position in rows for prefix in ("", "v")}
    known |= {name: position for _, name, position in rows}
    if unknown := [given for given in wanted if given not in known]:
        raise Invalid(f"The file has no variable {quoted(unknown[0])}. Give names or ids, separated by commas.")
    return list(dict.fromkeys(known[given] for given in wanted))


def tab_pieces(access: TableAccess, positions: Sequence[int], *, header: bool) -> Iterator[bytes]:
    """The tab-separated form, with only the columns at `positions` if any are given."""
    table = access.table
    require_whole(table.tab_key, table.tab_size, tab_name(access))
    return _selected(_rows(read_pieces(table.tab_key, 0, table.tab_size)), positions, skip=0 if header else 1)


def file_codebook(principal: Principal, access: TableAccess) -> Iterator[bytes]:
    entry, version_id = access_entry(principal, access.entry.file_id, published_only=True)
    version = version_record(entry.dataset, entry.dataset.versions.get(pk=version_id), emails=False)
    return render_file_codebook(version, table_record(access.entry, access.table))


def bundle(principal: Principal, access: TableAccess) -> Archive:
    """The original, its tab-separated form and its codebook."""
    entry, table, archive = access.entry, access.table, Zip()
    if entry.file.size + table.tab_size > ZIP_DOWNLOAD_BYTES():
        raise Invalid(f"A zip holds at most {ZIP_DOWNLOAD_BYTES():,} bytes here. Download the parts one by one.")
    tab = f"{_stem(access)}-utf8.tab" if entry.label.lower().endswith(".tab") else tab_name(access)
    for name, key, size in (
        (entry.label, entry.file.storage_key, entry.file.size),
        (tab, table.tab_key, table.tab_size),
    ):
        require_whole(key, size, name)
        archive.add_stored(name, key, size)
    archive.add_made(f"{_stem(access)}-ddi.xml", PackedList(file_codebook(principal, access)))
    return Archive(archive, [entry.file_id] if access.published else [])


def _stem(access: TableAccess) -> str:
    return PurePosixPath(access.entry.label).stem


def _rows(pieces: Iterable[bytes]) -> Iterator[list[bytes]]:
    """The rows that each piece completes. A line break is within a cell while an odd number of quotes precede it."""
    unfinished: list[bytes] = []
    quotes, rest = 0, b""
    for piece in pieces:
        *lines, rest = (rest + piece).split(b"\n")
        rows = []
        for line in lines:
            unfinished.append(line)
            quotes += line.count(b'"')
            if quotes % 2 == 0:
                rows.append(b"\n".join(unfinished))
                unfinished.clear()
        if rows:
            yield rows


def _selected(batches: Iterable[list[bytes]], positions: Sequence[int], *, skip: int) -> Iterator[bytes]:
    def narrowed(row: bytes) -> bytes:
        cells = CELL.findall(row) if b'"' in row else row.split(b"\t")
        return b"\t".join([cells[position] for position in positions]) or b'""'

    for rows in batches:
        kept, skip = rows[skip:], 0
        yield b"\n".join([*(map(narrowed, kept) if positions else kept), b""])
