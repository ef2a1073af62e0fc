"""What every write to a dataset goes through: its lock, and its one draft."""

from datetime import datetime, timedelta

from django.db.models import F, QuerySet
from django.utils import timezone

from apps.core.errors import Invalid, NotFound, Refused
from apps.core.prepared import prepared
from apps.core.principal import Principal
from apps.datasets.models import Dataset, DatasetLock, DatasetVersion, LockType
from apps.datasets.repositories import find_dataset
from apps.roles.permissions import Permission
from apps.roles.rule import permissions_of

CARRIED_FORWARD = (
    "title",
    "metadata",
    "license_id",
    "terms",
    "extras",
    "file_access_request",
    "file_count",
    "updated_at",
)


def lock_dataset(dataset: Dataset) -> Dataset:
    """A fresh copy, which nobody else can change until the transaction ends. Its cached exports are outdated."""
    if not Dataset.objects.filter(pk=dataset.pk).update(revision=F("revision") + 1):
        raise NotFound(f"Dataset with ID {dataset.pk} not found.")
    return find_dataset(dataset.pk)


def is_first_lock_since(read: Dataset, locked: Dataset) -> bool:
    """Whether nobody has written to the dataset between reading one copy and getting the other from `lock_dataset`."""
    return locked.revision == read.revision + 1


def lock_for_edit(principal: Principal, dataset: Dataset, *, seen_at: datetime | None = None) -> Dataset:
    """Like `lock_dataset`, unless a lasting lock forbids edits or the dataset has changed since `seen_at`."""
    dataset = lock_dataset(dataset)
    for lock in _locks_on(dataset.pk):
        if forbids_edits(lock, permissions_of(principal, dataset)):
            raise Refused(f"Dataset cannot be edited due to {lock} dataset lock.")
    if seen_at:
        require_current(dataset, seen_at)
    return dataset


def forbids_edits(lock: DatasetLock, held: Permission) -> bool:
    return lock.type != LockType.IN_REVIEW or Permission.PUBLISH_DATASET not in held


def require_current(dataset: Dataset, seen_at: datetime) -> None:
    updated_at = newest_version(dataset).updated_at
    if not same_second(updated_at, seen_at):
        raise Invalid(
            f"Internal version timestamp {seen_at:%Y-%m-%dT%H:%M:%SZ} is outdated: the dataset's is "
            f"{updated_at:%Y-%m-%dT%H:%M:%SZ}. Fetch it again, and redo the change."
        )


def same_second(one: datetime, other: datetime) -> bool:
    return one.replace(microsecond=0) == other.replace(microsecond=0)


def next_second(moment: datetime) -> datetime:
    return moment.replace(microsecond=0) + timedelta(seconds=1)


def newest_version(dataset: Dataset) -> DatasetVersion:
    return dataset.draft or dataset.versions.latest("pk")


def open_draft(dataset: Dataset) -> DatasetVersion:
    """The locked dataset's draft, begun from its newest version if need be. No file's row is touched."""
    if dataset.draft is None:
        base = newest_version(dataset)
        carried = {name: getattr(base, name) for name in CARRIED_FORWARD}
        dataset.draft = DatasetVersion.objects.create(dataset=dataset, **carried)
        dataset.save(update_fields=["draft"])
    return dataset.draft


def save_draft(draft: DatasetVersion, *, overwritable: bool = False) -> None:
    """`overwritable` marks a change that a client with an older copy could undo unawares.

    Clients see times to the second, so such a change always moves the time on to another second.
    """
    earliest = next_second(draft.updated_at) if overwritable else draft.updated_at
    draft.revision += 1
    draft.updated_at = max(timezone.now(), earliest)
    draft.save()


@prepared
def _locks_on(dataset_id: int) -> QuerySet[DatasetLock]:
    return DatasetLock.objects.filter(dataset_id=dataset_id)
