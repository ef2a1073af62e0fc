from django.db import models
from django.utils import timezone

from apps.dataverses.models import Dataverse
from apps.tree.models import Node


class ShownLinks(models.Manager["Link"]):
    def get_queryset(self) -> models.QuerySet["Link"]:
        return super().get_queryset().filter(pending=False)


class Link(models.Model):
    dataverse = models.ForeignKey(Dataverse, models.CASCADE, related_name="+", db_index=False, verbose_name="shown in")
    node = models.ForeignKey(Node, models.CASCADE, related_name="+", verbose_name="dataset or dataverse")
    origin = models.ForeignKey(
        "savedsearches.SavedSearch",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="links",
        help_text="The saved search that made it. Empty for one made by hand.",
    )
    created_at = models.DateTimeField(default=timezone.now)
    pending = models.BooleanField(default=False, editable=False)  # until the run of its saved search has ended

    objects = ShownLinks()
    including_pending = models.Manager["Link"]()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["dataverse", "node"], name="link_unique")]

    def __str__(self) -> str:
        return f"Link of {self.node_id} into {self.dataverse_id}"
