"""Reads of datasets and versions. `find_dataset` serves use cases, which authorize; the rest serve readers."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.db.models import OuterRef, QuerySet, Subquery

from apps.core.errors import Invalid, NotFound, quoted
from apps.core.paging import read_in_batches
from apps.core.prepared import prepared_lookup
from apps.core.principal import Principal, require_superuser
from apps.core.site_settings import EXCLUDE_EMAIL
from apps.datasets.models import Dataset, DatasetLock, DatasetVersion, State
from apps.datasets.pids import Pid
from apps.roles.permissions import Permission
from apps.roles.rule import children_holding, permissions_of, require
from apps.tree.models import Node

DRAFT, LATEST, LATEST_PUBLISHED = ":draft", ":latest", ":latest-published"
NUMBER = re.compile(r"([0-9]{1,9})(?:\.([0-9]{1,9}))?")


def reference_to(version: DatasetVersion) -> str:
    """What `DatasetAccess.version` finds it by."""
    return DRAFT if version.is_draft else version.number


def find_dataset(reference: int | Pid) -> Dataset:
    if found := _with_pid(reference.key) if isinstance(reference, Pid) else datasets_by_id([reference]):
        return found[0]
    raise NotFound(f"Dataset with {'Persistent ID' if isinstance(reference, Pid) else 'ID'} {reference} not found.")


@prepared_lookup
def datasets_by_id(ids: Collection[int]) -> QuerySet[Dataset]:
    """With their drafts and newest releases."""
    return Dataset.objects.select_related("draft", "released").filter(pk__in=ids)


@prepared_lookup
def _with_pid(key: str) -> QuerySet[Dataset]:
    return Dataset.objects.select_related("draft", "released").filter(pid_key=key)


@dataclass(frozen=True)
class DatasetAccess:
    """A dataset as one principal may see it. Permissions are looked up only when the answer depends on them."""

    principal: Principal
    dataset: Dataset

    @cached_property
    def permissions(self) -> Permission:
        return permissions_of(self.principal, self.dataset)

    @property
    def sees_drafts(self) -> bool:
        return Permission.VIEW_UNPUBLISHED_DATASET in self.permissions

    @property
    def sees_withdrawn(self) -> bool:
        """A private URL opens the draft alone."""
        return self.principal.preview_of is None and self.sees_drafts

    @property
    def sees_emails(self) -> bool:
        return not EXCLUDE_EMAIL() or Permission.EDIT_DATASET in self.permissions

    def latest(self) -> DatasetVersion | None:
        return self.dataset.draft if self.dataset.draft and self.sees_drafts else self.dataset.released

    def sees_content(self, version: DatasetVersion) -> bool:
        """Of a deaccessioned version, the public gets the citation and the reason only."""
        return version.state != State.DEACCESSIONED or self.sees_withdrawn

    def version(self, reference: str, *, deaccessioned: bool = False) -> DatasetVersion:
        """By `:draft`, `:latest`, `:latest-published`, `x.y` or `x`. A deaccessioned one only on request."""
        states = [State.RELEASED, State.DEACCESSIONED] if deaccessioned else [State.RELEASED]
        if reference == DRAFT:
            if not self.sees_drafts:
                raise self.principal.denied()
            found = self.dataset.draft
        elif reference == LATEST and self.dataset.draft and self.sees_drafts:
            found = self.dataset.draft
        elif reference in (LATEST, LATEST_PUBLISHED):
            found = self._newest(state__in=states) if deaccessioned else self.dataset.released
        elif number := NUMBER.fullmatch(reference):
            found = self._newest(state__in=states, major=int(number[1]), minor=int(number[2] or 0))
        else:
            raise Invalid(
                f"Illegal version identifier {quoted(reference)}. Use {DRAFT}, {LATEST}, {LATEST_PUBLISHED}, x.y or x."
            )
        if found is None:
            raise NotFound(f"Dataset version {reference} of dataset {self.dataset.pk} not found")
        return found

    def versions(self) -> QuerySet[DatasetVersion]:
        """Newest first."""
        versions = self.dataset.versions.order_by("-pk")
        if self.sees_withdrawn:
            return versions
        return versions.filter(state__in=[State.RELEASED, State.DRAFT] if self.sees_drafts else [State.RELEASED])

    def locks(self) -> QuerySet[DatasetLock]:
        """They tell of work on a draft, and by whom, so the public sees none."""
        return self.dataset.locks.order_by("pk") if self.sees_drafts else DatasetLock.objects.none()

    def _newest(self, **matching: object) -> DatasetVersion | None:
        return self.dataset.versions.filter(**matching).order_by("-pk").first()


@dataclass(frozen=True)
class ListedDataset:
    pid: Pid
    title: str
    updated_at: datetime


def deposits_in(principal: Principal, dataverse: Node) -> Iterator[ListedDataset]:
    """For a depositor: the dataverse's datasets whose drafts they may see, each by its newest version."""
    require(principal, Permission.ADD_DATASET, on=dataverse)
    newest = DatasetVersion.objects.filter(dataset=OuterRef("pk")).order_by("-pk")[:1]
    rows = (
        Dataset.objects.filter(pk__in=children_holding(principal, Permission.VIEW_UNPUBLISHED_DATASET, dataverse))
        .annotate(title=Subquery(newest.values("title")), updated_at=Subquery(newest.values("updated_at")))
        .order_by("pk")
    )
    listed = read_in_batches(rows, "title", "updated_at", "protocol", "authority", "identifier")
    return (ListedDataset(Pid(*pid), title, updated_at) for title, updated_at, *pid in listed)


def all_locks(principal: Principal) -> QuerySet[DatasetLock]:
    require_superuser(principal)
    return DatasetLock.objects.select_related("dataset").order_by("pk")


def access_dataset(principal: Principal, reference: int | Pid) -> DatasetAccess:
    access = DatasetAccess(principal, find_dataset(reference))
    if not access.dataset.is_published and not access.sees_drafts:
        raise principal.denied()
    return access
