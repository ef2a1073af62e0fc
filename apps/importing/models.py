"""What has been copied from where, so that a later run goes on from there."""

from django.db import models

from apps.files.models import DataFile
from apps.tree.models import Node


class Origin(models.Model):
    url = models.TextField(unique=True)
    had_token = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.url


class Copy(models.Model):
    """A dataverse or dataset that an import made. The digests tell which side has changed since."""

    origin = models.ForeignKey(Origin, models.CASCADE, related_name="copies", db_index=False)
    source_id = models.BigIntegerField()
    node = models.OneToOneField(Node, models.CASCADE, related_name="+")
    source_digest = models.CharField(max_length=64)
    public_digest = models.CharField(max_length=64, blank=True)  # of a dataset without its draft
    local_digest = models.CharField(max_length=64)
    numbers = models.JSONField(default=list)  # of the versions that came from the source

    class Meta:
        constraints = [models.UniqueConstraint(fields=["origin", "source_id"], name="copy_unique")]

    def __str__(self) -> str:
        return f"Copy of {self.source_id}"

    @property
    def is_unfinished(self) -> bool:
        """Whether its dataset has never been shown, and is still hidden."""
        return not self.local_digest


class FetchedFile(models.Model):
    """Verified bytes. They wait in storage, out of everyone's reach, until their dataset is written."""

    origin = models.ForeignKey(Origin, models.CASCADE, related_name="files", db_index=False)
    dataset_source_id = models.BigIntegerField()
    source_id = models.BigIntegerField()
    file = models.OneToOneField(DataFile, models.CASCADE, null=True, related_name="+")
    checksum = models.CharField(max_length=150)  # the source's, with its algorithm
    storage_key = models.CharField(max_length=300, blank=True, db_index=True)  # until `file` takes the bytes over
    url = models.TextField(blank=True)
    size = models.PositiveBigIntegerField(default=0)
    md5 = models.CharField(max_length=32)
    sha256 = models.CharField(max_length=64)
    content_type = models.CharField(max_length=255)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["origin", "dataset_source_id", "source_id"], name="fetched_file_unique")
        ]

    def __str__(self) -> str:
        return f"File {self.source_id}"
