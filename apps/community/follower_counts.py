from collections import Counter
from collections.abc import Iterable
from typing import Literal

from django.db.models import Count

from apps.community.models.follows import Follow


def follower_counts(target: Literal["node", "topic", "user"], ids: Iterable[int]) -> Counter[int]:
    """By the id of what is followed, in one query. Deactivated users do not count."""
    follows = Follow.objects.filter(follower__is_active=True, **{f"{target}__in": list(ids)})
    return Counter(dict(follows.values_list(target).annotate(count=Count("pk"))))
