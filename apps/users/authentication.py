"""Turns credentials into a principal."""

from dataclasses import replace
from datetime import timedelta

from django.contrib.auth.hashers import make_password
from django.db.models import QuerySet
from django.utils import timezone

from apps.core.disk import make_room_to_sign_in
from apps.core.errors import Invalid, Unauthenticated
from apps.core.prepared import only, prepared
from apps.core.principal import GUEST, Principal
from apps.core.sealing import digest
from apps.core.sqlite import optional_write
from apps.users.models import BUILTIN_PROVIDER, ApiToken, User
from apps.users.providers import require_passwords
from apps.users.throttling import throttled_guess

# Writing the time of every call would turn each read into a write.
API_USE_PRECISION = timedelta(minutes=10)


def acting_as(user: User, caller: Principal = GUEST) -> Principal:
    """The caller, with its address and attributes, now known to be this user."""
    return replace(caller, identifier=user.identifier, user_id=user.pk, is_superuser=user.is_superuser)


def user_by_token(token: str) -> User | None:
    held = only(_token_with(digest(token)))
    if held is None:
        return None
    now, user = timezone.now(), held.user
    if held.expires_at and held.expires_at <= now:
        raise Unauthenticated(f"Bad API key: it expired on {held.expires_at:%Y-%m-%d}.")
    if user.last_api_use is None or now - user.last_api_use > API_USE_PRECISION:
        with optional_write():
            User.objects.filter(pk=user.pk).update(last_api_use=now)
    if held.name and (held.last_used_at is None or now - held.last_used_at > API_USE_PRECISION):
        with optional_write():
            ApiToken.objects.filter(pk=held.pk).update(last_used_at=now)
    return user


def user_by_password(caller: Principal, username: str, password: str) -> User:
    """The answer and its timing are the same whether the name or the password is wrong."""
    require_passwords()
    make_room_to_sign_in()  # before the guess, or only a right one would be recorded
    with throttled_guess(f"@{username}", caller.address):
        user = User.objects.named(username).filter(provider_id=BUILTIN_PROVIDER, is_active=True).first()
        if user is None:
            make_password(password)
        if user is None or not user.check_password(password):
            raise Invalid("Bad username or password")
    User.objects.filter(pk=user.pk).update(last_login=timezone.now())
    return user


@prepared
def _token_with(digested: str) -> QuerySet[ApiToken]:
    return ApiToken.objects.select_related("user").filter(digest=digested, user__is_active=True)
