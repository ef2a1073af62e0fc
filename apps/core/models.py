from django.db import models
from django.utils import timezone


class Setting(models.Model):
    name = models.CharField(max_length=200, unique=True)
    value = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.name


class SiteRevision(models.Model):
    """One row, whose mark changes with anything that server processes keep in memory."""

    mark = models.CharField(max_length=32)

    def __str__(self) -> str:
        return self.mark


class Event(models.Model):
    """One entry of the audit trail. It names things by value, so that it outlives them."""

    at = models.DateTimeField(default=timezone.now, db_index=True)
    actor = models.CharField(max_length=200)
    verb = models.CharField(max_length=40)
    subject_type = models.CharField(max_length=40)
    subject_id = models.BigIntegerField()
    subject = models.CharField(max_length=300)
    detail = models.JSONField(default=dict, blank=True)
    pending = models.BooleanField(default=True, editable=False)  # until the search index has followed it

    class Meta:
        indexes = [
            models.Index(fields=["id"], condition=models.Q(pending=True), name="event_pending"),
            models.Index(fields=["subject_id", "id"], name="event_by_subject"),
            models.Index(fields=["actor", "id"], name="event_by_actor"),
        ]

    def __str__(self) -> str:
        return f"{self.actor} {self.verb} {self.subject}"


class Erasure(models.Model):
    """A stored object whose row has been deleted, until its bytes are gone too."""

    key = models.CharField(max_length=300, db_index=True)

    def __str__(self) -> str:
        return self.key
