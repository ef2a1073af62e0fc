from django.db import models
from django.db.models import Q
from django.utils import timezone

from apps.datasets.models import Dataset, DatasetVersion
from apps.tree.models import Node


class DataFile(Node):
    """Deposited bytes, which never change. Its parent is its dataset."""

    storage_key = models.CharField(max_length=300, unique=True)
    size = models.PositiveBigIntegerField()
    md5 = models.CharField(max_length=32)
    sha256 = models.CharField(max_length=64)
    content_type = models.CharField(max_length=255)
    # The file is published when this version is, so publishing writes to no file's row.
    first_version = models.ForeignKey(DatasetVersion, models.PROTECT, related_name="new_files")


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
    revision = models.PositiveIntegerField(default=1)
    updated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name_plural = "file entries"
        indexes = [models.Index(fields=["dataset", "label", "id"], name="entry_listing")]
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
