"""Use cases that ask for a file's description, or withdraw it."""

import codecs
from collections.abc import Iterable

from django.db import transaction

from apps.core.erasing import erase_on_commit
from apps.core.errors import Invalid, quoted
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.datasets.drafts import lock_for_edit
from apps.files.models import DataFile
from apps.files.repositories import FileHistory, find_file
from apps.roles.permissions import Permission
from apps.roles.rule import require
from apps.tabular.formats import BY_MEDIA_TYPE
from apps.tabular.models import DataTable, Status
from apps.tabular.tasks import enqueue_descriptions
from apps.tree.bulk import insert_rows


def queue_descriptions(files: Iterable[DataFile], *, encoding: str = "") -> None:
    """For a use case that has authorized it, within its transaction. Files of other formats are passed over."""
    tables = [
        DataTable(
            file=file, format=BY_MEDIA_TYPE[file.content_type].name, encoding=encoding, status=Status.QUEUED.value
        )
        for file in files
        if file.content_type in BY_MEDIA_TYPE and not file.is_link
    ]
    insert_rows(tables)
    enqueue_descriptions(tables)


@transaction.atomic
def reingest_file(principal: Principal, history: FileHistory, *, encoding: str = "") -> None:
    """Describe the file anew. `encoding` is for one that does not name its own."""
    file = _lock_for_change(principal, history)
    if file.content_type not in BY_MEDIA_TYPE:
        raise Invalid(f"A file of type {file.content_type} cannot be described. CSV, TSV, Excel, Stata and SPSS can.")
    _forget(file)
    queue_descriptions([file], encoding=encoding and _known_encoding(encoding))
    record_event(principal, Verb.FILE_UPDATED, history.dataset, file=file.pk, tabular=True)


@transaction.atomic
def uningest_file(principal: Principal, history: FileHistory) -> None:
    """Make it an ordinary file, with no variables and no reason for lacking them."""
    file = _lock_for_change(principal, history)
    if not _forget(file):
        raise Invalid("Cannot uningest non-tabular file.")
    record_event(principal, Verb.FILE_UPDATED, history.dataset, file=file.pk, tabular=False)


def _lock_for_change(principal: Principal, history: FileHistory) -> DataFile:
    """A published file's description is part of what released versions export, so an editor cannot change it."""
    require(principal, Permission.EDIT_DATASET, on=history.dataset)
    dataset = lock_for_edit(principal, history.dataset)
    file = find_file(history.file.pk).file
    if file.first_version_id != dataset.draft_id:
        require_superuser(principal)
    return file


def _forget(file: DataFile) -> bool:
    table = DataTable.objects.filter(file=file).first()
    if table is None:
        return False
    table.delete()
    erase_on_commit([table.tab_key])
    return True


def _known_encoding(name: str) -> str:
    try:
        b"a,b\n".decode(name, "replace")  # refuses codecs that are not text encodings, such as zlib
        return codecs.lookup(name).name.replace("_", "-")
    except (LookupError, ValueError):
        raise Invalid(f"The encoding {quoted(name)} is not known. Name one such as windows-1250.") from None
