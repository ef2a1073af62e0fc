"""Reads of accounts."""

from functools import reduce
from operator import or_

from django.db.models import Q, QuerySet
from django_filters import CharFilter, FilterSet

from apps.core.errors import NotFound, quoted
from apps.core.filters import flag_filter, moment_filter
from apps.core.principal import Principal, require_superuser, require_user
from apps.core.text import as_uuid
from apps.users.models import User


def find_user(username: str) -> User:
    user = User.objects.named(username.removeprefix("@")).first()
    if user is None:
        raise NotFound(f"User {quoted(username)} not found.")
    return user


def find_by_id_or_name(reference: str) -> User:
    given = as_uuid(reference)
    return (User.objects.filter(uuid=given).first() if given else None) or find_user(reference)


def own_account(principal: Principal) -> User:
    return User.objects.get(pk=require_user(principal))


def may_manage(principal: Principal, user: User) -> bool:
    """Whether the principal may change the account, and see its private side."""
    return principal.is_superuser or principal.user_id == user.pk


class UserFilter(FilterSet):
    searchTerm = CharFilter(method="matching", help_text="Part of a username, name, email address or affiliation.")
    superuser = flag_filter("is_superuser", "Only superusers, or only the others.")
    deactivated = flag_filter("is_active", "Only deactivated users, or only the others.", exclude=True)
    provider = CharFilter("provider_id", help_text="The id of an authentication provider.")
    createdAfter = moment_filter("created_at", "gte")

    def matching(self, users: QuerySet[User], name: str, term: str) -> QuerySet[User]:
        columns = ("username", "first_name", "last_name", "email", "affiliation")
        return users.filter(reduce(or_, (Q(**{f"{column}__icontains": term}) for column in columns)))


def all_users(principal: Principal) -> QuerySet[User]:
    require_superuser(principal)
    return User.objects.order_by("pk")
