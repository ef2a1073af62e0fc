"""The use case that makes files of direct uploads."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from apps.core.arrivals import expect
from apps.core.batches import long_job
from apps.core.errors import Invalid, quoted
from apps.core.principal import Principal
from apps.datasets.models import Dataset
from apps.files.details import FileDetails
from apps.files.entries import open_entries
from apps.files.models import DataFile, UploadTicket
from apps.files.services.adding import Added, Deposit, commit_deposits, require_uploader
from apps.files.services.upload_tickets import direct_bucket, own_tickets
from apps.files.storage import StoredBytes, discard, discarded_on_error, new_key
from apps.files.verifying import Arrival, Checksum, take_over


@dataclass(frozen=True, kw_only=True)
class DirectUpload:
    """What a client says of a file that it has put into the bucket."""

    identifier: str
    details: FileDetails  # with a label
    declared_type: str = ""
    checksum: Checksum | None = None
    replaces: int | None = None


@dataclass(frozen=True)
class Registered:
    added: Added  # in the order of the uploads, less the unchanged ones
    unchanged: set[str]  # the identifiers of replacements that have the very bytes of their files


def add_direct_uploads(
    principal: Principal, dataset: Dataset, uploads: Sequence[DirectUpload], *, skip_unchanged: bool = False
) -> Registered:
    """All or none. After a refusal the uploads still wait, and can be named again."""
    require_uploader(principal, dataset)
    identifiers = [upload.identifier for upload in uploads]
    for identifier, times in Counter(identifiers).items():
        if times > 1:
            raise Invalid(f"The storageIdentifier {quoted(identifier, 120)} is named more than once.")
    tickets, store = own_tickets(principal, identifiers, dataset), direct_bucket(dataset)
    replaced = list(dict.fromkeys(upload.replaces for upload in uploads if upload.replaces is not None))
    files: dict[int | None, DataFile] = {entry.file_id: entry.file for entry in open_entries(dataset, replaced)}
    olds = [files.get(upload.replaces) for upload in uploads]
    details = [upload.details.cleaned() for upload in uploads]
    arrivals = list(map(_arrival, uploads, details, tickets, olds))
    keys = [arrival.key for arrival in arrivals]
    with discarded_on_error(keys):
        for key in keys:
            expect(key)
        taken = store.each(partial(take_over, store), arrivals)
    deposits, spare, unchanged = [], [], set()
    for upload, own, old, stored in zip(uploads, details, olds, taken, strict=True):
        if skip_unchanged and _is_same(old, stored):
            unchanged.add(upload.identifier)
            spare.append(stored.key)
        else:
            deposits.append(Deposit(stored, own, upload.replaces))
    with long_job(), discarded_on_error(spare):
        added = commit_deposits(principal, dataset, deposits, once_locked=partial(_use_up, tickets))
    discard([*spare, *(ticket.key for ticket in tickets)])
    return Registered(added, unchanged)


def _arrival(upload: DirectUpload, details: FileDetails, ticket: UploadTicket, old: DataFile | None) -> Arrival:
    return Arrival(
        source=ticket.key,
        key=new_key(),  # this call's own, so that a rival call with the same ticket cannot write over it
        size=ticket.size,
        label=str(details.label),
        declared_type=upload.declared_type,
        checksum=upload.checksum,
        may_be_hashed_twice=old is not None and old.size == ticket.size,
    )


def _is_same(old: DataFile | None, stored: StoredBytes) -> bool:
    return old is not None and (old.md5, old.size) == (stored.md5, stored.size)


def _use_up(tickets: Sequence[UploadTicket]) -> None:
    deleted, _ = UploadTicket.objects.filter(pk__in=[ticket.pk for ticket in tickets]).delete()
    if deleted != len(tickets):
        raise Invalid("Another request has just used or aborted one of these uploads. Nothing was added.")
