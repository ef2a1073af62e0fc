"""Use cases that add files to a dataset's draft, as new ones or in place of others.

The bytes are durable before the rows commit, and the dataset is locked only for the rows. They are built beforehand
and inserted in bulk, so that the one commit that shows the files of a whole zip is short.
"""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from apps.core.arrivals import arrive_on_commit
from apps.core.batches import long_job
from apps.core.errors import Invalid, NotPermitted
from apps.core.events import Verb, record_event
from apps.core.prepared import prepared
from apps.core.principal import Principal, require_signed_in
from apps.datasets.drafts import lock_for_edit, open_draft, save_draft
from apps.datasets.models import Dataset, DatasetVersion
from apps.files.details import DESCRIBED, FileDetails
from apps.files.entries import open_entries, remove_entries
from apps.files.models import DataFile, FileEntry
from apps.files.namesakes import number_namesakes
from apps.files.records import records_of
from apps.files.staging import StagedFile
from apps.files.storage import StoredBytes, discarded_on_error, store, store_all
from apps.files.unpacking import Member, zip_members
from apps.roles.permissions import Permission
from apps.roles.rule import holds
from apps.tabular.services import queue_descriptions
from apps.tree.bulk import insert_nodes, insert_rows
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
    details = details.cleaned(default_label=staged.name)
    is_zip = unzip and str(details.label).lower().endswith(".zip")
    if is_zip:  # also before the long work. Every upload is authorized at its commit.
        require_uploader(principal, dataset)
    with long_job() if is_zip else nullcontext():
        members = zip_members(staged) if is_zip else []
        if not members or (replaces and len(members) > 1):
            staged.seek(0)
            deposits = [Deposit(store(staged, str(details.label)), details, replaces)]
        else:
            deposits = _unpack(members, details, replaces)
        return commit_deposits(principal, dataset, deposits)


def _unpack(members: Sequence[Member], details: FileDetails, replaces: int | None) -> list[Deposit]:
    described = []
    for member in members:
        directory = "/".join(filter(None, [details.directory, member.directory])) or details.directory
        described.append(replace(details, label=member.label, directory=directory).cleaned())
    stored = store_all(member.stage() for member in members)
    return [Deposit(one, own, replaces) for one, own in zip(stored, described, strict=True)]


def commit_deposits(
    principal: Principal,
    dataset: Dataset,
    deposits: Sequence[Deposit],
    *,
    once_locked: Callable[[], None] | None = None,
) -> Added:
    """Adds the files in one transaction, or discards their bytes. `once_locked` runs in it, and may refuse."""
    entries = _new_entries(principal, deposits)
    with transaction.atomic(), discarded_on_error(deposit.stored.key for deposit in deposits):
        dataset = lock_for_edit(principal, dataset)
        require_uploader(principal, dataset)  # here, because storing the bytes may have taken long
        if once_locked:
            once_locked()
        if not deposits:
            return Added(0, [], [])
        draft, same_content_as = _register(principal, dataset, deposits, entries)
        # The rows are read now: once the lock is gone, the draft may be too.
        records = records_of(dataset, entries)
    return Added(draft.pk, list(records), same_content_as)


def register_deposits(principal: Principal, dataset: Dataset, deposits: Sequence[Deposit]) -> None:
    """For a use case that has authorized it, within its transaction."""
    _register(principal, lock_for_edit(principal, dataset), deposits, _new_entries(principal, deposits))


def _register(
    principal: Principal, dataset: Dataset, deposits: Sequence[Deposit], entries: list[FileEntry]
) -> tuple[DatasetVersion, list[str]]:
    """Returns the locked dataset's draft, and the labels of some of its files that had the same bytes already."""
    draft, files = open_draft(dataset), [entry.file for entry in entries]
    for file in files:
        file.place_under(dataset)
        file.owner_id, file.first_version_id = dataset.pk, draft.pk
    replaced = _replace_files(dataset, draft, deposits, entries)
    same_content_as = _labels_of_twins(dataset.pk, {file.md5 for file in files})
    number_namesakes(dataset, entries)
    insert_nodes(files)
    arrive_on_commit(file.storage_key for file in files)
    for entry, file in zip(entries, files, strict=True):
        entry.dataset_id, entry.added_in_id, entry.file_id = dataset.pk, draft.pk, file.pk
        entry.position = entry.position or file.pk
    insert_rows(entries)
    queue_descriptions(file for file, one in zip(files, deposits, strict=True) if one.details.tab_ingest is not False)
    draft.file_count += len(entries)
    save_draft(draft)
    record_event(principal, Verb.FILES_ADDED, dataset, files=[file.pk for file in files], replaced=replaced)
    return draft, same_content_as


@prepared
def _labels_of_twins(dataset_id: int, md5s: set[str]) -> QuerySet[DataFile, str]:
    twins = DataFile.objects.filter(owner_id=dataset_id, md5__in=md5s, entries__removed_in=None, entries__isnull=False)
    return twins.values_list("entries__label", flat=True)[:5]


def _new_entries(principal: Principal, deposits: Sequence[Deposit]) -> list[FileEntry]:
    """Builds an unsaved entry and file for each, which have no dataset yet."""
    entries, now = [], timezone.now()
    for deposit in deposits:
        file = DataFile(
            kind=Kind.FILE.value,
            creator_id=principal.user_id,
            created_at=now,
            **deposit.stored.columns,
        )
        entries.append(entry := FileEntry(file=file, updated_at=now))
        deposit.details.write_to(entry)
    return entries


def _replace_files(
    dataset: Dataset, draft: DatasetVersion, deposits: Sequence[Deposit], entries: Sequence[FileEntry]
) -> list[int]:
    """Takes the files that the deposits replace out of the draft, and returns their ids."""
    replaced = [deposit.replaces for deposit in deposits if deposit.replaces is not None]
    olds = open_entries(dataset, replaced)
    successors = (pair for pair in zip(deposits, entries, strict=True) if pair[0].replaces is not None)
    for (deposit, entry), old in zip(successors, olds, strict=True):
        _succeed(entry, old, draft)
        deposit.details.write_to(entry)
    remove_entries(draft, olds)
    return replaced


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
