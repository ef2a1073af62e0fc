"""The packages that users have created."""

from collections.abc import Sequence

from django.db.models import Count

from apps.datasets.models import Dataset
from apps.users.models import User


def public_counts(users: Sequence[User]) -> dict[int, int]:
    """By user id, in one query. Those who have created none are left out."""
    created = Dataset.objects.filter(creator__in=users, released__isnull=False)
    return dict(created.order_by().values_list("creator").annotate(Count("pk")))
