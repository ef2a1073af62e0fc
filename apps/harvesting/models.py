"""What harvesters are offered. Only the process that holds the stamping lock writes items and memberships."""

from django.core.validators import MaxLengthValidator
from django.db import models
from django.db.models import Q

from apps.core.validation import ALIAS
from apps.datasets.models import Dataset

DATAVERSE_SPEC = "dataverse."  # before an alias. A query set's name holds no dot, so the two never meet.


class OaiSet(models.Model):
    """A set that holds the published datasets which match a search."""

    name = models.CharField(max_length=100, unique=True, validators=[ALIAS], help_text="What harvesters ask for.")
    definition = models.TextField(help_text="A search, such as subject:Chemistry.")
    description = models.TextField(blank=True, validators=[MaxLengthValidator(10_000)])
    version = models.PositiveIntegerField(default=1, editable=False)

    class Meta:
        verbose_name = "harvesting set"

    def __str__(self) -> str:
        return self.name


class Scope(models.IntegerChoices):
    RECORD = 1  # of the dataset whose PID is the name
    EVERY_RECORD = 2
    PLACE = 3  # of all that the node holds or links, and of all in the set with that name
    QUERIES = 4


class Change(models.Model):
    """Something that the items have yet to follow. It is written in the transaction that makes the change."""

    scope = models.PositiveSmallIntegerField(choices=Scope)
    node_id = models.BigIntegerField(null=True)
    name = models.CharField(max_length=300, blank=True)

    def __str__(self) -> str:
        return f"{self.get_scope_display()} {self.name}"


class Stage(models.IntegerChoices):
    """Which of an item's sets have yet to be worked out."""

    SETTLED = 0
    QUERIES = 1
    ALL = 2


class Item(models.Model):
    """A PID that has been published. It outlives its dataset, and its id is its place in every list."""

    pid = models.CharField(max_length=300)
    pid_key = models.CharField(max_length=300, unique=True)
    dataset = models.ForeignKey(Dataset, models.DO_NOTHING, null=True, db_constraint=False, related_name="+")
    stamped_at = models.DateTimeField(db_index=True)
    stage = models.PositiveSmallIntegerField(choices=Stage, default=Stage.ALL)
    # Two things change a record with no event: an embargo's end, and the description of a table.
    embargo_ends = models.DateField(null=True)
    awaits_tables = models.BooleanField(default=False)

    class Meta:
        indexes = [
            models.Index(fields=["stage", "id"], name="item_by_stage"),
            models.Index(fields=["embargo_ends"], condition=Q(embargo_ends__isnull=False), name="item_embargoed"),
            models.Index(fields=["id"], condition=Q(awaits_tables=True), name="item_awaits_tables"),
        ]

    def __str__(self) -> str:
        return self.pid


class Membership(models.Model):
    """It stays when the item leaves the set, so that the set's harvesters can be told."""

    spec = models.CharField(max_length=120)
    item = models.ForeignKey(Item, models.CASCADE, related_name="memberships")
    has_left = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["spec", "item"], name="harvest_membership_unique")]

    def __str__(self) -> str:
        return f"Item {self.item_id} in {self.spec}"
