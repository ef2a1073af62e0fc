"""Hidden datasets, which hold rows that no door shows while they are written or erased in batches.

`Dataset.objects` skips one. It is outside the tree, as its own parent, and has no grant, release, name or PID, so no
query that starts elsewhere reaches it either. Its path tells whether it is being built, or is discarded.
"""

import time
from collections.abc import Collection, Iterator
from uuid import uuid4

from django.db import transaction
from django.db.models import CASCADE, F, ForeignObjectRel, Model, Q, QuerySet

from apps.core import batches
from apps.core.batches import LongJob, long_job
from apps.core.disk import make_room_to_delete
from apps.datasets.models import HIDDEN, Dataset, DatasetVersion, State
from apps.files.entries import erase_files, undo_draft_changes
from apps.files.models import DataFile, FileEntry
from apps.roles.models import Assignment
from apps.tree.locking import lock_for_deletion
from apps.tree.models import Kind, Node

DISCARDED_PATH, UNFINISHED_PATH = "/0/", "/-1/"
REQUEST_SECONDS, CHORE_SECONDS = 1, 5
BATCH_SECONDS = 0.2
# What there can be too much of to delete in one transaction. All else that refers to a dataset goes when it is hidden.
ERASED_LATER = {"datasets.DatasetVersion", "files.FileEntry", "files.DownloadCount", "tabular.DataTable"}


def create_hidden_dataset() -> Dataset:
    """Makes one with no version. It stays until it is given a standing, a name and a place, or is discarded."""
    root_id = Node.objects.filter(parent=None).values_list("pk", flat=True).get()
    dataset = Dataset.including_hidden.create(kind=Kind.DATASET, parent_id=root_id, **_hidden_names())
    dataset.parent_id, dataset.path = dataset.pk, UNFINISHED_PATH
    dataset.save(update_fields=["parent", "path"])
    return dataset


def discard_dataset(dataset: Dataset) -> None:
    """Deletes a locked or hidden dataset with all that it holds. A large one is hidden now, and erased afterwards."""
    files, entries = DataFile.objects.filter(owner_id=dataset.pk), FileEntry.objects.filter(dataset_id=dataset.pk)
    if _are_few(files, entries):
        _delete_whole(dataset)
        return
    lock_for_deletion([dataset.pk])
    _delete_attachments(Dataset, [dataset.pk])
    _delete_file_attachments(files)
    Dataset.including_hidden.filter(pk=dataset.pk).update(
        draft=None, released=None, citation_date_field="", **_hidden_names()
    )
    Node.objects.filter(pk=dataset.pk).update(uuid=uuid4(), published_at=None, creator=None)
    _erase_later(dataset)


def discard_draft(draft: DatasetVersion) -> None:
    """Deletes the draft of a locked dataset that has other versions, and undoes what it did to the files.

    A large one is handed to a hidden dataset. Its entries end where they began, so no version holds them.
    """
    files, entries = draft.new_files.all(), FileEntry.objects.filter(added_in=draft)
    if _are_few(files, entries):
        undo_draft_changes(draft)
        draft.delete()
        return
    entries.update(removed_in=draft)
    FileEntry.objects.filter(removed_in=draft).exclude(added_in=draft).update(removed_in=None)
    embargoed = DataFile.objects.filter(owner_id=draft.dataset_id, embargo_until__isnull=False, first_version=draft)
    embargoed.update(embargo_until=None)
    _delete_attachments(DatasetVersion, [draft.pk])
    _delete_file_attachments(files)
    Dataset.objects.filter(pk=draft.dataset_id).update(draft=None)
    holder = create_hidden_dataset()
    DatasetVersion.objects.filter(pk=draft.pk).update(dataset=holder)
    _erase_later(holder)


def discarded_datasets() -> QuerySet[Dataset]:
    """Those whose rows have yet to be erased."""
    return Dataset.including_hidden.filter(path=DISCARDED_PATH)


def discarded_files() -> QuerySet[Node, int]:
    """The ids of the files of discarded datasets, for a query that reaches files by no dataset."""
    return Node.objects.filter(parent__path=DISCARDED_PATH, kind=Kind.FILE).values_list("pk", flat=True)


def erase_discarded(seconds: float = CHORE_SECONDS) -> None:
    """Erases discarded datasets for about so long, oldest first. With nothing to do, it only reads."""
    if datasets := list(discarded_datasets().order_by("pk")[:100]):
        _erase(datasets, seconds)


def _hidden_names() -> dict[str, str]:
    name = f"!{uuid4().hex}"  # which no client can give a dataset
    return {"standing": HIDDEN, "slug": name, "pid_key": name, "protocol": "", "authority": "", "identifier": ""}


def _few() -> int:
    return max(batches.ROWS // 10, 1)


def _are_few(files: QuerySet[DataFile], entries: QuerySet[FileEntry]) -> bool:
    return not (files[_few() :].exists() or entries[batches.ROWS :].exists())


def _delete_whole(dataset: Dataset) -> None:
    erase_files(DataFile.objects.filter(owner_id=dataset.pk))
    lock_for_deletion([dataset.pk])
    if dataset.standing == HIDDEN:  # as its own parent, it would protect itself
        Node.objects.filter(pk=dataset.pk).update(parent=Node.objects.filter(parent=None).values("pk"))
    dataset.delete()


def _delete_attachments(model: type[Model], ids: Collection[int] | QuerySet[Model, int], *, own: bool = False) -> None:
    """Deletes the rows that would go with these. `own` leaves out those that refer to them as mere nodes."""
    for relation in model._meta.get_fields(include_parents=not own, include_hidden=True):
        if isinstance(relation, ForeignObjectRel) and relation.on_delete is CASCADE and not relation.parent_link:
            attached = relation.field.model
            if attached._meta.label not in ERASED_LATER:
                attached._base_manager.filter(**{f"{relation.field.name}__in": ids}).delete()


def _delete_file_attachments(files: QuerySet[DataFile]) -> None:
    ids = files.values_list("pk", flat=True)
    Assignment.objects.filter(node_id__in=ids).delete()
    _delete_attachments(DataFile, ids, own=True)


def _erase_later(dataset: Dataset) -> None:
    """Empties the versions, so that none is listed or keeps a licence or field in use, and begins after the commit."""
    versions = DatasetVersion.objects.filter(dataset_id=dataset.pk)
    versions.filter(state=State.RELEASED).update(state=State.DEACCESSIONED)
    versions.update(title="", metadata={}, extras={}, license=None)
    Node.objects.filter(pk=dataset.pk).update(parent=F("pk"), path=DISCARDED_PATH)

    def begin_erasing() -> None:
        _erase(list(discarded_datasets().filter(pk=dataset.pk)), REQUEST_SECONDS)

    transaction.on_commit(begin_erasing, robust=True)


def _erase(datasets: list[Dataset], seconds: float) -> None:
    until = time.monotonic() + seconds
    with long_job() as job:
        job.follow_write()
        for dataset in datasets:
            for _ in _erase_in_batches(job, dataset):
                if time.monotonic() >= until:
                    return


def _erase_in_batches(job: LongJob, dataset: Dataset) -> Iterator[None]:
    """Yields after each batch. A file may have any number of variables and counts, so the size follows the time."""
    size, finished = _few(), False
    while not finished:
        make_room_to_delete()
        with job.batch():
            began = time.monotonic()
            finished = _erase_some(dataset, size)
            taken = time.monotonic() - began
        size = max(1, min(int(size * BATCH_SECONDS / max(taken, 0.001)), size * 2, job.rows))
        yield


def _erase_some(dataset: Dataset, size: int) -> bool:
    """Returns whether the dataset is gone."""
    # The lock, since a request and the worker may both be at it.
    if not Dataset.including_hidden.filter(pk=dataset.pk).update(revision=F("revision") + 1):
        return True
    versions = DatasetVersion.objects.filter(dataset_id=dataset.pk).values("pk")
    # A discarded draft's files still have their first owner, and an unfinished dataset's may be in no version.
    for held in (Q(owner_id=dataset.pk), Q(first_version__in=versions)):
        if file_ids := list(DataFile.objects.filter(held).values_list("pk", flat=True)[:size]):
            erase_files(DataFile.objects.filter(pk__in=file_ids))
            return False
    if entry_ids := list(FileEntry.objects.filter(added_in__in=versions).values_list("pk", flat=True)[:size]):
        FileEntry.objects.filter(pk__in=entry_ids).delete()
        return False
    _delete_whole(dataset)
    return True
