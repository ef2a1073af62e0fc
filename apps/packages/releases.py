"""The public history of the whole catalog: each release of a package."""

from datetime import datetime

from apps.core.errors import NotFound
from apps.datasets.models import DatasetVersion, State

AT_ONCE = 50


def releases_since(moment: datetime) -> list[int]:
    """The ids of the first releases after that moment, the youngest first, so that a caller can go on from there."""
    later = DatasetVersion.objects.filter(state=State.RELEASED, released_at__gt=moment).order_by("released_at", "pk")
    return list(later.values_list("pk", flat=True)[:AT_ONCE])[::-1]


def release_time(version_id: int) -> datetime:
    """Also of one that has been withdrawn since, as a caller may be going on from it."""
    found = DatasetVersion.objects.filter(pk=version_id).values_list("released_at", flat=True).first()
    if found is None:
        raise NotFound("There is no revision with that id.")
    return found
