"""What every write to a dataset goes through: its lock, and its one draft."""

from django.db.models import F
from django.utils import timezone

from apps.core.errors import NotFound
from apps.datasets.models import Dataset, DatasetVersion

CARRIED_FORWARD = ("title", "metadata", "license_id", "terms", "file_access_request", "file_count")


def lock_dataset(dataset: Dataset) -> Dataset:
    """A fresh copy, which nobody else can change until the transaction ends. Its cached exports are outdated."""
    if not Dataset.objects.filter(pk=dataset.pk).update(revision=F("revision") + 1):
        raise NotFound(f"Dataset with ID {dataset.pk} not found.")
    return Dataset.objects.select_related("draft", "released").get(pk=dataset.pk)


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


def save_draft(draft: DatasetVersion, *, releasing: bool = False) -> None:
    draft.revision += 1
    draft.updated_at = timezone.now()
    draft.released_at = draft.updated_at if releasing else None
    draft.save()
