import uuid

from django.db import models

from apps.datasets.models import Dataset


class ResourceView(models.Model):
    """How a client is to display a resource. It names the resource by id, which outlasts versions and replacements."""

    uuid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="+", db_index=False)
    resource_id = models.UUIDField()
    view_type = models.CharField(max_length=100)
    title = models.CharField(max_length=255)
    description = models.TextField(blank=True)
    options = models.JSONField(default=dict, blank=True)
    position = models.PositiveIntegerField(default=0)

    class Meta:
        indexes = [models.Index(fields=["dataset", "resource_id"], name="views_of_resource")]

    def __str__(self) -> str:
        return self.title
