"""Decides what goes into a zip of several files, and under which names."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from apps.core import limits
from apps.core.batches import in_batches
from apps.core.errors import Invalid, NotFound, NotPermitted
from apps.core.packed import PackedList
from apps.core.principal import Principal
from apps.core.site_settings import ZIP_DOWNLOAD_BYTES
from apps.datasets.models import Dataset, DatasetVersion
from apps.files.entries import entries_of
from apps.files.models import FileEntry
from apps.files.naming import numbered
from apps.files.repositories import FileGate, FileHistory, find_files
from apps.files.storage import require_all_whole
from apps.files.zips import Zip

MANIFEST = "MANIFEST.TXT"
BATCH = 1000


@dataclass(frozen=True)
class Archive:
    zip: Zip
    published_ids: list[int]
    left_out: int = 0


@dataclass
class _Packing:
    """Gathers the files that the caller may have, and a manifest that also names those left out."""

    zip: Zip = field(default_factory=Zip)
    published_ids: list[int] = field(default_factory=list)
    included: int = 0
    left_out: int = 0
    size: int = 0
    _manifest: list[str] = field(default_factory=list)
    _stored: list[tuple[str, int, str]] = field(default_factory=list)
    _paths: set[str] = field(default_factory=lambda: {MANIFEST})
    _untried: dict[str, Iterator[str]] = field(default_factory=dict)  # the names left for each path's namesakes

    def add(self, entry: FileEntry, *, published: bool) -> None:
        file = entry.file
        self.size += file.size
        if self.size > ZIP_DOWNLOAD_BYTES():
            raise Invalid(f"A zip holds at most {ZIP_DOWNLOAD_BYTES():,} bytes here. Download fewer files at a time.")
        self._stored.append((file.storage_key, file.size, entry.full_path))
        folder = f"{entry.directory}/" if entry.directory else ""
        if folder and folder not in self._paths:
            self._paths.add(folder)
            self.zip.add_folder(folder)
        # Files of different versions or datasets can share a path.
        path = entry.full_path
        while path in self._paths:
            path = folder + next(self._untried.setdefault(entry.full_path, numbered(entry.label)))
        self._paths.add(path)
        self.zip.add_stored(path, file.storage_key, file.size)
        self._manifest.append(f"{path} ({file.content_type}) {file.size} bytes, MD5 {file.md5}")
        self.included += 1
        if published:
            self.published_ids.append(file.pk)

    def leave_out(self, name: str, reason: str) -> None:
        self._manifest.append(f"{name} IS {reason} AND CANNOT BE DOWNLOADED")
        self.left_out += 1

    def finish(self) -> Archive:
        if self.left_out and not self.included:
            raise NotPermitted("Not authorized to access any of these files.")
        require_all_whole(self._stored)
        warning = [f"INCOMPLETE: {self.left_out} of the files asked for are not in this archive.", ""]
        lines = [*(warning if self.left_out else []), *self._manifest]
        self.zip.add_made(MANIFEST, PackedList(f"{line}\r\n".encode() for line in lines))
        return Archive(self.zip, self.published_ids, self.left_out)


def archive_name(dataset: Dataset, version: DatasetVersion) -> str:
    """Without its extension."""
    return re.sub(r"[^\w.-]", "-", f"{dataset.pid}_{version.number}")


def holds_bytes(version: DatasetVersion) -> bool:
    """Whether there is anything to put in a zip. A portal's package may have nothing but links."""
    return version.file_count > 0 and entries_of(version).exclude(file__storage_key="").exists()


def archive_of_version(principal: Principal, version: DatasetVersion) -> Archive:
    """The caller has checked that the version may be seen."""
    if version.file_count > limits.ZIP_DOWNLOAD_FILES:
        raise Invalid(f"A zip holds at most {limits.ZIP_DOWNLOAD_FILES:,} files. Download them in lists.")
    file_ids = entries_of(version).order_by("label", "pk").values_list("file_id", flat=True)
    return _archive(principal, list(file_ids), version.pk)


def archive_of_files(principal: Principal, file_ids: list[int]) -> Archive:
    return _archive(principal, list(dict.fromkeys(file_ids)), None)


def _archive(principal: Principal, file_ids: list[int], version_id: int | None) -> Archive:
    archive = _Packing()
    gates: dict[int, FileGate] = {}
    for history in _histories(file_ids):
        gate = gates.setdefault(history.dataset.pk, FileGate(principal, history.dataset))
        published = gate.published_entry(history)
        entry = history.entry_in(version_id) or published or history.entries[0]
        if gate.may_download(history) and history.file.is_link:
            archive.leave_out(entry.full_path, f"A LINK TO {' '.join(history.file.url.split())}")
        elif gate.may_download(history):
            archive.add(entry, published=published is not None)
        elif published or version_id:
            archive.leave_out(entry.full_path, "EMBARGOED" if history.file.is_embargoed else "RESTRICTED")
        else:  # even its name is not the caller's to see
            archive.leave_out(f"File {history.file.pk}", "NOT PUBLISHED")
    return archive.finish()


def _histories(file_ids: list[int]) -> Iterator[FileHistory]:
    for batch in in_batches(file_ids, BATCH):
        found: Mapping[int, FileHistory] = find_files(batch)
        for file_id in batch:
            if file_id not in found:
                raise NotFound(f"File with ID {file_id} not found.")
            yield found[file_id]
