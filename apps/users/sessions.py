"""A browser's session. One sign-in serves the pages and Django admin, which lets in only superusers."""

from contextlib import suppress
from typing import Any

from django.contrib.auth import get_user, login
from django.contrib.auth.backends import BaseBackend
from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpRequest

from apps.core.errors import Invalid, Unauthenticated
from apps.core.principal import GUEST, Principal
from apps.users.authentication import user_by_password
from apps.users.models import User
from apps.users.providers import is_enabled
from apps.users.sign_on import caller_of, user_by_sign_on


class SessionBackend(BaseBackend):
    def authenticate(
        self, request: HttpRequest | None, username: str | None = None, password: str | None = None, **kwargs: Any
    ) -> User | None:
        """Raises the domain's error when sign-ins are throttled or passwords are switched off."""
        try:
            return user_by_password(caller_of(request) if request else GUEST, username or "", password or "")
        except Invalid:
            return None

    def get_user(self, user_id: int) -> User | None:
        """Asked on every request, so a demotion, a deactivation or a disabled provider holds from the next one on."""
        user = User.objects.filter(pk=user_id, is_active=True).first()
        return user if user and is_enabled(user.provider_id) else None


def open_session(request: HttpRequest, user: User) -> None:
    """For a user whose credentials have been checked."""
    SessionStore.clear_expired()  # so that no scheduled job has to
    login(request, user)


def browsing_user(request: HttpRequest, caller: Principal) -> User | None:
    """A proxy's sign-on opens no session, so it ends when the proxy's does or the provider is disabled."""
    if isinstance(user := get_user(request), User):
        return user
    with suppress(Unauthenticated):
        return user_by_sign_on(caller)
    return None
