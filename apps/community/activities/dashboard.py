"""A user's own stream: what they did, and the activities of all that they follow."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Max, Min, Q, QuerySet

from apps.community.activities.streams import IN_TOPICS, Stream
from apps.community.models.activities import Activity, Dashboard
from apps.community.models.follows import Follow
from apps.core.principal import Principal, require_user
from apps.tree.models import Kind

NEW_COUNTED = 1000
SPELLED_OUT = 1000


def dashboard(principal: Principal) -> Stream:
    user_id = require_user(principal)
    follows = Follow.objects.filter(follower_id=user_id)
    datasets = _ids(follows.filter(node__kind=Kind.DATASET), "node_id")
    organizations = _ids(follows.filter(node__kind=Kind.DATAVERSE), "node_id")
    topics = _ids(follows.filter(topic__isnull=False, topic__deleted_at=None), "topic_id")
    users = _ids(follows.filter(user__isnull=False), "user_id")
    return Stream(
        principal,
        [
            Q(actor_id=user_id),
            Q(user_id=user_id),
            Q(actor_id__in=users),
            Q(user_id__in=users),
            Q(dataset_id__in=datasets),
            Q(organization_id__in=organizations),
            Q(owner_id__in=organizations),
            Q(topic_id__in=topics),
            Q(dataset_id__in=_ids(IN_TOPICS.filter(topic__in=topics), "dataset_id")),
        ],
    )


def dashboard_page(principal: Principal, offset: int, limit: int) -> list[tuple[Activity, bool]]:
    """Each with whether it is new."""
    activities, seen = dashboard(principal).page(offset, limit), _seen_through(require_user(principal))
    return [(activity, activity.pk > seen and activity.actor_id != principal.user_id) for activity in activities]


def news(principal: Principal) -> Stream:
    """What others did since the dashboard was last marked as seen."""
    user_id = require_user(principal)
    return dashboard(principal).only(Q(pk__gt=_seen_through(user_id)) & ~Q(actor_id=user_id))


def count_news(principal: Principal) -> int:
    return len(news(principal).ids(NEW_COUNTED))


def mark_seen(principal: Principal) -> None:
    """Reading is no change to the catalog, so this records no event."""
    user_id, newest = require_user(principal), Activity.objects.aggregate(id=Max("pk"))["id"] or 0
    Dashboard.objects.update_or_create(user_id=user_id, defaults={"seen_through": newest})


def _seen_through(user_id: int) -> int:
    """At first, all that came before the user joined."""
    marked = Dashboard.objects.filter(user_id=user_id).values_list("seen_through", flat=True).first()
    return marked or Activity.objects.filter(user_id=user_id).aggregate(id=Min("pk"))["id"] or 0


def _ids(rows: QuerySet[Any], field: str) -> Iterable[int]:
    """A few are spelled out: for a subquery, PostgreSQL may read the whole table in the hope of an early match."""
    ids = rows.values_list(field, flat=True)
    return few if len(few := list(ids[: SPELLED_OUT + 1])) <= SPELLED_OUT else ids
