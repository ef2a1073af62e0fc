"""Use cases that let a client put a file's bytes into the bucket itself, under a key that no file will ever have."""

import math
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from django.conf import settings
from django.utils import timezone

from apps.core import limits
from apps.core.errors import Invalid, NotFound, TooLarge, quoted
from apps.core.principal import Principal, require_user
from apps.core.site_settings import MAX_UPLOAD_BYTES
from apps.datasets.models import Dataset
from apps.files.models import UploadTicket
from apps.files.services.adding import require_uploader
from apps.files.storage import bucket, discard, storage_identifier

if TYPE_CHECKING:
    from apps.files.s3.backend import BucketStorage

MIB = 2**20
MOST_PARTS, LARGEST_OBJECT = 10_000, 5 * 2**40  # S3's own limits


@dataclass(frozen=True)
class UploadUrls:
    identifier: str
    part_size: int
    urls: list[str]  # one for the whole file, or one for each of several parts


def issue_ticket(principal: Principal, dataset: Dataset, size: int) -> UploadUrls:
    require_uploader(principal, dataset)
    user_id, store = require_user(principal), direct_bucket(dataset)
    if size > (most := min(MAX_UPLOAD_BYTES(), LARGEST_OBJECT)):
        raise TooLarge(f"A file may be at most {most:,} bytes ({MAX_UPLOAD_BYTES.name}).")
    # Whole MiB: dvuploader reads by the MiB, and loses what a part has no room for.
    part_size = max(settings.S3_PART_BYTES, math.ceil(size / MOST_PARTS / MIB) * MIB)
    ticket = UploadTicket(identifier=storage_identifier(uuid.uuid4().hex), dataset=dataset, user_id=user_id, size=size)
    if size <= part_size:
        urls = [store.upload_url(ticket.key, size)]
    else:
        ticket.multipart_id = store.begin_parts(ticket.key)
        urls = [
            store.part_url(ticket.key, ticket.multipart_id, number, min(part_size, size - start))
            for number, start in enumerate(range(0, size, part_size), 1)
        ]
    ticket.parts = len(urls)
    UploadTicket.objects.filter(created_at__lt=_oldest_valid()).delete()
    ticket.save()
    return UploadUrls(ticket.identifier, part_size, urls)


def complete_upload(principal: Principal, identifier: str, etags: Mapping[str, str]) -> None:
    """Join the parts. A repeated call does no harm."""
    (ticket,) = own_tickets(principal, [identifier])
    require_uploader(principal, ticket.dataset)
    if set(etags) != {str(number) for number in range(1, ticket.parts + 1)}:
        raise Invalid(f'Give the ETag of each part from 1 to {ticket.parts}, as in {{"1": "…", "2": "…"}}.')
    if ticket.multipart_id:
        numbered = {int(number): etag for number, etag in etags.items()}
        direct_bucket(ticket.dataset).join_parts(ticket.key, ticket.multipart_id, numbered)
        UploadTicket.objects.filter(pk=ticket.pk).update(multipart_id="")


def abort_upload(principal: Principal, identifier: str) -> None:
    (ticket,) = own_tickets(principal, [identifier])
    if ticket.multipart_id:
        direct_bucket(ticket.dataset).drop_parts(ticket.key, ticket.multipart_id)
    ticket.delete()
    discard([ticket.key])


def own_tickets(principal: Principal, identifiers: Sequence[str], dataset: Dataset | None = None) -> list[UploadTicket]:
    """In the order asked for. The refusal does not tell another's ticket from one that never was."""
    valid = UploadTicket.objects.filter(user_id=require_user(principal), created_at__gte=_oldest_valid())
    found = (valid.filter(dataset=dataset) if dataset else valid).in_bulk(identifiers, field_name="identifier")
    for identifier in identifiers:
        if identifier not in found:
            raise Invalid(
                f"The storageIdentifier {quoted(identifier, 120)} was not issued to you for this dataset, or has "
                "been used, or has expired. `uploadurls` gives a new one."
            )
    return [found[identifier] for identifier in identifiers]


def direct_bucket(dataset: Dataset) -> "BucketStorage":
    store = bucket()
    if store is None or not settings.S3_DIRECT:
        raise NotFound(f"Direct upload not supported for files in this dataset: {dataset.pk}")
    return store


def _oldest_valid() -> datetime:
    return timezone.now() - timedelta(seconds=limits.DIRECT_UPLOAD_SECONDS)
