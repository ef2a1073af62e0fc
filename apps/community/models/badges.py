from django.db import models
from django.utils import timezone

from apps.datasets.models import Dataset
from apps.dataverses.models import Dataverse


class BadgeKind(models.TextChoices):
    PUBLIC_SERVICE = "public-service", "Public Service"
    CERTIFIED = "certified"
    ASSOCIATION = "association"
    COMPANY = "company"
    LOCAL_AUTHORITY = "local-authority", "Local authority"


class Badge(models.Model):
    """What the site vouches for about an organization."""

    organization = models.ForeignKey(Dataverse, models.CASCADE, related_name="badges", db_index=False)
    kind = models.CharField(max_length=30, choices=BadgeKind)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organization", "kind"], name="badge_once")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.organization}"


class FlagKind(models.TextChoices):
    FEATURED = "featured"
    ARCHIVED = "archived"


class Flag(models.Model):
    """A mark on a dataset by which lists can be filtered. It is in no version, and hides nothing."""

    dataset = models.ForeignKey(Dataset, models.CASCADE, related_name="flags", db_index=False)
    kind = models.CharField(max_length=10, choices=FlagKind)
    since = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["dataset", "kind"], name="flag_once")]

    def __str__(self) -> str:
        return f"Dataset {self.dataset_id} is {self.kind}"
