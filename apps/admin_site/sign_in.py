"""Signing in to Django admin with a password. Django's form lets in only staff, who here are the superusers."""

from typing import Any

from django.contrib.admin.forms import AdminAuthenticationForm
from django.contrib.sessions.backends.db import SessionStore
from django.core.exceptions import ValidationError

from apps.core.errors import DomainError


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
