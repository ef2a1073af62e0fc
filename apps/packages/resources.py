"""A resource's fields, and the file entry that it stands for. They are kept as a package's are."""

import re
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote, unquote
from uuid import UUID

from django.conf import settings

from apps.datasets.models import Dataset
from apps.files.addresses import is_closed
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


def resource_fields(dataset: Dataset, entry: FileEntry) -> ResourceFields:
    file, fields = entry.file, recall(entry.extras, mapped_fields(entry))
    if entry.extras.get("md5", file.md5) != file.md5:  # replaced through another door
        fields = {name: value for name, value in fields.items() if name not in OF_THE_BYTES}
    defaults = {
        "format": PurePosixPath(entry.label).suffix[1:].upper(),
        "mimetype": None if file.is_link and file.content_type == UNKNOWN else file.content_type,
        "hash": "" if entry.extras else file.md5,
        "created": timestamp(file.created_at),
        "last_modified": None if file.is_link else timestamp(file.created_at),
    }
    if file.is_link:
        return defaults | fields | {"url": download_url(dataset, entry) if is_closed(entry) else file.url}
    return defaults | fields | {"url": download_url(dataset, entry), "url_type": "upload", "size": file.size}


def mapped_fields(entry: FileEntry) -> ResourceFields:
    return {"name": entry.label, "description": entry.description or None}


def download_url(dataset: Dataset, entry: FileEntry) -> str:
    return download_folder(dataset, entry) + quote(entry.label)


def download_folder(dataset: Dataset, entry: FileEntry) -> str:
    return f"{settings.SITE_URL}/dataset/{dataset.uuid}/resource/{entry.resource_id}/download/"


def link_to(url: str, name: str | None) -> Upload:
    """A link's file name comes from the end of its address, or else from the resource's name."""
    ending = unquote(re.split(r"[?#]", url)[0].partition("//")[2].partition("/")[2].rpartition("/")[2])
    label = plain_label(ending or name or "")
    return Upload(stored=StoredBytes.link(url, detect_type(label, b"")), name=label)


def plain_label(name: str) -> str:
    """Portals take any name, so one that a file cannot have is mended instead of refused."""
    return BARRED.sub("_", name)[-LONGEST:].strip(". \t").strip() or "resource"
