import uuid

from django.conf import settings
from django.core.validators import MaxLengthValidator
from django.db import models
from django.db.models import Q
from django.utils import timezone

from apps.community.models.reuses import Reuse
from apps.core import limits
from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse


class Discussion(models.Model):
    """A thread about a dataset or a reuse. Whoever may see its subject may read it."""

    uuid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    dataset = models.ForeignKey(Dataset, models.CASCADE, null=True, blank=True, related_name="+")
    reuse = models.ForeignKey(Reuse, models.CASCADE, null=True, blank=True, related_name="+")
    title = models.CharField(max_length=350)
    extras = models.JSONField(default=dict, blank=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    on_behalf_of = models.ForeignKey(Dataverse, models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    closed_at = models.DateTimeField(null=True, blank=True)
    closed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    closed_on_behalf_of = models.ForeignKey(Dataverse, models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(dataset__isnull=False, reuse=None) | Q(dataset=None, reuse__isnull=False),
                name="discussion_one_subject",
            )
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def subject(self) -> Dataset | Reuse:
        subject = self.dataset or self.reuse
        assert subject
        return subject


class Comment(models.Model):
    discussion = models.ForeignKey(Discussion, models.CASCADE, related_name="comments")
    content = models.TextField(validators=[MaxLengthValidator(limits.COMMENT_CHARACTERS)])  # Markdown
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    on_behalf_of = models.ForeignKey(Dataverse, models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    edited_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"{self.author} on {self.discussion}"
