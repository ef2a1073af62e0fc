"""Reads of accounts."""

from django.db.models import Case, QuerySet, Value, When
from django.db.models.functions import Coalesce, Concat, Lower, NullIf, Trim
from django_filters import CharFilter, FilterSet

from apps.core.errors import NotFound, quoted
from apps.core.filters import flag_filter, holding, moment_filter, spelling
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


def require_manager(principal: Principal, user: User) -> None:
    if not may_manage(principal, user):
        require_superuser(principal)


def listed_users(principal: Principal, *, containing: str = "", email: str = "") -> QuerySet[User]:
    """Those whom anyone may know of, and for superusers the invited too. Each has its `full` and `shown` name."""
    users = User.objects.filter(is_active=True).alias(full=Trim(Concat("first_name", Value(" "), "last_name")))
    users = users.alias(shown=Coalesce(NullIf("full", Value("")), "username"))
    if not principal.is_superuser:
        users = users.filter(is_pending=False)
    if email:
        require_superuser(principal)
        users = users.filter(spelling(email, "email"))
    return users.filter(holding(containing, "username", "full")) if containing else users


def suggested_users(principal: Principal, containing: str) -> QuerySet[User]:
    """Those whose usernames start with the text come first."""
    first = Case(When(username__istartswith=containing, then=0), default=1)
    return listed_users(principal, containing=containing).order_by(first, Lower("username"))


def site_user(principal: Principal) -> User:
    """The account that stands for the site: its oldest superuser."""
    return all_users(principal).filter(is_superuser=True, is_active=True).earliest("pk")


class UserFilter(FilterSet):
    searchTerm = CharFilter(method="matching", help_text="Part of a username, name, email address or affiliation.")
    superuser = flag_filter("is_superuser", "Only superusers, or only the others.")
    deactivated = flag_filter("is_active", "Only deactivated users, or only the others.", exclude=True)
    provider = CharFilter("provider_id", help_text="The id of an authentication provider.")
    createdAfter = moment_filter("created_at", "gte")

    def matching(self, users: QuerySet[User], name: str, term: str) -> QuerySet[User]:
        return users.filter(holding(term, "username", "first_name", "last_name", "email", "affiliation"))


def all_users(principal: Principal) -> QuerySet[User]:
    require_superuser(principal)
    return User.objects.order_by("pk")
