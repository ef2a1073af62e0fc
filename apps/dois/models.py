from django.db import models
from django.db.models import Q

from apps.datasets.models import Dataset


class DoiState(models.TextChoices):
    """DataCite's names."""

    ABSENT = "", "Absent"
    DRAFT = "draft"  # reserved: it does not resolve
    FINDABLE = "findable"
    REGISTERED = "registered", "Registered (hidden)"  # it resolves, and its metadata is not public


class Registration(models.Model):
    """A DOI in DataCite's keeping, and whether there is something to tell DataCite. It outlives its dataset."""

    pid_key = models.CharField(max_length=300, unique=True)
    doi = models.CharField("DOI", max_length=300)
    dataset = models.ForeignKey(Dataset, models.DO_NOTHING, db_constraint=False, null=True, related_name="+")
    was_published = models.BooleanField(default=False)
    taken_over = models.BooleanField(default=False)  # the next attempt may change it, wherever it leads
    due_at = models.DateTimeField("next attempt", null=True)
    ticket = models.UUIDField()  # new with each change, so that one made during an attempt gets its own
    failures = models.PositiveIntegerField("failed attempts", default=0)
    error = models.TextField(blank=True)
    state = models.CharField("state at DataCite", max_length=20, choices=DoiState, blank=True)
    url = models.TextField("leads to", blank=True)
    sent_version_id = models.BigIntegerField(default=0)  # of the release whose metadata DataCite has
    confirmed_at = models.DateTimeField("last confirmed", null=True)

    class Meta:
        verbose_name = "DOI"
        indexes = [models.Index(fields=["due_at"], condition=Q(due_at__isnull=False), name="registration_due")]

    def __str__(self) -> str:
        return self.doi
