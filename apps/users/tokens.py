"""API tokens: UUIDs, each stored as a digest by which to find it.

A user has one main token, which is also sealed so that it can be shown again, and any named ones, which cannot be.
"""

import uuid
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from apps.core import limits
from apps.core.errors import Invalid, Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal
from apps.core.sealing import digest, seal, unseal
from apps.core.text import as_uuid
from apps.core.validation import check_fields
from apps.users.models import ApiToken, User
from apps.users.repositories import require_manager

LIFETIME = timedelta(days=365)


@dataclass(frozen=True)
class Token:
    value: str
    expires_at: datetime


@transaction.atomic
def current_token(principal: Principal, user: User) -> Token:
    """The user's token. A new one is issued when there is none that is valid and readable."""
    _lock_account(principal, user)
    return held_token(principal, user) or recreate_token(principal, user)


def held_token(principal: Principal, user: User) -> Token | None:
    """The user's token, if they have one that is valid and readable."""
    require_manager(principal, user)
    held = main_token(user).filter(expires_at__gt=timezone.now()).first()
    if held and held.expires_at and (value := unseal(held.sealed)):
        return Token(value, held.expires_at)
    return None


@transaction.atomic
def recreate_token(principal: Principal, user: User) -> Token:
    _lock_account(principal, user)
    token = Token(str(uuid.uuid4()), timezone.now() + LIFETIME)
    main_token(user).delete()
    ApiToken.objects.create(
        user=user, digest=digest(token.value), sealed=seal(token.value), expires_at=token.expires_at
    )
    record_event(principal, Verb.TOKEN_ISSUED, user)
    return token


@transaction.atomic
def delete_token(principal: Principal, user: User) -> None:
    _lock_account(principal, user)
    main_token(user).delete()
    record_event(principal, Verb.TOKEN_DELETED, user)


@transaction.atomic
def create_named_token(
    principal: Principal, user: User, name: str, *, lifetime: timedelta | None = None
) -> tuple[ApiToken, str]:
    """Returns the value too, which nothing can show again."""
    _lock_account(principal, user)
    if not name.strip():
        raise Invalid("A named token needs a name.")
    if named_tokens(principal, user).count() >= limits.NAMED_TOKENS:
        raise Refused(f"A user holds at most {limits.NAMED_TOKENS} named tokens. Revoke one first.")
    value = str(uuid.uuid4())
    token = ApiToken(user=user, name=name, digest=digest(value))
    token.expires_at = None if lifetime is None else token.created_at + lifetime
    check_fields(token)
    token.save()
    record_event(principal, Verb.TOKEN_ISSUED, user, name=name)
    return token, value


@transaction.atomic
def revoke_token(principal: Principal, token: ApiToken) -> None:
    require_manager(principal, token.user)
    if ApiToken.objects.filter(pk=token.pk).delete()[0]:
        record_event(principal, Verb.TOKEN_DELETED, token.user, name=token.name)


def main_token(user: User) -> QuerySet[ApiToken]:
    return ApiToken.objects.filter(user=user, name="")


def named_tokens(principal: Principal, user: User) -> QuerySet[ApiToken]:
    require_manager(principal, user)
    return user.tokens.exclude(name="").order_by("pk")


def find_token(*, token_id: str = "", value: str = "") -> ApiToken | None:
    """By its id, or else by its value. This serves use cases, which authorize."""
    wanted = {"uuid": as_uuid(token_id)} if token_id else {"digest": digest(value)}
    return ApiToken.objects.select_related("user").filter(**wanted).first()


def _lock_account(principal: Principal, user: User) -> None:
    require_manager(principal, user)
    if not User.objects.select_for_update().get(pk=user.pk).is_active:
        raise Refused(f"User {user} is deactivated.")
