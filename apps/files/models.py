import uuid
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from apps.datasets.models import Dataset, DatasetVersion
from apps.tree.models import Node


class DataFile(Node):
    """Deposited bytes, which never change. Its parent is its dataset."""

    owner = models.ForeignKey(Dataset, models.PROTECT, related_name="files", db_index=False)  # `parent`, for indexes
    storage_key = models.CharField(max_length=300, blank=True)
    url = models.TextField(blank=True)  # of a link, which has no bytes here. The server never fetches it.
    size = models.PositiveBigIntegerField()
    md5 = models.CharField(max_length=32)
    sha256 = models.CharField(max_length=64, blank=True)
    content_type = models.CharField(max_length=255)
    # The file is published when this version is, so publishing writes to no file's row.
    first_version = models.ForeignKey(DatasetVersion, models.PROTECT, related_name="new_files")
    # The file that this one replaced, and the first of that line.
    previous_file_id = models.BigIntegerField(null=True)
    root_file_id = models.BigIntegerField(null=True)
    embargo_until = models.DateField(null=True)  # the first day on which it is open
    embargo_reason = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["storage_key"], condition=~Q(storage_key=""), name="file_own_bytes")
        ]
        indexes = [
            models.Index(fields=["owner", "md5"], name="file_by_content"),
            models.Index(
                fields=["owner", "embargo_until"], condition=Q(embargo_until__isnull=False), name="file_embargoes"
            ),
        ]

    @property
    def is_link(self) -> bool:
        return not self.storage_key

    @property
    def is_embargoed(self) -> bool:
        return self.embargo_until is not None and timezone.now().date() < self.embargo_until


class FolderKey(models.Func):
    """A directory with a slash after it, compared by code point, so that all within one folder sorts together."""

    template = "(%(expressions)s || '/')"
    POSTGRESQL = f'({template} COLLATE "C")'
    output_field = models.TextField()

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        return self.as_sql(compiler, connection, template=self.POSTGRESQL)


class FileEntry(models.Model):
    """A file's name and description in a range of versions: from `added_in` up to, but not in, `removed_in`.

    An entry that a released version holds is never edited. It is closed, and another is opened.
    """

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="+", db_index=False)
    file = models.ForeignKey(DataFile, models.CASCADE, related_name="entries")
    added_in = models.ForeignKey(DatasetVersion, models.CASCADE, related_name="+")
    removed_in = models.ForeignKey(DatasetVersion, models.SET_NULL, null=True, related_name="+")
    label = models.CharField(max_length=255)
    directory = models.CharField(max_length=255, blank=True)
    description = models.TextField(blank=True)
    categories = models.JSONField(default=list, blank=True)
    restricted = models.BooleanField(default=False)
    # To a portal's client the file is a resource, which keeps its id and its place when the file is replaced.
    resource_id = models.UUIDField(default=uuid.uuid4, db_index=True)
    position = models.BigIntegerField(default=0)
    extras = models.JSONField(default=dict, blank=True)
    revision = models.PositiveIntegerField(default=1)
    updated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name_plural = "file entries"
        indexes = [
            models.Index(fields=["dataset", "label", "id"], name="entry_listing"),
            models.Index("dataset", FolderKey("directory"), "label", name="entry_tree"),
            models.Index(fields=["dataset", "position", "id"], name="entry_resource_order"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["dataset", "directory", "label"], condition=Q(removed_in=None), name="entry_unique_path"
            ),
            models.UniqueConstraint(fields=["file"], condition=Q(removed_in=None), name="entry_one_open"),
        ]

    def __str__(self) -> str:
        return self.full_path

    @property
    def full_path(self) -> str:
        return f"{self.directory}/{self.label}" if self.directory else self.label

    def is_in(self, version_id: int) -> bool:
        return self.added_in_id <= version_id and (self.removed_in_id is None or version_id < self.removed_in_id)


class AccessRequest(models.Model):
    """A request for a restricted file that is waiting for an answer."""

    file = models.ForeignKey(DataFile, models.CASCADE, related_name="requests", db_index=False)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["file", "user"], name="request_unique")]

    def __str__(self) -> str:
        return f"{self.user} for file {self.file_id}"


class UploadTicket(models.Model):
    """One user's leave to upload one file of a dataset straight to the bucket. Using it deletes it."""

    identifier = models.CharField(max_length=300, unique=True)
    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    size = models.PositiveBigIntegerField()
    parts = models.PositiveIntegerField()
    multipart_id = models.TextField(blank=True)  # S3's, until the parts are joined
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.identifier

    @property
    def key(self) -> str:
        """No file's key has this prefix, so a lifecycle rule can expire all that is below it."""
        return f"uploads/{self.identifier.rpartition(':')[2]}"


class DownloadCount(models.Model):
    file = models.ForeignKey(DataFile, models.CASCADE, related_name="download_counts", db_index=False)
    day = models.DateField()
    count = models.PositiveBigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["file", "day"], name="download_count_unique")]
        indexes = [models.Index(fields=["day"], name="download_count_by_day")]

    def __str__(self) -> str:
        return f"{self.count} on {self.day}"
