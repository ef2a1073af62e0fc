"""Use cases that delete what was never published."""

from django.db import transaction

from apps.core.errors import NotFound, Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.datasets.drafts import lock_dataset
from apps.datasets.models import Dataset
from apps.datasets.services.previews import end_preview
from apps.files.entries import erase_files, undo_draft_changes
from apps.files.models import DataFile
from apps.roles.permissions import Permission
from apps.roles.rule import require


@transaction.atomic
def delete_dataset(principal: Principal, dataset: Dataset) -> None:
    require(principal, Permission.DELETE_DATASET_DRAFT, on=dataset)
    dataset = lock_dataset(dataset)
    if dataset.is_published:
        raise Refused("This is a published dataset, which cannot be deleted. Its draft can be, at versions/:draft.")
    _erase(principal, dataset)


@transaction.atomic
def delete_draft(principal: Principal, dataset: Dataset) -> None:
    """Go back to the last release. A dataset that has none is deleted whole, as in Dataverse."""
    require(principal, Permission.DELETE_DATASET_DRAFT, on=dataset)
    dataset = lock_dataset(dataset)
    if dataset.draft is None:
        raise NotFound(f"Dataset {dataset.pk} has no draft version to delete.")
    if not dataset.is_published:
        _erase(principal, dataset)
        return
    end_preview(principal, dataset)
    undo_draft_changes(dataset.draft)
    dataset.draft.delete()
    record_event(principal, Verb.DRAFT_DELETED, dataset)


def _erase(principal: Principal, dataset: Dataset) -> None:
    record_event(principal, Verb.DELETED, dataset)
    erase_files(DataFile.objects.filter(parent_id=dataset.pk))
    dataset.delete()
