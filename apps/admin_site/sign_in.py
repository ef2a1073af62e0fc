"""Signing in to Django admin with a password. It is for superusers only."""

from typing import Any

from django.contrib.admin.forms import AdminAuthenticationForm
from django.contrib.auth.backends import BaseBackend
from django.contrib.sessions.backends.db import SessionStore
from django.core.exceptions import ValidationError
from django.http import HttpRequest

from apps.core.errors import DomainError, Invalid
from apps.core.principal import GUEST
from apps.users.authentication import user_by_password
from apps.users.models import User
from apps.users.sign_on import caller_of


class SuperuserBackend(BaseBackend):
    def authenticate(
        self, request: HttpRequest | None, username: str | None = None, password: str | None = None, **kwargs: Any
    ) -> User | None:
        """Raises the domain's error when sign-ins are throttled or passwords are switched off."""
        try:
            user = user_by_password(caller_of(request) if request else GUEST, username or "", password or "")
        except Invalid:
            return None
        return user if user.is_superuser else None

    def get_user(self, user_id: int) -> User | None:
        """Asked on every request, so a demotion or a deactivation holds from the next one on."""
        return User.objects.filter(pk=user_id, is_active=True, is_superuser=True).first()


class SignInForm(AdminAuthenticationForm):
    error_messages = {
        **AdminAuthenticationForm.error_messages,
        "invalid_login": "Bad username or password, or not a superuser's account.",
    }

    def clean(self) -> dict[str, Any]:
        try:
            values = super().clean()
        except DomainError as error:
            raise ValidationError(list(error.problems)) from None
        if self.user_cache:
            SessionStore.clear_expired()  # so that no scheduled job has to
        return values
