"""The index's own bookkeeping. Only the process that holds the indexing lock writes to it."""

from django.db import models


class IndexState(models.Model):
    """One row. Its checkpoint is in the index too, which is how a lost, older or foreign index is noticed."""

    checkpoint = models.CharField(max_length=64, blank=True)
    generation = models.PositiveIntegerField(default=0)  # rises with each full reindex
    sweeping = models.BooleanField(default=False)  # what is left of earlier generations has yet to be removed

    def __str__(self) -> str:
        return self.checkpoint


class StaleNode(models.Model):
    """A node whose documents have yet to be written or removed."""

    node_id = models.BigIntegerField(unique=True)
    kind = models.PositiveSmallIntegerField()

    class Meta:
        indexes = [models.Index(fields=["kind", "-id"], name="stale_in_turn")]

    def __str__(self) -> str:
        return str(self.node_id)


class Box(models.Model):
    """A document's geographic bounding box, in degrees."""

    number = models.BigIntegerField(db_index=True)
    west = models.FloatField()
    east = models.FloatField()
    south = models.FloatField()
    north = models.FloatField()

    def __str__(self) -> str:
        return f"{self.south},{self.west} to {self.north},{self.east}"
