"""The accounts of people whom another service vouches for. The first sign-in creates one."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import count

from django.db import transaction
from django.utils import timezone

from apps.core.errors import Invalid, Unauthenticated
from apps.core.principal import GUEST
from apps.users.authentication import API_USE_PRECISION
from apps.users.models import AuthProvider, User
from apps.users.services import save_new_user


@dataclass(frozen=True, kw_only=True)
class Identity:
    persistent_id: str
    nickname: str  # from which a username is made
    first_name: str
    last_name: str
    email: str
    affiliation: str = ""


def account_for(provider: AuthProvider, identity: Identity) -> User:
    """An account is never matched by email address: whoever can claim one at a provider would take it over."""
    if re.search(r"[\0\ud800-\udfff]", "".join(vars(identity).values())):
        raise Unauthenticated(f"The sign-in through {provider} holds a character that cannot be stored.")
    accounts = User.objects.filter(provider_id=provider.key, persistent_id=identity.persistent_id)
    user = accounts.first()
    if user is None:
        try:
            user = _create(provider, identity)
        except Invalid as error:
            user = accounts.first()  # a parallel first request may have made it
            if user is None:
                raise Unauthenticated(
                    f"No account can be made for this sign-in through {provider}:", *error.problems
                ) from None
    if not user.is_active:
        raise Unauthenticated(f"User {user} is deactivated.")
    if user.last_login is None or timezone.now() - user.last_login > API_USE_PRECISION:
        accounts.update(last_login=timezone.now())
    return user


@transaction.atomic
def _create(provider: AuthProvider, identity: Identity) -> User:
    plain = unicodedata.normalize("NFKD", identity.nickname.partition("@")[0])
    stem = re.sub(r"[^A-Za-z0-9_.-]", "", plain)[:50].ljust(2, "_")
    names = (f"{stem}{number or ''}" for number in count())
    user = User(
        username=next(name for name in names if not User.objects.named(name).exists()),
        first_name=identity.first_name or stem,
        last_name=identity.last_name or "-",
        email=identity.email,
        affiliation=identity.affiliation,
        provider_id=provider.key,
        persistent_id=identity.persistent_id,
        last_login=timezone.now(),
    )
    user.set_unusable_password()
    save_new_user(GUEST, user)
    return user
