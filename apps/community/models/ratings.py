from django.conf import settings
from django.db import models

from apps.datasets.models import Dataset


class Rating(models.Model):
    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="+", db_index=False)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    stars = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["dataset", "user"], name="rating_once")]

    def __str__(self) -> str:
        return f"{self.stars} for dataset {self.dataset_id}"
