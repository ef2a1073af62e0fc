"""What a principal can do next with a dataset, so that a page offers only what its use case would allow."""

from dataclasses import dataclass
from functools import cached_property

from apps.core.principal import Principal, require_user
from apps.datasets.drafts import forbids_edits, newest_version
from apps.datasets.models import Dataset, DatasetLock, DatasetVersion, LockType
from apps.datasets.repositories import DatasetAccess, find_dataset
from apps.roles.permissions import Permission


@dataclass(frozen=True)
class Steps:
    access: DatasetAccess

    @property
    def dataset(self) -> Dataset:
        return self.access.dataset

    @cached_property
    def version(self) -> DatasetVersion:
        """The one that an edit starts from."""
        return newest_version(self.dataset)

    @cached_property
    def locks(self) -> list[DatasetLock]:
        return list(self.access.locks())

    @property
    def in_review(self) -> bool:
        return any(lock.type == LockType.IN_REVIEW for lock in self.locks)

    @property
    def is_locked(self) -> bool:
        """Against this principal."""
        return any(forbids_edits(lock, self.access.permissions) for lock in self.locks)

    @property
    def can_edit(self) -> bool:
        return self.holds(Permission.EDIT_DATASET) and not self.is_locked

    @property
    def can_submit(self) -> bool:
        """Whoever can publish a draft has no need to submit it."""
        return self.can_edit and self._has_draft and not self.holds(Permission.PUBLISH_DATASET)

    @property
    def can_return(self) -> bool:
        return self.holds(Permission.PUBLISH_DATASET) and self.in_review

    @property
    def can_publish(self) -> bool:
        return self.holds(Permission.PUBLISH_DATASET) and self._has_draft and not self.is_locked

    @property
    def can_delete(self) -> bool:
        return self.holds(Permission.DELETE_DATASET_DRAFT) and self._has_draft and not self.is_locked

    def holds(self, permission: Permission) -> bool:
        signed_in = self.access.principal.user_id is not None
        return signed_in and self.access.sees_drafts and permission in self.access.permissions

    @property
    def _has_draft(self) -> bool:
        return self.dataset.draft_id is not None


def access_steps(principal: Principal, dataset_id: int, permission: Permission) -> Steps:
    """For a page that shows the newest version, and acts on it with this permission."""
    require_user(principal)
    steps = Steps(DatasetAccess(principal, find_dataset(dataset_id)))
    if not steps.holds(permission):
        raise principal.denied()
    return steps
