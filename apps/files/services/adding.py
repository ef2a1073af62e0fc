"""The use case that adds a file to a dataset's draft."""

from dataclasses import dataclass

from django.db import transaction

from apps.core.errors import NotPermitted
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_signed_in
from apps.datasets.drafts import lock_dataset, open_draft, save_draft
from apps.datasets.models import Dataset
from apps.files.media_types import HEAD_BYTES, detect_type
from apps.files.models import DataFile, FileEntry
from apps.files.naming import clean_directory, clean_label, numbered
from apps.files.staging import StagedFile
from apps.files.storage import discarded_on_error, store
from apps.roles.permissions import Permission
from apps.roles.rule import holds
from apps.tree.models import Kind


@dataclass(frozen=True, kw_only=True)
class FileDetails:
    label: str | None = None
    directory: str = ""
    description: str = ""
    categories: tuple[str, ...] = ()
    restricted: bool = False


def require_uploader(principal: Principal, dataset: Dataset) -> None:
    """A front door calls this before it reads a large body that would only be refused."""
    require_signed_in(principal)
    if not holds(principal, Permission.EDIT_DATASET, on=dataset):
        raise NotPermitted("You do not have permission to edit this dataset.")


def add_file(principal: Principal, dataset: Dataset, staged: StagedFile, details: FileDetails) -> FileEntry:
    """The bytes are durable before the row commits, and the dataset is locked only for the rows."""
    require_uploader(principal, dataset)
    label, directory = clean_label(details.label or staged.name), clean_directory(details.directory)
    content_type = detect_type(label, staged.read(HEAD_BYTES), staged.declared_type)
    key = store(staged)
    with transaction.atomic(), discarded_on_error([key]):
        dataset = lock_dataset(dataset)
        draft = open_draft(dataset)
        file = DataFile(
            kind=Kind.FILE,
            creator_id=principal.user_id,
            storage_key=key,
            size=staged.size,
            md5=staged.md5,
            sha256=staged.sha256,
            content_type=content_type,
            first_version=draft,
        )
        file.place_under(dataset)
        file.save(force_insert=True)
        taken = FileEntry.objects.filter(dataset=dataset, directory=directory, removed_in=None)
        if taken.filter(label=label).exists():
            label = next(other for other in numbered(label) if not taken.filter(label=other).exists())
        entry = FileEntry.objects.create(
            dataset=dataset,
            file=file,
            added_in=draft,
            label=label,
            directory=directory,
            description=details.description,
            categories=list(details.categories),
            restricted=details.restricted,
        )
        draft.file_count += 1
        save_draft(draft)
        record_event(principal, Verb.FILES_ADDED, dataset, files=[file.pk])
    return entry
