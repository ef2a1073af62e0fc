"""A resource's fields, and the file entry that it stands for. They are kept as a package's are."""

import re
from dataclasses import dataclass, field
from datetime import date, datetime
from operator import attrgetter
from pathlib import PurePosixPath
from typing import Any, NamedTuple
from urllib.parse import quote, unquote
from uuid import UUID

from django.conf import settings
from django.utils import timezone

from apps.datasets.models import Dataset
from apps.files.media_types import UNKNOWN, detect_type
from apps.files.models import FileEntry
from apps.files.naming import BARRED, LONGEST
from apps.files.storage import StoredBytes
from apps.packages.fields import recall
from apps.packages.times import timestamp

# name, description, format, url and any others, as they were written.
ResourceFields = dict[str, Any]
# What was said of some bytes does not hold for the ones that replace them.
OF_THE_BYTES = ("mimetype", "hash", "size", "last_modified", "url_type")


@dataclass(frozen=True, kw_only=True)
class Upload:
    stored: StoredBytes
    name: str


@dataclass(frozen=True, kw_only=True)
class ResourceDetails:
    id: UUID | None = None
    fields: ResourceFields = field(default_factory=dict)
    upload: Upload | None = None


class ResourceRecord(NamedTuple):
    """What portals show of an entry and its file. Long lists make these from rows, as models would be slow."""

    id: UUID
    label: str
    description: str
    extras: dict[str, Any]
    updated_at: datetime
    restricted: bool
    restricted_later: bool
    embargo_until: date | None
    storage_key: str
    url: str
    size: int
    md5: str
    sha256: str
    content_type: str
    created_at: datetime
    downloads: int = 0  # where the query counted them

    @property
    def is_link(self) -> bool:
        return not self.storage_key

    @property
    def is_closed(self) -> bool:
        embargoed = self.embargo_until is not None and timezone.now().date() < self.embargo_until
        return self.restricted or self.restricted_later or embargoed


# A record's fields, as columns of entries that were read through `with_files`.
RECORD_COLUMNS = (
    *("resource_id", "label", "description", "extras", "updated_at", "restricted", "restricted_later"),
    *("file__embargo_until", "file__storage_key", "file__url", "file__size", "file__md5", "file__sha256"),
    *("file__content_type", "file__created_at"),
)
_READ_COLUMNS = attrgetter(*(column.replace("__", ".") for column in RECORD_COLUMNS))


def resource_record(entry: FileEntry) -> ResourceRecord:
    """The record of an entry that was read through `with_files`."""
    return ResourceRecord._make((*_READ_COLUMNS(entry), getattr(entry, "downloads", 0)))


def resource_fields(dataset: Dataset, resource: ResourceRecord) -> ResourceFields:
    fields, created = recall(resource.extras, mapped_fields(resource)), timestamp(resource.created_at)
    if resource.extras.get("md5", resource.md5) != resource.md5:  # replaced through another door
        fields = {name: value for name, value in fields.items() if name not in OF_THE_BYTES}
    defaults = {
        "format": PurePosixPath(resource.label).suffix[1:].upper(),
        "mimetype": None if resource.is_link and resource.content_type == UNKNOWN else resource.content_type,
        "hash": "" if resource.extras else resource.md5,
        "created": created,
        "last_modified": None if resource.is_link else created,
    }
    if resource.is_link and not resource.is_closed:
        return defaults | fields | {"url": resource.url}
    of_an_upload = {} if resource.is_link else {"url_type": "upload", "size": resource.size}
    return defaults | fields | {"url": download_folder(dataset, resource.id) + quote(resource.label)} | of_an_upload


def mapped_fields(entry: FileEntry | ResourceRecord) -> ResourceFields:
    return {"name": entry.label, "description": entry.description or None}


def download_folder(dataset: Dataset, resource_id: UUID) -> str:
    return f"{settings.SITE_URL}/dataset/{dataset.uuid}/resource/{resource_id}/download/"


def link_to(url: str, name: str | None) -> Upload:
    """A link's file name comes from the end of its address, or else from the resource's name."""
    ending = unquote(re.split(r"[?#]", url)[0].partition("//")[2].partition("/")[2].rpartition("/")[2])
    label = plain_label(ending or name or "")
    return Upload(stored=StoredBytes.link(url, detect_type(label, b"")), name=label)


def plain_label(name: str) -> str:
    """Portals take any name, so one that a file cannot have is mended instead of refused."""
    return BARRED.sub("_", name)[-LONGEST:].strip(". \t").strip() or "resource"
