"""Reads of accounts."""

from apps.core.errors import NotFound, quoted
from apps.core.principal import Principal, require_user
from apps.users.models import User


def find_user(username: str) -> User:
    user = User.objects.named(username.removeprefix("@")).first()
    if user is None:
        raise NotFound(f"User {quoted(username)} not found.")
    return user


def own_account(principal: Principal) -> User:
    return User.objects.get(pk=require_user(principal))
