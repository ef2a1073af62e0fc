"""The packages that users have created."""

from collections.abc import Sequence

from django.db.models import Count, F, OuterRef, QuerySet, Subquery
from django.db.models.expressions import Combinable
from django.db.models.functions import Coalesce, Lower

from apps.core.principal import Principal
from apps.datasets.models import Dataset, Standing
from apps.packages.repositories import NEWEST_NODE_FIRST, with_versions
from apps.users.models import User
from apps.users.repositories import may_manage

ORDERS: dict[str, Combinable] = {
    "display_name": Lower("shown"),
    "id": F("uuid"),
    "name": Lower("username"),
    "fullname": Lower("full"),
    "created": F("created_at"),
    "about": Lower("about"),
    "sysadmin": F("is_superuser"),
    "number_created_packages": F("packages"),
}


def public_counts(users: Sequence[User]) -> dict[int, int]:
    """By user id, in one query. Those who have created none are left out."""
    created = Dataset.objects.filter(creator__in=users, released__isnull=False)
    return dict(created.order_by().values_list("creator").annotate(Count("pk")))


def sorted_users(users: QuerySet[User], order: str) -> QuerySet[User]:
    """Those of `listed_users`, in one of the ORDERS."""
    created = Dataset.objects.filter(creator=OuterRef("pk"), released__isnull=False).order_by().values("creator")
    packages = Coalesce(Subquery(created.annotate(count=Count("pk")).values("count")), 0)
    return users.alias(packages=packages).order_by(ORDERS[order], "pk")


def created_by(principal: Principal, user: User) -> QuerySet[Dataset]:
    """Newest first. Private ones count for the user and for superusers, but only `visible_condition` may show them."""
    created = with_versions().filter(creator=user).exclude(standing=Standing.DELETED).order_by(NEWEST_NODE_FIRST)
    return created if may_manage(principal, user) else created.exclude(released=None)
