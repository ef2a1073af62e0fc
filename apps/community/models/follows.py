from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from apps.community.models.topics import Topic
from apps.tree.models import Node


class Follow(models.Model):
    """A user follows one thing: a dataset or an organization (both are nodes), a topic, or another user."""

    follower = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="follows")
    node = models.ForeignKey(Node, models.CASCADE, null=True, blank=True, related_name="followers")
    topic = models.ForeignKey(Topic, models.CASCADE, null=True, blank=True, related_name="followers")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, blank=True, related_name="followers")
    since = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [
            *(
                models.UniqueConstraint(fields=["follower", target], name=f"follow_{target}_once")
                for target in ("node", "topic", "user")
            ),
            models.CheckConstraint(
                condition=Q(node__isnull=False, topic=None, user=None)
                | Q(node=None, topic__isnull=False, user=None)
                | Q(node=None, topic=None, user__isnull=False),
                name="follow_one_thing",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.follower} follows {self.node or self.topic or self.user}"
