"""Use cases that hand a draft to curators and back, and that lock and unlock a dataset."""

from django.db import transaction

from apps.core.errors import Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.datasets.drafts import lock_dataset
from apps.datasets.models import Dataset, DatasetVersion, LockType
from apps.roles.permissions import Permission
from apps.roles.rule import require


@transaction.atomic
def submit_for_review(principal: Principal, dataset: Dataset) -> None:
    """Until it is published or returned, only those who may publish the draft can change it."""
    require(principal, Permission.EDIT_DATASET, on=dataset)
    dataset = lock_dataset(dataset)
    if dataset.draft_id is None:
        raise Refused("Latest version of dataset is already released. Only draft versions can be submitted for review.")
    if not dataset.locks.get_or_create(type=LockType.IN_REVIEW, defaults={"holder": principal.identifier})[1]:
        raise Refused("You cannot submit this dataset for review because it is already in review.")
    DatasetVersion.objects.filter(pk=dataset.draft_id).update(return_reason="")
    record_event(principal, Verb.SUBMITTED, dataset)


@transaction.atomic
def return_to_author(principal: Principal, dataset: Dataset, *, reason: str) -> None:
    require(principal, Permission.PUBLISH_DATASET, on=dataset)
    dataset = lock_dataset(dataset)
    if not dataset.locks.filter(type=LockType.IN_REVIEW).delete()[0]:
        raise Refused("This dataset cannot be returned to the author(s) because it is not in review.")
    DatasetVersion.objects.filter(pk=dataset.draft_id or 0).update(return_reason=reason)
    record_event(principal, Verb.RETURNED, dataset, reason=reason)


@transaction.atomic
def add_lock(principal: Principal, dataset: Dataset, lock_type: LockType) -> None:
    require_superuser(principal)
    if not lock_dataset(dataset).locks.get_or_create(type=lock_type, defaults={"holder": principal.identifier})[1]:
        raise Refused(f"dataset already locked with lock type {lock_type.value}")
    record_event(principal, Verb.LOCKED, dataset, type=lock_type.value)


@transaction.atomic
def remove_locks(principal: Principal, dataset: Dataset, lock_type: LockType | None) -> int:
    """Those of one type, or all. Returns how many there were."""
    require_superuser(principal)
    locks = lock_dataset(dataset).locks.all()
    removed = (locks.filter(type=lock_type) if lock_type else locks).delete()[0]
    if removed:
        record_event(principal, Verb.UNLOCKED, dataset, type=lock_type and lock_type.value)
    return removed
