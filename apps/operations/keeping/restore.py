"""Restores a backup into an empty installation. The database comes last and in one transaction, so all or nothing."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import DataError, IntegrityError, connection, transaction

from apps.core.batches import in_batches
from apps.core.errors import Refused, Unavailable
from apps.core.exclusion import one_at_a_time
from apps.operations.keeping import folder as parts
from apps.operations.keeping import tables
from apps.operations.keeping.audit import Finding
from apps.operations.keeping.batches import BATCH, KeySet, in_parallel
from apps.operations.keeping.folder import BackupFolder, Damaged, Manifest, Snapshot, table_part
from apps.operations.keeping.objects import MISSING, StoredObject, examine, stored_keys
from apps.operations.keeping.progress import Bars
from apps.operations.keeping.schema import Schema, migrate_in_transaction

FAULTS_SHOWN = 100
UNDER_WAY = "restoring"  # a file in the home folder


class Backup:
    """A snapshot whose own parts are whole, and that this release can read. Use it while reading the folder."""

    def __init__(self, folder: BackupFolder, name: str | None, bars: Bars) -> None:
        self._folder, self._bars = folder, bars
        self.snapshot: Snapshot = folder.find(name)
        self.manifest: Manifest = self.snapshot.checked_manifest()
        self._schema = Schema(self.manifest.migrations)
        expected = {name: set(tables.column_names(model)) for name, model in self._schema.tables().items()}
        if expected != {name: set(table.columns) for name, table in self.manifest.tables.items()}:
            raise Refused("The backup's tables are not those of its migrations. It was made by an altered release.")

    def check_files(self) -> None:
        def fault_of(stored: StoredObject) -> str:
            if not parts.PLAIN_PATH.fullmatch(stored.key):
                return "not a key"
            return stored.fault_in(examine(self._folder.files / stored.key))

        examined = self._bars.through("Checking", in_parallel(fault_of, self.snapshot.objects()), self.manifest.files)
        faults = (str(Finding(fault, stored.key, stored.owner)) for stored, fault in examined if fault)
        if some := list(islice(faults, FAULTS_SHOWN)):
            raise Damaged(*some)

    def restore(self, *, reuse_storage: bool = False) -> None:
        with one_at_a_time("setup"):  # a server that starts meanwhile waits, instead of setting up a new site
            if connection.introspection.table_names():
                raise Refused("The database is not empty. Restore into a new home folder and an empty database.")
            self._require_usable_key()
            if not reuse_storage:
                self._require_empty_storage()
            self.check_files()
            (settings.HOME / UNDER_WAY).touch()
            # The undoing is inside the transaction: a COMMIT that fails may have happened all the same.
            with _one_transaction(), self._files_in_place(), self._home_in_place():
                self._load()
            (settings.HOME / UNDER_WAY).unlink()

    @property
    def _secret_key(self) -> str:
        return (self.snapshot.path / parts.SECRET_KEY).read_text()

    def _require_usable_key(self) -> None:
        if self._secret_key == settings.SECRET_KEY:
            return
        if (settings.HOME / "secret_key").read_text().strip() != settings.SECRET_KEY:
            place = self.snapshot.path / parts.SECRET_KEY
            raise Refused(f"DATAVERSE_SECRET_KEY is not the backup's key. Unset it, or give it the text of {place}.")
        other = settings.HOME / "db.sqlite3"
        if other.exists() and str(other) != connection.settings_dict["NAME"]:
            raise Refused(f"{settings.HOME} is the home folder of another site. Restore into a new one.")

    def _require_empty_storage(self) -> None:
        """Even the backup's own files may be a running site's, unless a restore into this home was cut off."""
        with KeySet() as own:
            if (settings.HOME / UNDER_WAY).exists():
                own.add(stored.key for stored in self.snapshot.objects())
            if other := next((key for key, _ in stored_keys() if key not in own), None):
                raise Refused(
                    f"The storage is not empty: it holds {other!r}. "
                    "Restore into an empty one or, if no other site uses it, pass --reuse-storage."
                )

    @contextmanager
    def _files_in_place(self) -> Iterator[None]:
        with KeySet() as added:
            bar = self._bars.add_task("Files", total=self.manifest.files)
            try:
                for batch in in_batches(self.snapshot.objects(), BATCH):
                    faults = dict(in_parallel(lambda stored: stored.fault_in(examine(stored.key)), batch))
                    added.add(stored.key for stored in batch if faults[stored] == MISSING)
                    list(self._bars.advancing(bar, in_parallel(partial(self._put, faults), batch)))
                yield
            except BaseException:
                with suppress(Unavailable, OSError):  # the next restore takes over what stays
                    for _ in in_parallel(default_storage.delete, added):
                        pass
                raise

    def _put(self, faults: dict[StoredObject, str], stored: StoredObject) -> None:
        if not faults[stored]:
            return
        if faults[stored] != MISSING:
            default_storage.delete(stored.key)
        with (self._folder.files / stored.key).open("rb") as source:
            default_storage.save(stored.key, File(source))
        if fault := stored.fault_in(examine(stored.key)):
            raise Refused(f"A file did not arrive whole. Nothing was restored. {Finding(fault, stored.key)}")

    @contextmanager
    def _home_in_place(self) -> Iterator[None]:
        key, logos = settings.HOME / "secret_key", settings.HOME / parts.LOGOS
        before, had_logos = key.read_text(), logos.exists()
        try:
            parts.copy_plain_files(self.snapshot.path / parts.LOGOS, logos)
            _replace_text(key, self._secret_key)
            settings.SECRET_KEY = self._secret_key  # for a migration that unseals
            yield
        except BaseException:
            _replace_text(key, before)
            if not had_logos:
                shutil.rmtree(logos, ignore_errors=True)
            raise

    def _load(self) -> None:
        self._schema.create()
        if connection.vendor == "postgresql":  # a migration makes the keys that it touches immediate
            with connection.cursor() as cursor:
                cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        bar = self._bars.add_task("Rows", total=sum(table.rows for table in self.manifest.tables.values()))
        for name, model in self._schema.tables().items():
            table = self.manifest.tables[name]
            try:
                tables.load(model, table.columns, self._bars.advancing(bar, self.snapshot.lines(table_part(name))))
            except (DataError, IntegrityError, ValueError) as error:
                raise Refused(f"The database refuses a row of {name}. Nothing was restored.", str(error)) from None
            if table.last_id:
                tables.continue_ids(model, table.last_id)
        try:
            connection.check_constraints()
        except IntegrityError as error:
            raise Refused("A row refers to one that the backup lacks. Nothing was restored.", str(error)) from None
        migrate_in_transaction()
        if connection.vendor == "postgresql":  # or the first queries are planned for empty tables
            with connection.cursor() as cursor:
                cursor.execute("ANALYZE")


@contextmanager
def _one_transaction() -> Iterator[None]:
    """SQLite migrates inside a transaction only if its foreign keys were switched off before that began."""
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield


def _replace_text(path: Path, text: str) -> None:
    with tempfile.NamedTemporaryFile("w", dir=settings.FILE_UPLOAD_TEMP_DIR, delete=False) as draft:
        draft.write(text)
    parts.flush(Path(draft.name))
    Path(draft.name).replace(path)
    parts.flush(path.parent)
