"""Takes a backup while the site serves: one snapshot of the database, and then the objects that it refers to."""

import os
import tempfile
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path

from django.conf import settings
from django.core.files.storage import default_storage
from django.utils import timezone

from apps.core.erasing import erasing_nothing
from apps.core.errors import Refused
from apps.operations.keeping import folder as parts
from apps.operations.keeping import tables
from apps.operations.keeping.audit import Finding
from apps.operations.keeping.batches import KeySet, in_parallel
from apps.operations.keeping.folder import BackupFolder, Manifest, Snapshot, Table, object_line, table_part
from apps.operations.keeping.objects import Content, StoredObject, examine, keys_below, measure, referenced_objects
from apps.operations.keeping.progress import Bars
from apps.operations.keeping.schema import Schema, applied_migrations

WANTED = "wanted.jsonl.gz"


@dataclass
class Taken:
    name: str = ""
    rows: int = 0
    copied: int = 0
    reused: int = 0
    left_out: list[Finding] = field(default_factory=list)


def back_up(path: Path, bars: Bars, *, keep: int | None = None, skip_damaged: bool = False) -> Taken:
    if path.is_relative_to(settings.HOME):
        raise Refused("A backup in the home folder would be lost with it. Name a folder elsewhere.")
    schema, folder, taken = Schema(applied_migrations()), BackupFolder(path), Taken()
    with folder.writing():
        _require_same_site(folder)
        with erasing_nothing():
            snapshot, scratch, taken_at = folder.begin(), Snapshot(folder.scratch), timezone.now()
            with tables.snapshot():
                if applied_migrations() != schema.migrations:
                    raise Refused("The database is being migrated. Try again when that has ended.")
                dumped = _dump_tables(schema, snapshot, bars)
                wanted = scratch.write_lines(WANTED, map(object_line, referenced_objects(schema.apps)))
            copies = bars.through("Files", in_parallel(partial(_copy, folder), scratch.objects(WANTED)), wanted)
            files = snapshot.write_lines(parts.FILE_LIST, _listed(copies, taken))
        if taken.left_out and not skip_damaged:
            advice = "No backup was made. Put these files right, or leave them out with --skip-damaged."
            raise Refused(advice, *map(str, taken.left_out))
        (snapshot.path / parts.SECRET_KEY).write_text(settings.SECRET_KEY)
        parts.copy_plain_files(settings.HOME / parts.LOGOS, snapshot.path / parts.LOGOS)
        folder.flush_files()
        manifest = Manifest(
            release=version("dataverse-py"),
            taken_at=taken_at.isoformat(),
            migrations=schema.migrations,
            tables=dumped,
            files=files,
            left_out=[finding.key for finding in taken.left_out],
        )
        sealed = snapshot.seal(manifest)
        if keep and not taken.left_out:
            _prune(folder, sealed, keep)
    return replace(taken, name=sealed.path.name, rows=sum(table.rows for table in dumped.values()))


def _require_same_site(folder: BackupFolder) -> None:
    """Another site's backup would pass for this one's newest, and `keep` would remove the real ones."""
    keys = [path.read_bytes() for one in folder.snapshots() if (path := one.path / parts.SECRET_KEY).is_file()]
    if keys and settings.SECRET_KEY.encode() not in keys:
        raise Refused(f"{folder.path} holds backups of a site with another secret key. Name a new folder.")


def _dump_tables(schema: Schema, snapshot: Snapshot, bars: Bars) -> dict[str, Table]:
    models, dumped = schema.tables(), {}
    bar = bars.add_task("Rows", total=sum(model._base_manager.count() for model in models.values()))
    for name, model in models.items():
        rows = snapshot.write_lines(table_part(name), bars.advancing(bar, tables.lines_of(model)))
        dumped[name] = Table(tables.column_names(model), rows, tables.last_id(model))
    return dumped


def _copy(folder: BackupFolder, stored: StoredObject) -> tuple[Content | str, bool]:
    """What was found, and whether the folder had it. An earlier copy is trusted only once it has been read again."""
    target = folder.files / stored.key
    if not stored.fault_in(earlier := examine(target)):
        return earlier, True
    descriptor, draft = tempfile.mkstemp(dir=folder.scratch)
    with os.fdopen(descriptor, "wb") as copy:
        try:
            with default_storage.open(stored.key) as source:
                found: Content | str = measure(source, copy.write)
        except OSError:
            found = examine(stored.key)
            if not isinstance(found, str):  # so it was the copy that failed
                raise
        if stored.fault_in(found):
            Path(draft).unlink()
            return found, False
        copy.flush()
        os.fsync(descriptor)
    target.parent.mkdir(exist_ok=True)
    Path(draft).replace(target)
    return found, False


def _listed(copies: Iterator[tuple[StoredObject, tuple[Content | str, bool]]], taken: Taken) -> Iterator[bytes]:
    for stored, (found, reused) in copies:
        if fault := stored.fault_in(found):
            taken.left_out.append(Finding(fault, stored.key, stored.owner))
        elif isinstance(found, Content):
            taken.reused += reused
            taken.copied += not reused
            yield object_line(replace(stored, **asdict(found)))


def _prune(folder: BackupFolder, newest: Snapshot, keep: int) -> None:
    """The snapshots go first, so that none is ever left without its files."""
    earlier = [snapshot for snapshot in reversed(folder.snapshots()) if snapshot != newest]
    with KeySet() as needed:
        for snapshot in (newest, *earlier[: keep - 1]):
            try:
                snapshot.checked_manifest()
            except Refused:
                raise Refused(
                    f"The backup {newest.path.name} is whole, but no older one was removed, because "
                    f"{snapshot.path} cannot be read. Delete that folder."
                ) from None
            needed.add(stored.key for stored in snapshot.objects())
        for snapshot in earlier[keep - 1 :]:
            folder.drop(snapshot)
        for key in keys_below(folder.files):
            if key not in needed:
                (folder.files / key).unlink()
