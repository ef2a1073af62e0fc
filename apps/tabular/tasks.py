"""The background task that describes a file. It holds no lock while it reads."""

import hashlib
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django_tasks import TaskContext, TaskResultStatus, task
from django_tasks.base import TASK_MIN_PRIORITY
from django_tasks_db.models import DBTaskResult, get_date_max

from apps.core import limits
from apps.core.arrivals import arrive_on_commit, expect
from apps.datasets.models import Dataset
from apps.files.models import DataFile
from apps.files.storage import discard, discarded_on_error, new_key, read_pieces
from apps.tabular.formats import Format
from apps.tabular.models import DataTable, Status, Variable
from apps.tabular.reader import Reading, read_table
from apps.tabular.reading.tables import Unreadable
from apps.tree.bulk import insert_rows

GAVE_UP = "The server was interrupted, or failed, each time that it read the file. Reingest it to try again."
CANCELLED = "An operator cancelled the reading of the file. Reingest it to try again."


class MovableFile(File):  # type: ignore[type-arg]
    def temporary_file_path(self) -> str:
        """Lets Django's disk storage move the file into place instead of copying it."""
        return str(self.name)


@task(takes_context=True, priority=TASK_MIN_PRIORITY)
def describe_table(context: TaskContext, file_id: int, ticket: str) -> None:
    table = DataTable.objects.select_related("file").filter(pk=file_id, ticket=ticket, status=Status.QUEUED).first()
    if table is None:
        return
    if context.attempt >= limits.TASK_ATTEMPTS:  # the last attempt is spent on saying so
        _settle(table, status=Status.FAILED, reason=GAVE_UP)
        return
    with tempfile.TemporaryDirectory(dir=settings.FILE_UPLOAD_TEMP_DIR, suffix=".tabular") as folder:
        tab = Path(folder) / "tab"
        try:
            reading = read_table(Format[table.format], _on_disk(table.file, Path(folder)), tab, table.encoding)
        except Unreadable as error:
            _settle(table, status=Status.FAILED, reason=str(error))
        else:
            _keep(table, reading, tab)


def enqueue_descriptions(tables: Sequence[DataTable]) -> None:
    """Writes the rows that `describe_table.enqueue` would, but together, for a zip can hold thousands of tables."""
    now, never_deferred = timezone.now(), get_date_max()
    insert_rows(
        [
            DBTaskResult(
                status=TaskResultStatus.READY.value,
                task_path=describe_table.module_path,
                args_kwargs={"args": [table.file_id, str(table.ticket)], "kwargs": {}},
                priority=describe_table.priority,
                queue_name=describe_table.queue_name,
                backend_name=describe_table.backend,
                enqueued_at=now + timedelta(microseconds=place),
                run_after=never_deferred,
            )
            for place, table in enumerate(tables)
        ]
    )


def abandon_description(file_id: int, ticket: str) -> None:
    """In place of a task that will not run, so that the file does not wait for ever."""
    if table := DataTable.objects.select_related("file").filter(pk=file_id, ticket=ticket).first():
        _settle(table, status=Status.FAILED, reason=CANCELLED)


def _on_disk(file: DataFile, folder: Path) -> Path:
    with suppress(NotImplementedError):
        if (path := Path(default_storage.path(file.storage_key))).is_file():
            return path
    with (folder / "source").open("wb") as copy:
        copy.writelines(read_pieces(file.storage_key, 0, file.size))
    return folder / "source"


def _keep(table: DataTable, reading: Reading, tab: Path) -> None:
    key, size = new_key(), tab.stat().st_size
    with tab.open("rb") as content, discarded_on_error([key]):
        sha256 = hashlib.file_digest(content, "sha256").hexdigest()
        content.seek(0)
        expect(key)
        key = default_storage.save(key, MovableFile(content))
    variables = [
        Variable(table=table, position=position, name=details.pop("name"), details=details)
        for position, details in enumerate(reading.variables)
    ]
    found = {"cases": reading.cases, "variable_count": len(variables), "notes": reading.notes}
    with transaction.atomic(), discarded_on_error([key]):
        if _settle(table, status=Status.DESCRIBED, tab_key=key, tab_size=size, tab_sha256=sha256, **found):
            arrive_on_commit([key])
            Variable.objects.bulk_create(variables, batch_size=500)
        else:
            discard([key])


@transaction.atomic
def _settle(table: DataTable, **outcome: object) -> bool:
    """False if the file was deleted, or its description withdrawn or settled, in the meantime."""
    # The dataset's row comes first, as in every other write. Its new revision outdates its cached exports.
    Dataset.objects.filter(pk=table.file.owner_id).update(revision=F("revision") + 1)
    return bool(DataTable.objects.filter(pk=table.pk, ticket=table.ticket, status=Status.QUEUED).update(**outcome))
