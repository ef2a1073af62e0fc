"""The stored objects that rows refer to, and what the rows say of their bytes."""

import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import IO, Any

from django.apps import apps as current_apps
from django.apps.registry import Apps
from django.conf import settings
from django.core.files.storage import default_storage
from django.db.models import Model, QuerySet

from apps.core import pictures
from apps.files.storage import PIECE_BYTES, bucket
from apps.operations.keeping.batches import BATCH

MISSING = "missing"


@dataclass(frozen=True)
class Content:
    size: int
    md5: str
    sha256: str


@dataclass(frozen=True)
class StoredObject:
    key: str
    owner: str  # for people to read
    size: int | None = None
    md5: str = ""
    sha256: str = ""  # or its start

    def fault_in(self, found: Content | str) -> str:
        """Empty if these are the recorded bytes."""
        if isinstance(found, str):
            return found
        same = self.size in (None, found.size) and self.md5 in ("", found.md5) and found.sha256.startswith(self.sha256)
        return "" if same else "changed"


@dataclass(frozen=True)
class Column:
    """One that holds keys, without their `prefix`. `facts` names the columns with the rest of a StoredObject."""

    model: type[Model]
    name: str
    owner: str
    facts: dict[str, str]
    prefix: str = ""

    @property
    def rows(self) -> QuerySet[Any]:
        return self.model._base_manager.exclude(**{self.name: ""})

    def objects(self) -> Iterator[StoredObject]:
        """A page at a time, so that no transaction stays open while the bytes are read."""
        rows = self.rows.order_by(self.model._meta.pk.attname).values_list("pk", self.name, *self.facts.values())
        page = list(rows[:BATCH])
        while page:
            for pk, name, *values in page:
                facts = dict(zip(self.facts, values, strict=True)) or {"sha256": pictures.picture_checksum(name)}
                yield StoredObject(self.prefix + name, f"{self.owner} {pk}", **facts)
            page = list(rows.filter(pk__gt=page[-1][0])[:BATCH])

    def holding(self, keys: set[str]) -> set[str]:
        names = [key.removeprefix(self.prefix) for key in keys if key.startswith(self.prefix) and key.isascii()]
        found = self.rows.filter(**{f"{self.name}__in": names}).values_list(self.name, flat=True)
        return {self.prefix + name for name in found}


def columns(apps: Apps = current_apps) -> list[Column]:
    """Anything new that is stored must be found here, or backups leave it out."""
    file, table = apps.get_model("files.DataFile"), apps.get_model("tabular.DataTable")
    fetched = apps.get_model("importing.FetchedFile")
    return [
        Column(file, "storage_key", "file", {"size": "size", "md5": "md5", "sha256": "sha256"}),
        Column(fetched, "storage_key", "unfinished import's file", {"size": "size", "md5": "md5", "sha256": "sha256"}),
        Column(table, "tab_key", "tab-separated form of file", {"size": "tab_size", "sha256": "tab_sha256"}),
        *(
            Column(model, field.name, f"{field.name} of {model._meta.model_name}", {}, pictures.KEY_PREFIX)
            for model in apps.get_models()
            for field in model._meta.local_fields
            if isinstance(field, pictures.PictureField)
        ),
    ]


def referenced_objects(apps: Apps = current_apps) -> Iterator[StoredObject]:
    for column in columns(apps):
        yield from column.objects()


def count_referenced(apps: Apps = current_apps) -> int:
    return sum(column.rows.count() for column in columns(apps))


def unreferenced(keys: Sequence[str]) -> set[str]:
    """Those of a batch of keys that no row refers to now."""
    left = set(keys)
    for column in columns():
        left -= column.holding(left)
    return left


def measure(source: IO[bytes], copy: Callable[[bytes], object] | None = None) -> Content:
    size, md5, sha256 = 0, hashlib.md5(usedforsecurity=False), hashlib.sha256()
    for piece in iter(partial(source.read, PIECE_BYTES), b""):
        size += len(piece)
        md5.update(piece)
        sha256.update(piece)
        if copy:
            copy(piece)
    return Content(size, md5.hexdigest(), sha256.hexdigest())


def examine(place: str | Path) -> Content | str:
    """The bytes under a key of the storage or at a path, or why there are none."""
    try:
        with place.open("rb") if isinstance(place, Path) else default_storage.open(place) as source:
            return measure(source)
    except FileNotFoundError:
        return MISSING
    except OSError as error:
        return f"unreadable ({error.strerror})"


def keys_below(folder: Path) -> Iterator[str]:
    def report(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            raise error

    for parent, _, names in os.walk(folder, onerror=report, followlinks=True):
        inner = Path(parent).relative_to(folder)
        yield from ((inner / name).as_posix() for name in names)


def stored_keys() -> Iterator[tuple[str, datetime | None]]:
    """All that the storage holds, but for direct uploads that wait. S3 also says when each was written."""
    if not (store := bucket()):
        yield from ((key, None) for key in keys_below(Path(settings.MEDIA_ROOT)))
        return
    from apps.files.s3.errors import reporting_s3

    with reporting_s3():
        for page in store.client.get_paginator("list_objects_v2").paginate(Bucket=store.bucket_name):
            for item in page.get("Contents", []):
                if not item["Key"].startswith("uploads/") and not item["Key"].endswith("/"):
                    yield item["Key"], item["LastModified"]
