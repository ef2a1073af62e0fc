from uuid import uuid4

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from apps.community.models.topics import Topic
from apps.datasets.models import Dataset, DatasetVersion
from apps.dataverses.models import Dataverse
from apps.users.models import User

Subject = Dataset | Dataverse | Topic | User
SUBJECT_FIELDS = {Dataset: "dataset", Dataverse: "organization", Topic: "topic", User: "user"}


class Change(models.TextChoices):
    NEW = "new"
    CHANGED = "changed"
    DELETED = "deleted"


class Activity(models.Model):
    """What one write did to one dataset, organization, topic or user. Unlike its events, it is erased with that."""

    uuid = models.UUIDField(default=uuid4, unique=True, editable=False)
    write = models.UUIDField(default=uuid4, editable=False)
    at = models.DateTimeField(default=timezone.now, db_index=True)
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+", db_index=False)
    change = models.CharField(max_length=10, choices=Change)

    dataset = models.ForeignKey(Dataset, models.CASCADE, null=True, related_name="+", db_index=False)
    organization = models.ForeignKey(Dataverse, models.CASCADE, null=True, related_name="+", db_index=False)
    topic = models.ForeignKey(Topic, models.CASCADE, null=True, related_name="+", db_index=False)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+", db_index=False)

    # Where the dataset is now. A copy, so that an organization's stream is read off one index.
    owner = models.ForeignKey(Dataverse, models.CASCADE, null=True, related_name="+", db_index=False)
    # The release that the write left on show. Work on a draft has none, and so is never public.
    version = models.ForeignKey(DatasetVersion, models.CASCADE, null=True, related_name="+")
    state = models.JSONField(default=dict)  # some of the subject's columns, as the write left them
    posted = models.JSONField(null=True)  # what a superuser gave, for one that tells of no write

    class Meta:
        verbose_name_plural = "activities"
        indexes = [
            models.Index(fields=[field, "id"], condition=Q(**{f"{field}__isnull": False}), name=f"activity_by_{field}")
            for field in ("actor", "owner", *SUBJECT_FIELDS.values())
        ]

    def __str__(self) -> str:
        return f"{self.change} {self.subject}"

    @property
    def subject(self) -> Subject:
        return next(filter(None, (getattr(self, field) for field in SUBJECT_FIELDS.values())))  # type: ignore[no-any-return]

    @property
    def title(self) -> str:
        """The subject's, at the time."""
        state = self.state
        person = f"{state.get('first_name', '')} {state.get('last_name', '')}".strip()
        return str(state.get("title") or person or state.get("name") or state["username"])


class Dashboard(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    seen_through = models.BigIntegerField()  # the id of the last activity that is no longer new

    def __str__(self) -> str:
        return f"Dashboard of {self.user}"


class MailedActivity(models.Model):
    """A row each and not a mark, because activities do not commit in the order of their ids."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", db_index=False)
    activity = models.ForeignKey(Activity, models.CASCADE, related_name="mailings")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "activity"], name="activity_mailed_once")]

    def __str__(self) -> str:
        return f"{self.activity}, mailed to {self.user}"
