from django.core.validators import MaxLengthValidator
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from apps.core.validation import ALIAS
from apps.roles.permissions import Permission
from apps.tree.models import Node


class Role(models.Model):
    alias = models.CharField(max_length=60, validators=[ALIAS])
    name = models.CharField(max_length=255)
    description = models.TextField(blank=True, validators=[MaxLengthValidator(2000)])
    permission_bits = models.BigIntegerField()
    owner = models.ForeignKey(
        Node, models.CASCADE, null=True, blank=True, related_name="+", help_text="Empty for a global role."
    )
    builtin = models.BooleanField(default=False, editable=False)

    class Meta:
        constraints = [models.UniqueConstraint(Lower("alias"), name="role_unique_alias")]

    def __str__(self) -> str:
        return self.name

    @property
    def permissions(self) -> Permission:
        return Permission(self.permission_bits)


class Assignment(models.Model):
    """Gives a role, on a node and what inherits from it, to a user or group named by its identifier."""

    assignee = models.CharField(max_length=200)
    role = models.ForeignKey(Role, models.CASCADE, related_name="assignments")
    node = models.ForeignKey(Node, models.CASCADE, related_name="assignments")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["assignee", "node", "role"], name="assignment_unique")]

    def __str__(self) -> str:
        return f"{self.assignee} as {self.role}"
