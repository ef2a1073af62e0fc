"""The version-range model: which entries a version holds, and what a draft has done to them."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Q, QuerySet
from django.utils import timezone

from apps.core.erasing import erase_on_commit
from apps.core.errors import Invalid, Unavailable
from apps.datasets.drafts import next_second
from apps.datasets.models import Dataset, DatasetVersion
from apps.files.models import DataFile, FileEntry
from apps.tree.locking import lock_for_deletion

ERASE_BATCH = 500


def entries_of(version: DatasetVersion) -> QuerySet[FileEntry]:
    still_there = Q(removed_in=None) | Q(removed_in_id__gt=version.pk)
    return FileEntry.objects.filter(still_there, dataset_id=version.dataset_id, added_in_id__lte=version.pk)


def require_not_erased(version: DatasetVersion) -> None:
    """For a list of its files that came out short: break the answer off, unless a draft has merely lost some."""
    if not version.is_draft or not Dataset.objects.filter(pk=version.dataset_id, versions=version.pk).exists():
        raise Unavailable("The dataset or its draft was erased while its files were being read.")


def files_changed(draft: DatasetVersion) -> bool:
    """Whether the draft adds or removes a file. Renaming or describing one is no such change."""
    reopened = FileEntry.objects.filter(added_in=draft).values("file_id")
    removed = FileEntry.objects.filter(removed_in=draft).exclude(file_id__in=reopened)
    return draft.new_files.exists() or removed.exists()


def under_embargo() -> Q:
    """The entries whose file's embargo has not ended."""
    return Q(file__embargo_until__gt=timezone.now().date())


def last_embargo_end(dataset: Dataset) -> date | None:
    ends = dataset.files.filter(embargo_until__isnull=False).order_by("-embargo_until")
    return ends.values_list("embargo_until", flat=True).first()


def open_entry(dataset: Dataset, file_id: int) -> FileEntry:
    """The file's entry in the locked dataset's newest version."""
    return open_entries(dataset, [file_id])[0]


def open_entries(dataset: Dataset, file_ids: Sequence[int]) -> list[FileEntry]:
    """Like `open_entry` for each, in one query. A file that is named again counts as gone."""
    entries = FileEntry.objects.select_related("file").filter(file_id__in=file_ids, removed_in=None)
    found = {entry.file_id: entry for entry in entries if entry.dataset_id == dataset.pk}
    try:
        return [found.pop(file_id) for file_id in file_ids]
    except KeyError as error:
        problem = f"File {error} is not in the dataset's latest version. It may have been replaced or deleted."
        raise Invalid(problem) from None


def own_entry(draft: DatasetVersion, entry: FileEntry) -> FileEntry:
    """An entry that belongs to the draft alone, to be changed and saved: this one, or a copy that succeeds it."""
    if entry.added_in_id == draft.pk:
        entry.revision += 1
    else:
        FileEntry.objects.filter(pk=entry.pk).update(removed_in=draft)
        entry.pk, entry.added_in, entry.revision, entry._state.adding = None, draft, 1, True
    entry.updated_at = max(timezone.now(), next_second(entry.updated_at))  # clients see times to the second
    return entry


def remove_entry(draft: DatasetVersion, entry: FileEntry) -> None:
    """Take the file out of the draft. One that no other version holds is erased."""
    remove_entries(draft, [entry])


def remove_entries(draft: DatasetVersion, entries: Sequence[FileEntry]) -> None:
    """Like `remove_entry` for each, in few queries."""
    unreleased = {entry.file_id for entry in entries if entry.file.first_version_id == draft.pk}
    kept = [entry for entry in entries if entry.file_id not in unreleased]
    if unreleased:
        erase_files(DataFile.objects.filter(pk__in=unreleased))
    if reopened := [entry.pk for entry in kept if entry.added_in_id == draft.pk]:
        FileEntry.objects.filter(pk__in=reopened).delete()
    if released := [entry.pk for entry in kept if entry.added_in_id != draft.pk]:
        FileEntry.objects.filter(pk__in=released).update(removed_in=draft)
    draft.file_count -= len(entries)


def undo_draft_changes(draft: DatasetVersion) -> None:
    erase_files(draft.new_files.all())
    FileEntry.objects.filter(added_in=draft).delete()
    FileEntry.objects.filter(removed_in=draft).update(removed_in=None)


def erase_files(files: QuerySet[DataFile]) -> None:
    """Delete the rows, and the bytes once that is committed."""
    while batch := list(files.values_list("pk", "storage_key", "table__tab_key")[:ERASE_BATCH]):
        lock_for_deletion(ids := [pk for pk, *_ in batch])
        DataFile.objects.filter(pk__in=ids).delete()
        erase_on_commit(key for _, *keys in batch for key in keys)
