"""Takes over bytes that a client has put into the bucket itself, and believes nothing that it says of them."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from apps.core.errors import Invalid, quoted
from apps.files.media_types import HEAD_BYTES, detect_type
from apps.files.storage import StoredBytes, read_pieces

if TYPE_CHECKING:
    from apps.files.s3.backend import BucketStorage

ALGORITHMS = {"MD5": "md5", "SHA-1": "sha1", "SHA-256": "sha256", "SHA-512": "sha512"}


@dataclass(frozen=True)
class Checksum:
    type: str  # a key of ALGORITHMS
    value: str  # in lower case


@dataclass(frozen=True, kw_only=True)
class Arrival:
    """An object that is said to wait at `source`, and the new key that it is to have."""

    source: str
    key: str
    size: int
    label: str
    declared_type: str
    checksum: Checksum | None
    # dvuploader feeds a file to its checksum twice when it replaces one of the same size.
    may_be_hashed_twice: bool


def take_over(bucket: "BucketStorage", arrival: Arrival) -> StoredBytes:
    """The client can still write to the source, so all that is recorded is learnt from the copy."""
    try:
        uploaded = bucket.facts(arrival.source)
        _check_size(arrival, uploaded.size)
        bucket.copy(arrival.source, arrival.key, etag=uploaded.etag)
    except FileNotFoundError:
        raise Invalid(f"{quoted(arrival.label)} has not been uploaded, or its parts have not been completed.") from None
    copy = bucket.facts(arrival.key)
    _check_size(arrival, copy.size)
    etag = copy.etag.strip('"')
    # The ETag of an object in several parts ends in their number.
    if copy.etag_may_be_md5 and "-" not in etag and arrival.checksum == Checksum("MD5", etag):
        md5, sha256 = etag, ""
    else:
        md5, sha256 = _read_checksums(arrival)
    head = b"".join(read_pieces(arrival.key, 0, min(copy.size, HEAD_BYTES)))
    content_type = detect_type(arrival.label, head, arrival.declared_type)
    return StoredBytes(key=arrival.key, size=copy.size, md5=md5, sha256=sha256, content_type=content_type)


def _check_size(arrival: Arrival, size: int) -> None:
    if size != arrival.size:
        raise Invalid(f"{quoted(arrival.label)} has {size:,} bytes, but its upload was requested for {arrival.size:,}.")


def _read_checksums(arrival: Arrival) -> tuple[str, str]:
    """The MD5 and the SHA-256, if the claimed checksum holds."""
    claim = arrival.checksum
    types = {"MD5", "SHA-256", claim.type if claim else "MD5"}
    hashes = {name: hashlib.new(ALGORITHMS[name], usedforsecurity=False) for name in types}
    _feed(arrival, *(one.update for one in hashes.values()))
    found = {name: one.hexdigest() for name, one in hashes.items()}
    if claim and found[claim.type] != claim.value:
        if arrival.may_be_hashed_twice:
            _feed(arrival, hashes[claim.type].update)
        if hashes[claim.type].hexdigest() != claim.value:
            raise Invalid(
                f"The {claim.type} of {quoted(arrival.label)} is {found[claim.type]}, not {quoted(claim.value, 128)}.",
                "Upload it again.",
            )
    return found["MD5"], found["SHA-256"]


def _feed(arrival: Arrival, *updates: Callable[[bytes], None]) -> None:
    for piece in read_pieces(arrival.key, 0, arrival.size):
        for update in updates:
            update(piece)
