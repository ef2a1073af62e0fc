"""Use cases that delete a draft or a whole dataset."""

from django.db import transaction

from apps.core.disk import make_room_to_delete
from apps.core.errors import NotFound, NotPermitted, Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.datasets.drafts import lock_dataset, lock_for_edit
from apps.datasets.hiding import discard_dataset, discard_draft
from apps.datasets.models import Dataset
from apps.datasets.services.previews import end_preview
from apps.roles.permissions import Permission
from apps.roles.rule import require


@transaction.atomic
def delete_dataset(principal: Principal, dataset: Dataset) -> None:
    require(principal, Permission.DELETE_DATASET_DRAFT, on=dataset)
    make_room_to_delete()
    dataset = lock_for_edit(principal, dataset)
    if dataset.is_published:
        raise Refused("This is a published dataset, which cannot be deleted. Its draft can be, at versions/:draft.")
    _erase(principal, dataset)


@transaction.atomic
def delete_draft(principal: Principal, dataset: Dataset) -> None:
    """Go back to the last release. A dataset that has none is deleted whole, as in Dataverse."""
    require(principal, Permission.DELETE_DATASET_DRAFT, on=dataset)
    make_room_to_delete()
    dataset = lock_for_edit(principal, dataset)
    if dataset.draft is None:
        raise NotFound(f"Dataset {dataset.pk} has no draft version to delete.")
    if not dataset.is_published:
        _erase(principal, dataset)
        return
    end_preview(principal, dataset)
    discard_draft(dataset.draft)
    dataset.locks.all().delete()
    record_event(principal, Verb.DRAFT_DELETED, dataset)


@transaction.atomic
def destroy_dataset(principal: Principal, dataset: Dataset) -> None:
    """Delete a dataset even if it is published, with all its versions and files. Its PID then leads nowhere."""
    if not principal.is_superuser:
        require(principal, Permission.DELETE_DATASET_DRAFT, on=dataset)
    make_room_to_delete()
    if not principal.is_superuser and lock_for_edit(principal, dataset).is_published:
        raise NotPermitted("Destroy can only be called by superusers.")
    _erase(principal, lock_dataset(dataset))


def _erase(principal: Principal, dataset: Dataset) -> None:
    record_event(principal, Verb.DELETED, dataset)
    discard_dataset(dataset)
