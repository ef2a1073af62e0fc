import uuid

from django.db import models

from apps.files.models import DataFile


class Status(models.TextChoices):
    QUEUED = "queued"
    DESCRIBED = "described"
    FAILED = "failed"


class DataTable(models.Model):
    """A file's description, from the moment that it is asked for."""

    file = models.OneToOneField(DataFile, models.CASCADE, primary_key=True, related_name="table")
    ticket = models.UUIDField(default=uuid.uuid4)  # a task whose ticket is gone has been overtaken
    format = models.CharField(max_length=20)
    encoding = models.CharField(max_length=40, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    reason = models.TextField(blank=True)
    notes = models.JSONField(default=list, blank=True)
    cases = models.PositiveBigIntegerField(default=0)
    variable_count = models.PositiveIntegerField(default=0)
    tab_key = models.CharField(max_length=300, blank=True)  # of the tab-separated form, in the storage
    tab_size = models.PositiveBigIntegerField(default=0)
    tab_sha256 = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return f"Table of file {self.file_id}"


class Variable(models.Model):
    table = models.ForeignKey(DataTable, models.CASCADE, related_name="variables", db_index=False)
    position = models.PositiveIntegerField()
    name = models.TextField()
    details = models.JSONField()  # the rest of its VariableRecord

    class Meta:
        constraints = [models.UniqueConstraint(fields=["table", "position"], name="variable_unique")]

    def __str__(self) -> str:
        return self.name
