"""The version-range model: which entries a version holds, and what a draft has done to them."""

from functools import partial

from django.db import transaction
from django.db.models import Q, QuerySet

from apps.datasets.models import DatasetVersion
from apps.files.models import DataFile, FileEntry
from apps.files.storage import discard

ERASE_BATCH = 500


def entries_of(version: DatasetVersion) -> QuerySet[FileEntry]:
    still_there = Q(removed_in=None) | Q(removed_in_id__gt=version.pk)
    return FileEntry.objects.filter(still_there, dataset_id=version.dataset_id, added_in_id__lte=version.pk)


def files_changed(draft: DatasetVersion) -> bool:
    """Whether the draft adds or removes a file. Renaming or describing one is no such change."""
    reopened = FileEntry.objects.filter(added_in=draft).values("file_id")
    removed = FileEntry.objects.filter(removed_in=draft).exclude(file_id__in=reopened)
    return draft.new_files.exists() or removed.exists()


def undo_draft_changes(draft: DatasetVersion) -> None:
    erase_files(draft.new_files.all())
    FileEntry.objects.filter(added_in=draft).delete()
    FileEntry.objects.filter(removed_in=draft).update(removed_in=None)


def erase_files(files: QuerySet[DataFile]) -> None:
    """Delete the rows, and the bytes once that is committed. A crash between the two leaves only unused bytes."""
    while batch := dict(files.values_list("pk", "storage_key")[:ERASE_BATCH]):
        DataFile.objects.filter(pk__in=batch).delete()
        transaction.on_commit(partial(discard, list(batch.values())))
