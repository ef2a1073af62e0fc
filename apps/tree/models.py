import uuid
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models.lookups import StartsWith
from django.utils import timezone


class Kind(models.IntegerChoices):
    DATAVERSE = 1
    DATASET = 2
    FILE = 3


class PathField(models.TextField):
    """Ancestors' ids from the root down, as in /1/7/42/. A file's is empty, so that no move touches its row."""


@PathField.register_lookup
class PathStartsWith(StartsWith):
    def as_sqlite(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        # SQLite's LIKE ignores case, and so cannot use the index. A path holds none of GLOB's wildcards.
        column, parameters = self.process_lhs(compiler, connection)
        return f"{column} GLOB %s", [*parameters, f"{self.rhs}*"]


class Node(models.Model):
    """What dataverses, datasets and files share: one id sequence, and a place in the tree."""

    uuid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    kind = models.PositiveSmallIntegerField(choices=Kind)
    parent = models.ForeignKey("self", models.PROTECT, null=True, related_name="children", db_index=False)
    path = PathField(db_index=True)
    permission_root = models.BooleanField(default=False, help_text="Roles granted further up do not reach here.")
    creator = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    # Never set on a file, which is public while a released version holds it.
    published_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["parent", "kind", "id"], name="node_children"),
            models.Index(
                fields=["creator", "id"], condition=models.Q(kind=Kind.DATASET.value), name="node_datasets_by_creator"
            ),
        ]
        constraints = [
            models.UniqueConstraint(fields=["kind"], condition=models.Q(parent=None), name="node_one_root"),
        ]

    def __str__(self) -> str:
        return f"{Kind(self.kind).label} {self.pk}"

    @property
    def is_published(self) -> bool:
        return self.published_at is not None

    @property
    def inner_path(self) -> str:
        """The path of this node's children, with which the path of each dataverse and dataset below it starts.

        A file's costs a query, unless its `parent` is loaded.
        """
        above = self.parent.inner_path if self.kind == Kind.FILE and self.parent else self.path
        return f"{above}{self.pk}/"

    @property
    def lineage(self) -> list[int]:
        """Ids from the root down to this node itself."""
        return [int(part) for part in self.inner_path.strip("/").split("/")]

    def place_under(self, parent: "Node | None") -> None:
        if self.kind == Kind.FILE:
            self.parent, self.path = parent, ""
        else:
            self.parent_id = parent.pk if parent else None
            self.path = parent.inner_path if parent else "/"
