"""Use cases that change or remove a file in the draft."""

from collections.abc import Sequence
from datetime import datetime

from django.core.files.storage import default_storage
from django.db import IntegrityError, transaction

from apps.core.disk import make_room_to_delete
from apps.core.errors import Invalid, quoted
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.datasets.drafts import lock_for_edit, open_draft, require_current, same_second, save_draft
from apps.datasets.models import Dataset
from apps.datasets.services.fields import set_access_terms
from apps.files.details import FileDetails
from apps.files.entries import open_entry, own_entry, remove_entry
from apps.files.media_types import HEAD_BYTES, UNKNOWN, detect_type
from apps.files.models import FileEntry
from apps.files.repositories import FileHistory, find_file
from apps.files.storage import require_whole
from apps.roles.permissions import Permission
from apps.roles.rule import require


@transaction.atomic
def describe_file(
    principal: Principal, history: FileHistory, details: FileDetails, *, seen_at: datetime | None = None
) -> FileEntry:
    """Released versions keep what they say of the file. A new restriction holds once the draft is published.

    `seen_at` is the time of the file's last change, or of the dataset's.
    """
    require(principal, Permission.EDIT_DATASET, on=history.dataset)
    dataset = lock_for_edit(principal, history.dataset)
    entry = open_entry(dataset, history.file.pk)
    if seen_at and not same_second(seen_at, entry.updated_at):
        require_current(dataset, seen_at)
    draft = open_draft(dataset)
    entry.updated_at = max(entry.updated_at, seen_at or entry.updated_at)  # so that both times move past it
    entry = own_entry(draft, entry)
    draft.updated_at = max(draft.updated_at, entry.updated_at)
    details.cleaned().write_to(entry)
    try:
        entry.save()
    except IntegrityError:
        raise Invalid(f"Filename already exists at {quoted(entry.full_path)}. Choose another name or folder.") from None
    save_draft(draft)
    record_event(principal, Verb.FILE_UPDATED, dataset, file=entry.file_id, restricted=entry.restricted)
    return entry


@transaction.atomic
def restrict_file(
    principal: Principal,
    history: FileHistory,
    *,
    restricted: bool,
    requests: bool | None = None,
    terms: str | None = None,
) -> FileEntry:
    """`requests` and `terms` are the dataset's: whether access can be asked for, and on what terms."""
    entry = describe_file(principal, history, FileDetails(restricted=restricted))
    if requests is not None or terms is not None:
        set_access_terms(principal, history.dataset, requests=requests, terms=terms)
    return entry


@transaction.atomic
def restrict_files(principal: Principal, dataset: Dataset, file_ids: Sequence[int], *, restricted: bool) -> None:
    """All or none. A file that is as wanted already is left alone."""
    require(principal, Permission.EDIT_DATASET, on=dataset)
    dataset = lock_for_edit(principal, dataset)
    for file_id in dict.fromkeys(file_ids):
        if open_entry(dataset, file_id).restricted != restricted:
            describe_file(principal, find_file(file_id), FileDetails(restricted=restricted))


@transaction.atomic
def delete_files(principal: Principal, dataset: Dataset, file_ids: Sequence[int]) -> None:
    """All or none. Released versions keep theirs."""
    require(principal, Permission.EDIT_DATASET, on=dataset)
    make_room_to_delete()
    dataset = lock_for_edit(principal, dataset)
    draft = open_draft(dataset)
    for file_id in dict.fromkeys(file_ids):
        remove_entry(draft, open_entry(dataset, file_id))
    save_draft(draft)
    record_event(principal, Verb.FILE_REMOVED, dataset, files=list(file_ids))


def redetect_type(principal: Principal, history: FileHistory, *, dry_run: bool) -> str:
    """Judge the type anew, by the file's present name. A released version never changes, so only in a draft."""
    require(principal, Permission.EDIT_DATASET, on=history.dataset)
    file, label = history.file, history.entries[0].label
    if file.is_link:
        raise Invalid("This file is only a link, so there is nothing to judge its type by.")
    require_whole(file.storage_key, file.size, label)
    with default_storage.open(file.storage_key) as stored:
        detected = detect_type(label, stored.read(HEAD_BYTES), file.content_type)
    if dry_run or detected in (file.content_type, UNKNOWN):
        return detected if detected != UNKNOWN else file.content_type
    with transaction.atomic():
        dataset = lock_for_edit(principal, history.dataset)
        if not dataset.files.filter(pk=file.pk, first_version_id=dataset.draft_id or 0).update(content_type=detected):
            raise Invalid(
                f"The file is published as {file.content_type}, which stays. Replace it to make it {detected}."
            )
        record_event(principal, Verb.FILE_UPDATED, dataset, file=file.pk, content_type=detected)
    return detected
