"""Reads of files by id, and the rule for who may see them and have their bytes."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

from django.db.models import F, QuerySet

from apps.core.errors import NotFound, NotPermitted
from apps.core.prepared import prepared_lookup
from apps.core.principal import Principal
from apps.datasets.models import HIDDEN, Dataset, DatasetVersion, State
from apps.files.models import AccessRequest, DataFile, FileEntry
from apps.roles.permissions import NOTHING, Permission
from apps.roles.rule import permissions_on_files, require_manager
from apps.roles.viewer import Viewer


@dataclass(frozen=True)
class FileHistory:
    """A file with all its entries, newest first."""

    file: DataFile
    dataset: Dataset
    entries: list[FileEntry]

    def entry_in(self, version_id: int | None) -> FileEntry | None:
        return next((entry for entry in self.entries if version_id and entry.is_in(version_id)), None)


def existing_entries() -> QuerySet[FileEntry]:
    """Leaves out the entries of hidden datasets and of discarded drafts. A query by version needs no such care."""
    return FileEntry.objects.exclude(dataset__standing=HIDDEN).exclude(removed_in=F("added_in"))


def find_files(file_ids: Collection[int]) -> dict[int, FileHistory]:
    """Those that exist. This serves use cases, which authorize; readers go through a FileGate."""
    found: dict[int, FileHistory] = {}
    if not file_ids:
        return found
    for entry in _entries_of_files(file_ids):
        entry.file.parent = entry.dataset  # which has its lineage
        found.setdefault(entry.file_id, FileHistory(entry.file, entry.dataset, [])).entries.append(entry)
    return found


@prepared_lookup
def _entries_of_files(file_ids: Collection[int]) -> QuerySet[FileEntry]:
    return existing_entries().filter(file_id__in=file_ids).select_related("file", "dataset").order_by("-pk")


def find_file(file_id: int) -> FileHistory:
    if history := find_files([file_id]).get(file_id):
        return history
    raise NotFound(f"File with ID {file_id} not found.")


@dataclass(frozen=True)
class FileGate:
    """Judges one dataset's files for one principal, in a fixed number of queries however many they are.

    What is published decides: a draft's restriction, or its lifting, waits for the release.
    """

    principal: Principal
    dataset: Dataset
    known_permissions: Callable[[int], Permission] | None = None  # these two save its own queries
    known_release_ids: list[int] | None = None

    def published_entry(self, history: FileHistory) -> FileEntry | None:
        return history.entry_in(self.newest_release_with(history))

    def newest_release_with(self, history: FileHistory) -> int | None:
        if self.dataset.released_id is None or history.entry_in(self.dataset.released_id):
            return self.dataset.released_id
        return next(filter(history.entry_in, self._release_ids), None)

    def sees_unpublished(self, history: FileHistory) -> bool:
        return self._holds(Permission.VIEW_UNPUBLISHED_DATASET, history)

    def is_restricted(self, history: FileHistory) -> bool:
        published = self.published_entry(history)
        if published is None:
            return history.entries[0].restricted
        # A restriction outlasts the deaccession of the version that brought it.
        released = (entry for entry in history.entries if entry.added_in_id != self.dataset.draft_id)
        return published.restricted or next(released, published).restricted

    def may_download(self, history: FileHistory) -> bool:
        published = self.published_entry(history)
        needed = Permission.DOWNLOAD_FILE if self.is_restricted(history) else NOTHING
        if published is None or history.file.is_embargoed:
            needed |= Permission.VIEW_UNPUBLISHED_DATASET
        return not needed or self._holds(needed, history)

    def _holds(self, needed: Permission, history: FileHistory) -> bool:
        # A private URL opens the draft's files, and not those that only earlier versions had.
        outside_preview = self.principal.preview_of is not None and history.entries[0].removed_in_id is not None
        return not outside_preview and needed in self._permissions(history.file.pk)

    @cached_property
    def _permissions(self) -> Callable[[int], Permission]:
        return self.known_permissions or permissions_on_files(self.principal, self.dataset)

    @cached_property
    def _release_ids(self) -> list[int]:
        return self.known_release_ids or _release_ids([self.dataset.pk])[self.dataset.pk]


def downloadable_ids(viewer: Viewer, histories: Collection[FileHistory]) -> set[int]:
    """Judges the files of any number of datasets, in a fixed number of queries."""
    if not histories:
        return set()
    held = viewer.reading_permissions([history.file for history in histories]).__getitem__
    releases = _release_ids({history.dataset.pk for history in histories})
    return {
        history.file.pk
        for history in histories
        if FileGate(viewer.principal, history.dataset, held, releases[history.dataset.pk]).may_download(history)
    }


def _release_ids(dataset_ids: Collection[int]) -> dict[int, list[int]]:
    """By dataset, newest first."""
    found: dict[int, list[int]] = {pk: [] for pk in dataset_ids}
    released = DatasetVersion.objects.filter(dataset_id__in=dataset_ids, state=State.RELEASED).order_by("-pk")
    for dataset_id, version_id in released.values_list("dataset_id", "pk"):
        found[dataset_id].append(version_id)
    return found


@dataclass(frozen=True)
class Download:
    entry: FileEntry  # under which the file is served
    published: bool


def access_download(principal: Principal, file_id: int) -> Download:
    """The guard of every route that gives a file's bytes, or anything derived from them."""
    history = find_file(file_id)
    gate = FileGate(principal, history.dataset)
    if not gate.may_download(history):
        raise NotPermitted("Not authorized to access this object via this API endpoint.")
    published = gate.published_entry(history)
    return Download(published or history.entries[0], published is not None)


def access_entry(principal: Principal, file_id: int, *, published_only: bool = False) -> tuple[FileEntry, int]:
    """The newest entry that the principal may see, and the id of the newest such version that holds it."""
    history = find_file(file_id)
    gate, draft_id = FileGate(principal, history.dataset), history.dataset.draft_id
    release_id = gate.newest_release_with(history)
    in_draft = history.entry_in(draft_id)
    if in_draft and draft_id and not (published_only and release_id) and gate.sees_unpublished(history):
        return in_draft, draft_id
    if release_id and (published := history.entry_in(release_id)):
        return published, release_id
    if not gate.sees_unpublished(history):
        raise principal.denied()
    return history.entries[0], history.entries[0].added_in_id  # only deaccessioned versions hold it


def access_as_published(principal: Principal, file_id: int) -> tuple[FileEntry, DatasetVersion]:
    """As its newest release lists it, or without one, as `access_entry` gives it."""
    entry, version_id = access_entry(principal, file_id, published_only=True)
    return entry, DatasetVersion.objects.get(pk=version_id)


def waiting_requests(principal: Principal, history: FileHistory) -> QuerySet[AccessRequest]:
    require_manager(principal, history.file)
    return history.file.requests.select_related("user").order_by("pk")


def is_waiting_for(principal: Principal, history: FileHistory) -> bool:
    """Whether the principal has asked for the file, and has no answer yet."""
    return principal.user_id is not None and history.file.requests.filter(user_id=principal.user_id).exists()
