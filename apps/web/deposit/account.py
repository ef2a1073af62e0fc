"""One's own API token and password."""

from dataclasses import replace
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import auth, messages
from django.http import HttpResponse, HttpResponseRedirect
from django.urls import path

from apps.core import limits
from apps.users.accounts import update_account
from apps.users.models import BUILTIN_PROVIDER
from apps.users.repositories import own_account
from apps.users.tokens import held_token, recreate_token
from apps.web.deposit.posting import Form, form_page, sent, show_form
from apps.web.protocol.views import PageRequest


def _password(label: str, autocomplete: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, widget=widget, help_text=help_text)


class NewPasswordForm(Form):
    old_password = _password("Present password", "current-password")
    password = _password("New password", "new-password", f"At least {limits.PASSWORD_LEAST} characters.")
    again = _password("New password, again", "new-password")

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if given.keys() >= {"password", "again"} and given["password"] != given["again"]:
            self.add_error("again", "The two new passwords differ.")
        return given


@form_page()
def account(request: PageRequest) -> HttpResponse:
    user, form = own_account(request.principal), NewPasswordForm(sent(request))
    if form.is_valid():
        with form.reporting():
            given = form.cleaned_data
            as_owner = replace(request.principal, is_superuser=False)  # so that a superuser's is checked too
            request.user = update_account(
                as_owner, user, {"password": given["password"]}, old_password=given["old_password"]
            )
            auth.update_session_auth_hash(request, request.user)
            messages.success(request, "Your password is changed. Other browsers have been signed out.")
            return HttpResponseRedirect("/account")
    return show_form(
        request,
        "account",
        form,
        token=held_token(request.principal, user),
        has_password=user.provider_id == BUILTIN_PROVIDER,
        site_url=settings.SITE_URL,
    )


@form_page("POST")
def renew_token(request: PageRequest) -> HttpResponse:
    recreate_token(request.principal, own_account(request.principal))
    messages.success(request, "You have a new API token. Any earlier one no longer works.")
    return HttpResponseRedirect("/account")


routes = [path("account", account), path("account/token", renew_token)]
