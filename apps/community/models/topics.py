import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone

from apps.core.pictures import PictureField
from apps.datasets.models import Dataset
from apps.packages.profiles import Capacity

__all__ = ["Capacity", "Subtopic", "Topic", "TopicMember"]


class Topic(models.Model):
    """A set of datasets across owners: CKAN's group. It gives nobody any permission on them."""

    uuid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    name = models.CharField(max_length=100, unique=True)
    title = models.CharField(max_length=255, blank=True)
    description = models.TextField(blank=True)
    extras = models.JSONField(default=dict, blank=True, editable=False)  # what portals' clients say of it besides
    logo = PictureField(max_length=40, blank=True, editable=False)
    datasets = models.ManyToManyField(Dataset, related_name="topics", blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    deleted_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name


class TopicMember(models.Model):
    topic = models.ForeignKey(Topic, models.CASCADE, related_name="members")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    capacity = models.CharField(max_length=10, choices=Capacity)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["topic", "user"], name="topic_member_once")]

    def __str__(self) -> str:
        return f"{self.user} in {self.topic}"


class Subtopic(models.Model):
    """One topic inside another. It passes on neither datasets nor members."""

    topic = models.ForeignKey(Topic, models.CASCADE, related_name="subtopics")
    inner = models.ForeignKey(Topic, models.CASCADE, related_name="+")
    capacity = models.CharField(max_length=100)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["topic", "inner"], name="subtopic_once")]

    def __str__(self) -> str:
        return f"{self.inner} in {self.topic}"
