"""Reads of single files, and the rule for who may have their bytes."""

from dataclasses import dataclass
from functools import cached_property

from apps.core.errors import NotFound, NotPermitted
from apps.core.principal import Principal
from apps.datasets.models import Dataset, State
from apps.files.models import DataFile, FileEntry
from apps.roles.permissions import Permission
from apps.roles.rule import permissions_of


@dataclass(frozen=True)
class FileHistory:
    """A file with all its entries, newest first."""

    file: DataFile
    dataset: Dataset
    entries: list[FileEntry]

    @cached_property
    def published(self) -> FileEntry | None:
        """The entry in the newest released version that holds the file."""
        newest = self.dataset.released_id
        if newest is None:
            return None
        if entry := self._entry_in(newest):
            return entry
        older = self.dataset.versions.filter(state=State.RELEASED).order_by("-pk").values_list("pk", flat=True)
        return next(filter(None, map(self._entry_in, older)), None)

    def _entry_in(self, version_id: int) -> FileEntry | None:
        return next((entry for entry in self.entries if entry.is_in(version_id)), None)


def find_file(file_id: int) -> FileHistory:
    entries = list(FileEntry.objects.filter(file_id=file_id).select_related("file", "dataset").order_by("-pk"))
    if not entries:
        raise NotFound(f"File with ID {file_id} not found.")
    return FileHistory(entries[0].file, entries[0].dataset, entries)


def access_download(principal: Principal, file_id: int) -> FileEntry:
    """The entry to serve the file under. What is published decides, so a draft's restriction waits for release."""
    history = find_file(file_id)
    published = history.published
    if published and not published.restricted:
        return published
    entry = published or history.entries[0]
    needed = Permission.DOWNLOAD_FILE if entry.restricted else Permission(0)
    if published is None:
        needed |= Permission.VIEW_UNPUBLISHED_DATASET
    # A private URL opens the draft's files, and not those that only earlier versions had.
    outside_preview = principal.preview_of is not None and history.entries[0].removed_in_id is not None
    if outside_preview or needed not in permissions_of(principal, history.file):
        raise NotPermitted("Not authorized to access this object via this API endpoint.")
    return entry
