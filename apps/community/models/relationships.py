from django.db import models
from django.db.models import F, Q

from apps.datasets.models import Dataset


class Relation(models.TextChoices):
    DEPENDS_ON = "depends_on"
    DERIVES_FROM = "derives_from"
    LINKS_TO = "links_to"
    CHILD_OF = "child_of"


class Relationship(models.Model):
    """The subject depends on, derives from, links to or is a child of the object."""

    subject = models.ForeignKey(Dataset, models.CASCADE, related_name="+", db_index=False)
    relation = models.CharField(max_length=20, choices=Relation)
    object = models.ForeignKey(Dataset, models.CASCADE, related_name="+")
    comment = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["subject", "relation", "object"], name="relationship_once"),
            models.CheckConstraint(condition=~Q(subject=F("object")), name="relationship_of_two"),
        ]

    def __str__(self) -> str:
        return f"{self.subject_id} {self.relation} {self.object_id}"
