"""Users in answers."""

import hashlib
from collections.abc import Iterable, Iterator

from django.utils.crypto import salted_hmac

from apps.core.batches import in_batches
from apps.core.principal import Principal
from apps.packages.creators import public_counts
from apps.packages.times import timestamp
from apps.users.models import User
from apps.users.repositories import may_manage
from exporters.dataverse_json import Json

BATCH = 500


def users_json(principal: Principal, users: Iterable[User]) -> list[Json]:
    """In one query. The email address is there only for its owner and for superusers."""
    users = list(users)
    counts = public_counts(users)
    return [
        _public_json(user, counts.get(user.pk, 0)) | (_private_json(user) if may_manage(principal, user) else {})
        for user in users
    ]


def streamed_users_json(principal: Principal, users: Iterator[User]) -> Iterator[Json]:
    for batch in in_batches(users, BATCH):
        yield from users_json(principal, batch)


def user_json(principal: Principal, user: User, *, extras: bool = False) -> Json:
    (shown,) = users_json(principal, [user])
    return shown | ({"plugin_extras": user.extras or None} if extras and principal.is_superuser else {})


def brief_user_json(user: User) -> Json:
    return {"id": str(user.uuid), "name": user.username, "fullname": user.full_name or None}


def user_state(user: User) -> str:
    if not user.is_active:
        return "deleted"
    return "pending" if user.is_pending else "active"


def _public_json(user: User, packages: int) -> Json:
    return {
        **brief_user_json(user),
        "display_name": user.display_name,
        "about": user.about or None,
        "image_url": user.image_url or None,
        "image_display_url": user.image_url or None,
        "created": timestamp(user.created_at),
        "last_active": timestamp(max(filter(None, [user.last_login, user.last_api_use]), default=None)),
        "activity_streams_email_notifications": user.activity_mail,
        "sysadmin": user.is_superuser,
        "state": user_state(user),
        # Keyed, because an address can be found from its plain MD5 by guessing.
        "email_hash": salted_hmac("email_hash", user.email.lower(), algorithm="sha256").hexdigest()[:32],
        "number_created_packages": packages,
    }


def _private_json(user: User) -> Json:
    gravatar = hashlib.md5(user.email.lower().encode(), usedforsecurity=False).hexdigest()
    return {"email": user.email, "email_hash": gravatar, "apikey": None}
