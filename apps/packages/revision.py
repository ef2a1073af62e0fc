"""One write to a package: any number of changes to its draft, and then the release or withdrawal that they call for."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db import IntegrityError, transaction

from apps.core.errors import InvalidFields, Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.core.text import as_uuid
from apps.datasets.drafts import lock_for_edit, open_draft
from apps.datasets.models import PARTICULARS, Dataset, DatasetVersion, Standing
from apps.datasets.services.editing import finish_edit, write_metadata
from apps.datasets.services.moving import move_dataset
from apps.datasets.services.publishing import publish_dataset, withdraw_dataset
from apps.dataverses.models import Dataverse
from apps.dataverses.trash import locked_to_receive
from apps.files.repositories import existing_entries
from apps.metadatablocks.validator import NOT_APPLICABLE, Document, Submission
from apps.packages.fields import (
    ALL_MAPPED,
    Fallbacks,
    PackageFields,
    mapped_fields,
    package_fields,
    revised_metadata,
    write_license,
)
from apps.packages.repositories import is_private, packages_by_id, shown_version, with_versions
from apps.packages.resource_changes import ResourceChanges
from apps.packages.resources import ResourceDetails
from apps.roles.permissions import Permission
from apps.roles.rule import require

DEFAULTS = {"type": "dataset"}
DRAFT_WAITING = (
    "This package has a draft that was made through the Native API, and this write would publish it unreviewed. "
    "Publish or delete that draft first."
)
# Each takes the fields that are wanted and those that are held, and gives the fields to write or raises. This is for
# the layers above, which this one cannot import: apps/search/apps.py adds the check of tags against vocabularies.
FIELD_CHECKS: list[Callable[[PackageFields, PackageFields], PackageFields]] = []


@dataclass
class Revision:
    """Set `private` and `standing` to what they are to be."""

    principal: Principal
    dataset: Dataset  # locked, and as it was before
    private: bool
    standing: str
    changed: bool = field(default=False, init=False)
    written: Dataset = field(init=False)  # set when the revision ends: as it left it, for an answer after the commit

    def rename(self, name: str) -> None:
        if name == self.dataset.slug:
            return
        if self.dataset.released_id:  # the new name is on show at once, with no draft to review
            require(self.principal, Permission.PUBLISH_DATASET, on=self.dataset)
        check_name(name)
        try:
            Dataset.objects.filter(pk=self.dataset.pk).update(slug=name)
        except IntegrityError:
            raise InvalidFields({"name": ["That URL is already in use."]}) from None
        self.dataset.slug = name
        record_event(self.principal, Verb.UPDATED, self.dataset, name=name)

    def describe(self, wanted: PackageFields, *, anew: bool = False) -> None:
        """Replace all of its fields. `anew` also writes the citation fields of those that seem unchanged."""
        held = DEFAULTS | package_fields(shown_version(self.dataset))
        wanted = wanted | {
            name: wanted.get(name) or said for name, said in (DEFAULTS | {"title": self.dataset.slug}).items()
        }
        for check in FIELD_CHECKS:
            wanted = check(wanted, held)
        changed = {name for name in {*held, *wanted} if _differs(held.get(name), wanted.get(name))}
        if not changed and not anew:
            return
        changed, draft = changed | ALL_MAPPED if anew else changed, self._draft()
        metadata = revised_metadata(draft.metadata, wanted, changed, self._fallbacks())
        write_metadata(draft, Submission(metadata), within=self.dataset)
        if "license_id" in changed:
            write_license(draft, wanted.get("license_id"))
        draft.extras = draft.extras | {"written": wanted, "basis": mapped_fields(draft)}
        finish_edit(self.principal, self.dataset, draft)

    def particularize(self, particulars: Mapping[str, Any], citation: Document) -> None:
        """Replace its particulars, and those citation fields that none of a package's fields stands for."""
        held = shown_version(self.dataset)
        citation = {name: value for name, value in citation.items() if value != held.metadata.get(name)}
        if citation or particulars != held.extras.get(PARTICULARS, {}):
            draft = self._draft()
            write_metadata(draft, Submission(draft.metadata | citation), within=self.dataset)
            draft.extras = draft.extras | {PARTICULARS: particulars}
            finish_edit(self.principal, self.dataset, draft)

    def move_to(self, owner: Dataverse) -> None:
        if owner.pk != self.dataset.parent_id:
            move_dataset(self.principal, self.dataset, owner)
            self.dataset.place_under(owner)

    def put_resources(self, wanted: Sequence[ResourceDetails]) -> list[UUID]:
        """Add each, or replace the fields of the one with its id. Returns their ids."""
        return self._resources().put(wanted)

    def add_resource(self, details: ResourceDetails) -> UUID:
        if details.id and existing_entries().filter(resource_id=details.id, removed_in=None).exists():
            raise InvalidFields({"id": ["Resource id already exists."]})
        return self.put_resources([details])[0]

    def set_resources(self, wanted: Sequence[ResourceDetails]) -> None:
        """These and no others, in this order."""
        changes = self._resources()
        changes.keep_only({details.id for details in wanted})
        changes.put_first(changes.put(wanted))

    def remove_resource(self, resource_id: UUID) -> None:
        self._resources().remove(resource_id)

    def put_first(self, resource_ids: Sequence[UUID]) -> None:
        self._resources().put_first(resource_ids)

    def conclude(self) -> None:
        dataset, public = self.dataset, not self.private and self.standing == Standing.ACTIVE
        if public:
            if self.changed or not dataset.released_id:
                self._draft()
                publish_dataset(self.principal, dataset, bump=None)
            return
        if self.standing != dataset.standing or (
            self.standing != Standing.ACTIVE and self.private != self._was_private
        ):
            self._shelve()
        if dataset.released_id:
            withdraw_dataset(
                self.principal, dataset, reason="Deleted." if self.standing == Standing.DELETED else "Made private."
            )

    def _shelve(self) -> None:
        if Standing.DELETED in (self.standing, self.dataset.standing):
            require(self.principal, Permission.DELETE_DATASET_DRAFT, on=self.dataset)
        if self.dataset.standing == Standing.DELETED != self.standing:
            locked_to_receive(self._owner())
        draft = self._draft(publishing=False)
        # With a draft waiting it is to come back private, or restoring it would publish that draft.
        draft.extras = draft.extras | {"private": self.private or self._draft_waits}
        Dataset.objects.filter(pk=self.dataset.pk).update(standing=self.standing)
        finish_edit(self.principal, self.dataset, draft, standing=self.standing)

    @property
    def _draft_waits(self) -> bool:
        return bool(self.dataset.released_id and self.dataset.draft_id)

    @property
    def _was_private(self) -> bool:
        return is_private(self.dataset, shown_version(self.dataset))

    def _draft(self, *, publishing: bool = True) -> DatasetVersion:
        """Read anew each time, because the use cases that this calls save their own copies."""
        if publishing and self._draft_waits:
            raise Refused(DRAFT_WAITING)
        self.changed = True
        return open_draft(with_versions().get(pk=self.dataset.pk))

    def _resources(self) -> ResourceChanges:
        return ResourceChanges(self.principal, self.dataset, self._draft)

    def _owner(self) -> Dataverse:
        return Dataverse.objects.get(pk=self.dataset.parent_id or 0)

    def _fallbacks(self) -> Fallbacks:
        owner, creator = self._owner(), self.dataset.creator
        return Fallbacks(
            title=self.dataset.slug,
            author=creator.display_name if creator else NOT_APPLICABLE,
            affiliation=creator.affiliation if creator else "",
            contact_email=next(iter(owner.contacts), ""),
        )


@contextmanager
def revising(principal: Principal, dataset: Dataset) -> Iterator[Revision]:
    """All or nothing, under the dataset's lock. A public package that changes gets one new version."""
    with transaction.atomic():
        require(principal, Permission.EDIT_DATASET, on=dataset)
        dataset = lock_for_edit(principal, dataset)
        revision = Revision(principal, dataset, is_private(dataset, shown_version(dataset)), dataset.standing)
        yield revision
        revision.conclude()
        revision.written = packages_by_id([dataset.pk])[0]


def check_name(name: str) -> None:
    """CKAN's rule for the names in addresses."""
    if not 2 <= len(name) <= 100:
        raise InvalidFields({"name": ["Must be from 2 to 100 characters long"]})
    if not re.fullmatch(r"[a-z0-9_-]+", name):
        raise InvalidFields(
            {"name": ["Must be purely lowercase alphanumeric (ascii) characters and these symbols: -_"]}
        )
    if as_uuid(name):
        raise InvalidFields({"name": ["That name cannot be used: it would be taken for an id"]})


def _differs(held: object, wanted: object) -> bool:
    return held != wanted and not (held in (None, []) and wanted in (None, []))
