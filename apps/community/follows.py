"""Following a dataset, an organization, a topic or a user."""

from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from apps.community.models.activities import Subject
from apps.community.models.follows import Follow
from apps.community.models.topics import Topic
from apps.core.errors import Invalid
from apps.core.events import Verb, record_event
from apps.core.filters import named_by
from apps.core.principal import Principal, require_superuser, require_user
from apps.datasets.models import Dataset, Standing
from apps.dataverses.models import Dataverse
from apps.packages.organizations import organizations
from apps.packages.visibility import seen_datasets
from apps.roles.permissions import Permission
from apps.roles.rule import require
from apps.users.models import User
from apps.users.repositories import may_manage


@transaction.atomic
def follow(principal: Principal, target: Subject) -> Follow:
    """Following again changes nothing."""
    user_id = require_user(principal)
    _require_visible(principal, target)
    if isinstance(target, User) and target.pk == user_id:
        raise Invalid("You cannot follow yourself.")
    followed, created = Follow.objects.get_or_create(follower_id=user_id, **_naming(target))
    if created:
        record_event(principal, Verb.CREATED, followed)
    return followed


@transaction.atomic
def unfollow(principal: Principal, target: Subject) -> None:
    """Also what the principal may no longer see. It is no error if they were not following."""
    if followed := Follow.objects.filter(follower_id=require_user(principal), **_naming(target)).first():
        record_event(principal, Verb.DELETED, followed)
        followed.delete()


def is_following(principal: Principal, target: Subject) -> bool:
    return follows_of(principal, target).filter(follower_id=require_user(principal)).exists()


def follows_of(principal: Principal, target: Subject, *, by: str = "") -> QuerySet[Follow]:
    """Of active users, the oldest first. `by` is the id or name of the only one who counts."""
    _require_visible(principal, target)
    follows = Follow.objects.filter(follower__is_active=True, **_naming(target)).select_related("follower")
    return follows.filter(Q(follower__in=User.objects.filter(named_by(by, "username"))) if by else Q()).order_by("pk")


def followers(principal: Principal, target: Subject) -> list[User]:
    require_superuser(principal)
    return [followed.follower for followed in follows_of(principal, target)]


@dataclass(frozen=True)
class Followees:
    """What a user follows, without what is deleted and what the principal may not see. Anyone may count them."""

    principal: Principal
    user: User

    def to_list(self) -> "Followees":
        """Only the user and superusers may know what they are."""
        if not may_manage(self.principal, self.user):
            raise self.principal.denied()
        return self

    def datasets(self) -> QuerySet[Dataset]:
        followed = seen_datasets(self.principal).filter(followers__follower=self.user)
        return followed.exclude(standing=Standing.DELETED).order_by("pk")

    def organizations(self) -> QuerySet[Dataverse]:
        return organizations().filter(followers__follower=self.user).order_by("pk")

    def topics(self) -> QuerySet[Topic]:
        return Topic.objects.filter(followers__follower=self.user, deleted_at=None).order_by("pk")

    def users(self) -> QuerySet[User]:
        return User.objects.filter(followers__follower=self.user, is_active=True).order_by("pk")


def _naming(target: Subject) -> dict[str, Any]:
    field = "topic" if isinstance(target, Topic) else "user" if isinstance(target, User) else "node"
    return {f"{field}_id": target.pk}


def _require_visible(principal: Principal, target: Subject) -> None:
    if isinstance(target, Dataset) and not target.released_id:
        require(principal, Permission.VIEW_UNPUBLISHED_DATASET, on=target)
    elif isinstance(target, Dataverse) and not target.is_published:
        require(principal, Permission.VIEW_UNPUBLISHED_DATAVERSE, on=target)
