"""Changes to a package's resources, within a revision. Only the entries that change are touched."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from uuid import UUID, uuid4

from django.db import transaction
from django.db.models import QuerySet

from apps.core.errors import InvalidFields, NotFound
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.datasets.drafts import save_draft
from apps.datasets.models import Dataset, DatasetVersion
from apps.files.addresses import with_files
from apps.files.details import FileDetails
from apps.files.entries import own_entry
from apps.files.models import FileEntry
from apps.files.repositories import existing_entries
from apps.files.services.adding import Deposit, register_deposits
from apps.files.services.editing import delete_files
from apps.files.storage import discard
from apps.packages.repositories import RESOURCE_ORDER
from apps.packages.resources import (
    OF_THE_BYTES,
    ResourceDetails,
    ResourceFields,
    Upload,
    download_folder,
    link_to,
    mapped_fields,
    resource_fields,
    resource_record,
)


@dataclass(frozen=True)
class ResourceChanges:
    principal: Principal
    dataset: Dataset
    draft: Callable[[], DatasetVersion]  # opens it, so it is called only for a real change

    def put(self, wanted: Sequence[ResourceDetails]) -> list[UUID]:
        ids = [details.id or uuid4() for details in wanted]
        taken = existing_entries().filter(resource_id__in=ids).exclude(dataset=self.dataset)
        if len(set(ids)) < len(ids) or taken.exists():
            raise InvalidFields({"resources": ["Resource id already exists."]})
        held = self._current_among(ids)
        deposits, described = [], {}
        for resource_id, details in zip(ids, wanted, strict=True):
            entry = held.get(resource_id)
            if entry and not details.fields and not details.upload:
                continue  # an id alone leaves the resource as it is
            before = resource_fields(self.dataset, resource_record(entry)) if entry else {}
            fields = details.fields or before
            if content := _new_content(self.dataset, entry, fields, details.upload):
                # What merely came back from a read describes the old bytes.
                fields = {
                    name: value
                    for name, value in fields.items()
                    if name not in OF_THE_BYTES or value != before.get(name)
                }
                deposit = FileDetails(label=content.name, resource_id=resource_id)
                deposits.append(Deposit(content.stored, deposit, entry.file_id if entry else None))
            elif entry:  # these follow from the file, whatever a client says
                given = ("url",) if entry.file.is_link else ("url", "url_type", "size")
                fields = fields | {name: before[name] for name in given}
            if content or _stated(fields) != _stated(before):
                described[resource_id] = {name: before[name] for name in ("created",) if name in before} | fields
        if deposits:
            self.draft()
            register_deposits(self.principal, self.dataset, deposits)
        self._edit(described, lambda entry: _describe(entry, described[entry.resource_id]))
        return ids

    def keep_only(self, resource_ids: Collection[UUID | None]) -> None:
        held = self._current().values_list("resource_id", "file_id")
        self._delete([file_id for resource_id, file_id in held if resource_id not in resource_ids])

    def remove(self, resource_id: UUID) -> None:
        if not self._delete([entry.file_id for entry in self._current_among([resource_id]).values()]):
            raise NotFound("Resource was not found.")

    def put_first(self, resource_ids: Sequence[UUID]) -> None:
        """Only the entries that are named change, and only if the order does."""
        if len(set(resource_ids)) < len(resource_ids):
            raise InvalidFields({"order": ["Must supply unique resource_ids"]})
        named = self._current_among(resource_ids)
        if unknown := [one for one in resource_ids if one not in named]:
            raise InvalidFields({"order": [f"resource_id {unknown[0]} can not be found"]})
        in_order = self._current().order_by(*RESOURCE_ORDER).values_list("resource_id", "position")
        first = dict(in_order[: len(resource_ids)])
        if list(first) == list(resource_ids):
            return
        positions: Sequence[int] = list(first.values())
        if first.keys() != named.keys() or len(set(positions)) < len(positions):
            below = min(positions[0], 0)  # they go in front of the others. Position 0 would mean that it has none.
            positions = range(below - len(positions), below)
        moved = {one: at for one, at in zip(resource_ids, positions, strict=True) if named[one].position != at}
        self._edit(moved, lambda entry: setattr(entry, "position", moved[entry.resource_id]))

    def _current(self) -> QuerySet[FileEntry]:
        return FileEntry.objects.filter(dataset=self.dataset, removed_in=None)

    def _current_among(self, resource_ids: Collection[UUID]) -> dict[UUID, FileEntry]:
        # By their ids alone, or the planner may walk all of the dataset's entries.
        entries = with_files(FileEntry.objects.filter(resource_id__in=list(resource_ids), removed_in=None))
        return {entry.resource_id: entry for entry in entries if entry.dataset_id == self.dataset.pk}

    def _delete(self, file_ids: list[int]) -> bool:
        if file_ids:
            self.draft()
            delete_files(self.principal, self.dataset, file_ids)
        return bool(file_ids)

    def _edit(self, resource_ids: Collection[UUID], change: Callable[[FileEntry], None]) -> None:
        if not resource_ids:
            return
        draft, entries = self.draft(), self._current_among(resource_ids).values()
        for entry in entries:
            change(own_entry(draft, entry))
            entry.save()
        save_draft(draft)
        record_event(self.principal, Verb.FILE_UPDATED, self.dataset, files=[entry.file_id for entry in entries])


def _new_content(
    dataset: Dataset, entry: FileEntry | None, fields: ResourceFields, upload: Upload | None
) -> Upload | None:
    """The upload or link that is to take the place of the entry's file, if any."""
    if upload:
        if entry and (entry.file.md5, entry.file.size) == (upload.stored.md5, upload.stored.size):
            transaction.on_commit(partial(discard, [upload.stored.key]))
            return None
        return upload
    url = fields.get("url") or ""
    if entry and url.startswith(download_folder(dataset, entry.resource_id)):
        return None
    if entry and entry.file.is_link and url == entry.file.url:
        return None
    # Clients also send an upload's address back as its file name, or not at all.
    if entry and not entry.file.is_link and (url in ("", entry.label) or fields.get("url_type") == "upload"):
        return None
    return link_to(url, fields.get("name"))


def _stated(fields: ResourceFields) -> ResourceFields:
    return {name: value for name, value in fields.items() if value is not None}


def _describe(entry: FileEntry, fields: ResourceFields) -> None:
    entry.description = fields.get("description") or ""
    entry.extras = {"written": fields, "basis": mapped_fields(entry), "md5": entry.file.md5}
