from dataclasses import dataclass

from django.db import transaction
from django.db.models import Avg, Count

from apps.community.models.ratings import Rating
from apps.core.errors import InvalidFields
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_user
from apps.datasets.models import Dataset
from apps.roles.permissions import Permission
from apps.roles.rule import require
from apps.tree.locking import locked

STARS = range(1, 6)


@dataclass(frozen=True)
class Score:
    average: float
    count: int


@transaction.atomic
def rate_dataset(principal: Principal, dataset: Dataset, stars: int) -> Score:
    """Each user has one rating of a dataset: their latest."""
    user_id = require_user(principal)
    if not dataset.released_id:
        require(principal, Permission.VIEW_UNPUBLISHED_DATASET, on=dataset)
    if stars not in STARS:
        raise InvalidFields({"rating": [f"Must be from {STARS[0]} to {STARS[-1]}"]})
    rating, created = Rating.objects.update_or_create(
        dataset=locked(dataset), user_id=user_id, defaults={"stars": stars}
    )
    record_event(principal, Verb.CREATED if created else Verb.UPDATED, rating)
    return Score(**Rating.objects.filter(dataset=dataset).aggregate(average=Avg("stars"), count=Count("pk")))
