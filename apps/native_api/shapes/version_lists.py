"""Writes a dataset's versions with their files, in bounded memory. Most of a version's files are the last one's too."""

import zlib
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import orjson

from apps.core.batches import in_batches
from apps.core.paging import Page
from apps.core.site_cache import one_revision
from apps.datasets.models import Dataset, DatasetVersion
from apps.datasets.repositories import DatasetAccess
from apps.files.entries import require_not_erased
from apps.files.records import entry_ids_of, records_by_entry
from apps.native_api.shapes.datasets import VersionWriter
from exporters.dataverse_json import Json, file_json
from exporters.pieces import json_pieces

VERSIONS_AT_ONCE = 10
RUN_LENGTH = 17  # entries on average; a prime, since ids often rise in steps
RUNS_AT_ONCE = 25
KEPT_BYTES = 6 * 2**20  # compressed: about 100,000 files
# JSON escapes this byte, and any quote within a text, so neither mark can come from a user.
FILES_MARK = b"\1"
VERSION_KEY = b'"datasetVersionId":%d'


def version_list_pieces(access: DatasetAccess, page: Page, write: VersionWriter) -> Iterator[bytes]:
    """The answer in its envelope. A version that is withdrawn or discarded before its turn is left out."""
    ids = list(page.of(access.versions().values_list("pk", flat=True)))
    files, separator = FileListWriter(access.dataset), b""
    yield b'{"status":"OK","data":['
    for version, written in _without_files(access, ids, write):
        if not write.files:
            yield separator + b"".join(json_pieces(written))
        else:
            citation = written.pop("citation")  # which comes last
            marked = written | {"files": orjson.Fragment(FILES_MARK), "citation": citation}
            before, after = b"".join(json_pieces(marked)).split(FILES_MARK)
            yield separator + before + b"["
            yield from files.pieces(version, keep=version.pk != ids[-1])
            yield b"]" + after
        separator = b","
    yield b"]}"


def _without_files(
    access: DatasetAccess, ids: list[int], write: VersionWriter
) -> Iterator[tuple[DatasetVersion, Json]]:
    write, emails = replace(write, files=False), access.sees_emails
    for some in in_batches(ids, VERSIONS_AT_ONCE):
        with one_revision():
            versions = access.versions().filter(pk__in=some)
            batch = [(version, write(access.dataset, version, emails=emails)) for version in versions]
        yield from batch


class FileListWriter:
    """Writes one version's files after another's. A run of entries that the last version had is not rendered again."""

    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset
        self._kept: dict[bytes, bytes] = {}

    def pieces(self, version: DatasetVersion, *, keep: bool) -> Iterator[bytes]:
        """The list's items without its brackets. `keep` says that another version follows."""
        earlier, self._kept, room = self._kept, {}, KEPT_BYTES if keep else 0
        entry_ids = array("q", entry_ids_of(version))
        runs, separator, missing = _runs(entry_ids), b"", version.file_count - len(entry_ids)
        for batch in in_batches(runs, RUNS_AT_ONCE):
            wanted = [pk for run in batch if bytes(run) not in earlier for pk in run]
            new = self._rendered(wanted)
            missing += len(wanted) - len(new)
            texts = []
            for run in batch:
                packed = earlier.pop(bytes(run), None)
                texts.append(zlib.decompress(packed) if packed else b",".join(new[pk] for pk in run if pk in new))
                if room > 0:
                    self._kept[bytes(run)] = packed = packed or zlib.compress(texts[-1], 1)
                    room -= len(packed)
            if text := b",".join(filter(None, texts)):
                yield separator + text.replace(VERSION_KEY % 0, VERSION_KEY % version.pk)
                separator = b","
        if missing > 0:
            require_not_erased(version)

    def _rendered(self, entry_ids: Sequence[int]) -> dict[int, bytes]:
        records = records_by_entry(self._dataset, entry_ids)
        return {pk: b"".join(json_pieces(file_json(record, 0))) for pk, record in records.items()}


def _runs(entry_ids: Iterable[int]) -> Iterator["array[int]"]:
    """An entry's own id decides whether a run ends with it, so a file that comes or goes changes no other run."""
    run = array("q")
    for pk in entry_ids:
        run.append(pk)
        if pk % RUN_LENGTH == 0 or len(run) == 4 * RUN_LENGTH:
            yield run
            run = array("q")
    if run:
        yield run
