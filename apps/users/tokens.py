"""API tokens. Each user has one: a UUID, stored as a digest to find it and sealed to show it again."""

import uuid
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from apps.core.errors import Refused
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.core.sealing import digest, seal, unseal
from apps.users.models import ApiToken, User

LIFETIME = timedelta(days=365)


@dataclass(frozen=True)
class Token:
    value: str
    expires_at: datetime


@transaction.atomic
def current_token(principal: Principal, user: User) -> Token:
    """The user's token. A new one is issued when there is none that is valid and readable."""
    _lock_account(principal, user)
    held = ApiToken.objects.filter(user=user, expires_at__gt=timezone.now()).first()
    if held and (value := unseal(held.sealed)):
        return Token(value, held.expires_at)
    return recreate_token(principal, user)


@transaction.atomic
def recreate_token(principal: Principal, user: User) -> Token:
    _lock_account(principal, user)
    token = Token(str(uuid.uuid4()), timezone.now() + LIFETIME)
    ApiToken.objects.filter(user=user).delete()
    ApiToken.objects.create(
        user=user, digest=digest(token.value), sealed=seal(token.value), expires_at=token.expires_at
    )
    record_event(principal, Verb.TOKEN_ISSUED, user)
    return token


@transaction.atomic
def delete_token(principal: Principal, user: User) -> None:
    _lock_account(principal, user)
    ApiToken.objects.filter(user=user).delete()
    record_event(principal, Verb.TOKEN_DELETED, user)


def _lock_account(principal: Principal, user: User) -> None:
    if principal.user_id != user.pk:
        require_superuser(principal)
    if not User.objects.select_for_update().get(pk=user.pk).is_active:
        raise Refused(f"User {user} is deactivated.")
