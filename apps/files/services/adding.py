"""Use cases that add files to a dataset's draft, as new ones or in place of others.

The bytes are durable before the rows commit, and the dataset is locked only for the rows.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice

from django.db import transaction
from django.db.models import QuerySet

from apps.core.arrivals import arrive_on_commit
from apps.core.errors import Invalid, NotPermitted
from apps.core.events import Verb, record_event
from apps.core.prepared import prepared
from apps.core.principal import Principal, require_signed_in
from apps.datasets.drafts import lock_for_edit, open_draft, save_draft
from apps.datasets.models import Dataset, DatasetVersion
from apps.files.details import DESCRIBED, FileDetails
from apps.files.entries import open_entry, remove_entry
from apps.files.models import DataFile, FileEntry
from apps.files.naming import numbered
from apps.files.records import records_of
from apps.files.staging import StagedFile
from apps.files.storage import StoredBytes, discarded_on_error, store
from apps.files.unpacking import zip_members
from apps.roles.permissions import Permission
from apps.roles.rule import holds
from apps.tabular.services import queue_descriptions
from apps.tree.bulk import insert_nodes
from apps.tree.models import Kind
from exporters.records import FileRecord


@dataclass(frozen=True)
class Deposit:
    stored: StoredBytes
    details: FileDetails  # cleaned, and with a label
    replaces: int | None = None


@dataclass(frozen=True)
class Added:
    draft_id: int
    files: list[FileRecord]
    same_content_as: list[str]  # files in the draft that had the same bytes already


def require_uploader(principal: Principal, dataset: Dataset) -> None:
    """A front door calls this before it reads a large body that would only be refused."""
    require_signed_in(principal)
    if not holds(principal, Permission.EDIT_DATASET, on=dataset):
        raise NotPermitted("You do not have permission to edit this dataset.")


def add_upload(
    principal: Principal,
    dataset: Dataset,
    staged: StagedFile,
    details: FileDetails,
    *,
    unzip: bool = True,
    replaces: int | None = None,
) -> Added:
    """A zip is unpacked with its folders, all or nothing. As a replacement, only one that holds one file is."""
    require_uploader(principal, dataset)
    details = details.cleaned(default_label=staged.name)
    members = zip_members(staged) if unzip and str(details.label).lower().endswith(".zip") else []
    deposits: list[Deposit] = []
    keys = (deposit.stored.key for deposit in deposits)
    with discarded_on_error(keys):
        if not members or (replaces and len(members) > 1):
            staged.seek(0)
            deposits.append(Deposit(store(staged, str(details.label)), details, replaces))
        else:
            for member in members:
                directory = "/".join(filter(None, [details.directory, member.directory])) or details.directory
                own = replace(details, label=member.label, directory=directory).cleaned()
                with member.stage() as unpacked:
                    deposits.append(Deposit(store(unpacked, member.label), own, replaces))
    with transaction.atomic(), discarded_on_error(keys):
        return register_deposits(principal, dataset, deposits)


def register_deposits(principal: Principal, dataset: Dataset, deposits: Sequence[Deposit]) -> Added:
    """For a use case that has authorized it, within its transaction."""
    dataset = lock_for_edit(principal, dataset)
    draft = open_draft(dataset)
    entries = [_new_entry(principal, dataset, draft, deposit) for deposit in deposits]
    files = [entry.file for entry in entries]
    same_content_as = _labels_of_twins(dataset.pk, {file.md5 for file in files})
    _number_namesakes(dataset, entries)
    insert_nodes(files)
    arrive_on_commit(file.storage_key for file in files)
    for entry in entries:
        entry.position = entry.position or entry.file.pk
    FileEntry.objects.bulk_create(entries)
    queue_descriptions(file for file, one in zip(files, deposits, strict=True) if one.details.tab_ingest is not False)
    draft.file_count += len(entries)
    save_draft(draft)
    replaced = [deposit.replaces for deposit in deposits if deposit.replaces]
    record_event(principal, Verb.FILES_ADDED, dataset, files=[file.pk for file in files], replaced=replaced)
    # Read now: once the lock is gone, the draft may be too.
    return Added(draft.pk, list(records_of(dataset, entries)), same_content_as)


@prepared
def _labels_of_twins(dataset_id: int, md5s: set[str]) -> QuerySet[DataFile, str]:
    twins = DataFile.objects.filter(owner_id=dataset_id, md5__in=md5s, entries__removed_in=None)
    return twins.values_list("entries__label", flat=True)[:5]


def _new_entry(principal: Principal, dataset: Dataset, draft: DatasetVersion, deposit: Deposit) -> FileEntry:
    stored = deposit.stored
    file = DataFile(
        kind=Kind.FILE,
        creator_id=principal.user_id,
        owner=dataset,
        storage_key=stored.key,
        url=stored.url,
        size=stored.size,
        md5=stored.md5,
        sha256=stored.sha256,
        content_type=stored.content_type,
        first_version=draft,
    )
    file.place_under(dataset)
    entry = FileEntry(dataset=dataset, file=file, added_in=draft)
    if deposit.replaces is not None:
        _succeed(entry, open_entry(dataset, deposit.replaces), draft)
    deposit.details.write_to(entry)
    return entry


def _succeed(entry: FileEntry, old: FileEntry, draft: DatasetVersion) -> None:
    """The new file takes over the old one's place, restriction and embargo, so a replacement opens nothing."""
    file, before = entry.file, old.file
    if (file.md5, file.size, file.url) == (before.md5, before.size, before.url):
        raise Invalid("Error! You may not replace a file with a file that has duplicate content.")
    for name in (*DESCRIBED, "resource_id", "position", "extras"):
        setattr(entry, name, getattr(old, name))
    if before.is_embargoed:
        file.embargo_until, file.embargo_reason = before.embargo_until, before.embargo_reason
    if before.first_version_id == draft.pk:  # never published, and about to be erased: it leaves no trace
        file.previous_file_id, file.root_file_id = before.previous_file_id, before.root_file_id
    else:
        file.previous_file_id, file.root_file_id = before.pk, before.root_file_id or before.pk
    remove_entry(draft, old)


def _number_namesakes(dataset: Dataset, entries: Sequence[FileEntry]) -> None:
    def in_use(labels: set[str], directories: set[str]) -> set[tuple[str, str]]:
        named = FileEntry.objects.filter(dataset=dataset, removed_in=None, label__in=labels)
        # One folder narrows the index; many, times many labels, would make the look-ups explode.
        named = named.filter(directory__in=directories) if len(directories) == 1 else named
        return set(named.values_list("directory", "label"))

    @cache  # namesakes share one search, which would otherwise start over for each
    def free_labels(directory: str, label: str) -> Iterator[str]:
        untried = (other for other in numbered(label) if (directory, other) not in taken)
        while batch := list(islice(untried, 100)):
            taken.update(in_use(set(batch), {directory}))
            yield from (other for other in batch if (directory, other) not in taken)

    taken = in_use({entry.label for entry in entries}, {entry.directory for entry in entries})
    for entry in entries:
        if (entry.directory, entry.label) in taken:
            entry.label = next(free_labels(entry.directory, entry.label))
        taken.add((entry.directory, entry.label))
