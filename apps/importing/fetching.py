"""Brings a file's bytes into storage, verified, once."""

import hashlib
import re
from collections.abc import Iterator

from django.core.files.storage import default_storage
from django.db.models import QuerySet

from apps.core.arrivals import arrive_on_commit
from apps.core.erasing import erase_on_commit
from apps.core.errors import DomainError, Refused, TooLarge
from apps.files.entries import erase_files
from apps.files.media_types import detect_type
from apps.files.models import DataFile
from apps.files.repositories import find_files
from apps.files.staging import StagedFile
from apps.files.storage import StoredBytes, read_pieces, store
from apps.importing.context import Run
from apps.importing.models import FetchedFile
from apps.importing.source.client import Declined, Transient
from apps.importing.source.records import SourceFile
from apps.metadatablocks.value_types import is_url

ALGORITHMS = ("md5", "sha1", "sha256", "sha512")
UNCOUNTED = {"gbrecs": "true"}
SIZE_SLACK = 2**20  # sizes in old installations are not exact; the checksum decides


class Unreadable(DomainError):
    """The token may not have this file."""


class Damaged(DomainError):
    """The source does not give the bytes that it describes."""


def fetched_files(run: Run, dataset_id: int) -> QuerySet[FetchedFile]:
    return FetchedFile.objects.filter(origin=run.origin, dataset_source_id=dataset_id)


def fetch_file(run: Run, dataset_id: int, file: SourceFile, label: str) -> None:
    row = fetched_files(run, dataset_id).filter(source_id=file.id).first()
    if row and _is_here(row, file):
        return
    if row and row.file_id:
        if find_files([row.file_id]):
            raise Refused(f"The bytes of {label} (file {file.id}) have changed at the source since they were imported.")
        with run.job.batch():  # a run that was cut off wrote it, and nobody has seen it
            erase_files(DataFile.objects.filter(pk=row.file_id))
    elif row:
        _drop(run, fetched_files(run, dataset_id).filter(pk=row.pk))
    try:
        stored = _fetch_link(run, file) if file.is_link else _fetch_bytes(run, file, label)
    except Declined as error:
        if error.status == 401:  # of the token itself, which may have expired
            raise
        raise (Unreadable if error.status == 403 else Damaged)(*error.problems) from None
    except TooLarge as error:
        raise Damaged(*error.problems) from None
    except Transient as error:
        run.client.data("info/version")  # an outage is not the file's fault
        raise Damaged(*error.problems) from None
    FetchedFile.objects.create(
        origin=run.origin,
        dataset_source_id=dataset_id,
        source_id=file.id,
        checksum=_checksum(file),
        **stored.columns,
    )
    arrive_on_commit([stored.key])


def drop_unused(run: Run, dataset_id: int) -> None:
    """What was fetched for a draft that has since let go of it."""
    _drop(run, fetched_files(run, dataset_id).filter(file=None))


def _drop(run: Run, unused: QuerySet[FetchedFile]) -> None:
    while batch := dict(unused.values_list("pk", "storage_key")[: run.job.rows]):
        with run.job.batch():
            unused.filter(pk__in=batch).delete()
            erase_on_commit(batch.values())


def _is_here(row: FetchedFile, file: SourceFile) -> bool:
    if not (row.file_id or row.url or _is_whole(row)):
        return False
    if row.checksum == _checksum(file):
        return True
    if row.url or not _is_verifiable(file):
        return False
    running = hashlib.new(file.algorithm, usedforsecurity=False)  # the source may have moved to another algorithm
    for piece in read_pieces((row.file or row).storage_key, 0, row.size):
        running.update(piece)
    if running.hexdigest() != file.checksum:
        return False
    row.checksum = _checksum(file)
    row.save(update_fields=["checksum"])
    return True


def _is_whole(row: FetchedFile) -> bool:
    """Bytes may have waited for long, and can still be fetched again if they were lost meanwhile."""
    try:
        return default_storage.size(row.storage_key) == row.size
    except FileNotFoundError:
        return False


def _fetch_link(run: Run, file: SourceFile) -> StoredBytes:
    url = run.client.retrying(lambda: run.client.location(f"access/datafile/{file.id}", UNCOUNTED))
    if not is_url(url):
        raise Damaged("It is a link, but not to a URL.")
    return StoredBytes.link(url, detect_type("", b"", file.content_type))


def _fetch_bytes(run: Run, file: SourceFile, label: str) -> StoredBytes:
    if not _is_verifiable(file):
        raise Damaged("The source gives no MD5, SHA-1, SHA-256 or SHA-512 checksum for it.")
    with run.client.retrying(lambda: StagedFile.of(label, _verified_pieces(run, file, label))) as staged:
        staged.declared_type = file.content_type
        stored = store(staged, label)
    run.report.files += 1
    run.report.bytes += stored.size
    return stored


def _verified_pieces(run: Run, file: SourceFile, label: str) -> Iterator[bytes]:
    running, size = hashlib.new(file.algorithm, usedforsecurity=False), 0
    query = UNCOUNTED | ({"format": "original"} if file.is_ingested else {})
    run.watcher.began_file(label, file.size)
    for piece in run.client.pieces(f"access/datafile/{file.id}", query):
        size += len(piece)
        if file.size and size > 2 * file.size + SIZE_SLACK:
            raise Damaged(f"The source sends far more than the {file.size:,} bytes that it lists.")
        running.update(piece)
        run.watcher.received(len(piece))
        yield piece
    if (found := running.hexdigest()) != file.checksum:
        raise Transient(f"Its {file.algorithm} checksum is {found}, but the source lists {file.checksum}.", wait=0)


def _is_verifiable(file: SourceFile) -> bool:
    return file.algorithm in ALGORITHMS and bool(re.fullmatch(r"[0-9a-f]{32,128}", file.checksum))


def _checksum(file: SourceFile) -> str:
    return "link" if file.is_link else f"{file.algorithm}:{file.checksum}"
