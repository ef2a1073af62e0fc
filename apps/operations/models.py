import uuid

from django.db import models
from django.utils import timezone


class TaskStatus(models.Model):
    """What an outside tool, such as a link checker, reports of its work on something."""

    uuid = models.UUIDField(default=uuid.uuid4, unique=True)
    entity_id = models.CharField(max_length=200)
    entity_type = models.CharField(max_length=100)
    task_type = models.CharField(max_length=100)
    key = models.CharField(max_length=200)
    outcome = models.JSONField(default=dict, blank=True)  # its value, state and error, as the tool wrote them
    last_updated = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["entity_id", "task_type", "key"], name="one_task_status")]

    def __str__(self) -> str:
        return f"{self.task_type} {self.key} of {self.entity_id}"
