import uuid

from django.conf import settings
from django.core.validators import MaxLengthValidator
from django.db import models
from django.utils import timezone

from apps.core import limits
from apps.dataverses.models import Dataverse

COMMENT = MaxLengthValidator(limits.COMMENT_CHARACTERS)


class Status(models.TextChoices):
    PENDING = "pending"
    ACCEPTED = "accepted"
    REFUSED = "refused"


class MembershipRequest(models.Model):
    """A user's wish to be an editor of an organization. It is kept after it has been answered."""

    uuid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    organization = models.ForeignKey(Dataverse, models.CASCADE, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    comment = models.TextField(blank=True, validators=[COMMENT])
    refusal_comment = models.TextField(blank=True, validators=[COMMENT])
    created_at = models.DateTimeField(default=timezone.now)
    answered_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organization", "user"], condition=models.Q(status="pending"), name="membership_one_pending"
            )
        ]

    def __str__(self) -> str:
        return f"{self.user} for {self.organization}"
