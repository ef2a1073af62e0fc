"""Signing in, with a password or through a provider, and signing out."""

import json
from dataclasses import asdict

from django import forms
from django.conf import settings
from django.contrib import auth, messages
from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import path
from django.utils.http import url_has_allowed_host_and_scheme

from apps.core.errors import NotFound, Unauthenticated, Unavailable, quoted
from apps.core.sealing import seal, unseal
from apps.users.authentication import user_by_password
from apps.users.code_flow import Attempt, authorization_address, user_by_code
from apps.users.models import AuthProvider, Factory
from apps.users.providers import enabled_providers
from apps.users.sessions import open_session
from apps.users.sign_on import user_by_sign_on
from apps.web.deposit.posting import Form, form_page, sent, show_form
from apps.web.protocol.errors import problem_page, status_of
from apps.web.protocol.views import PageRequest, page

HOME = "/mydata"
CALLBACK = "/oauth2/callback.xhtml"  # as in Dataverse, so that a client registered for it keeps working
ATTEMPT_COOKIE = "signin"  # a cookie, so that a guest's click writes no row
ATTEMPT_SECONDS = 900
LONGEST_NEXT = 1500  # which still fits in the cookie


class PasswordForm(Form):
    username = forms.CharField(
        max_length=200, widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none"})
    )
    password = forms.CharField(strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"}))


@form_page()
def sign_in(request: PageRequest) -> HttpResponse:
    form = PasswordForm(sent(request))
    if form.is_valid():
        with form.reporting():
            open_session(request, user_by_password(request.principal, **form.cleaned_data))
            return HttpResponseRedirect(_next(request))
    passwords = enabled_providers(Factory.BUILTIN)
    return show_form(request, "sign_in", form, passwords=passwords, providers=_providers(), next=_next(request))


@page()
def sign_in_through(request: PageRequest, key: str) -> HttpResponse:
    provider = next((provider for provider in _providers() if provider.key == key), None)
    if provider is None:
        raise NotFound(f"There is no way to sign in that is called {quoted(key)}.")
    try:
        return _to_issuer(request, provider) if provider.factory == Factory.OIDC else _from_proxy(request)
    except (Unauthenticated, Unavailable) as error:
        return _failed(request, error)


def _to_issuer(request: PageRequest, provider: AuthProvider) -> HttpResponse:
    attempt = Attempt(provider.key, settings.SITE_URL + CALLBACK)
    response = HttpResponseRedirect(authorization_address(attempt))
    response.set_signed_cookie(
        ATTEMPT_COOKIE,
        seal(json.dumps([asdict(attempt), _next(request)])),
        max_age=ATTEMPT_SECONDS,
        path=CALLBACK,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


def _from_proxy(request: PageRequest) -> HttpResponse:
    """The proxy guards this address, so whoever reaches it has signed on."""
    if user_by_sign_on(request.principal) is None:
        raise Unauthenticated("The sign-on service did not say who you are.")
    auth.logout(request)  # or another account's session would take precedence
    return HttpResponseRedirect(_next(request))


@page()
def back_from_issuer(request: PageRequest) -> HttpResponse:
    held = unseal(request.get_signed_cookie(ATTEMPT_COOKIE, "", max_age=ATTEMPT_SECONDS) or "")
    if held is None:
        return _failed(request, Unauthenticated("This sign-in was not started in this browser, or took too long."))
    attempt, destination = json.loads(held)
    state, code, issuer = (request.GET.get(name, "") for name in ("state", "code", "iss"))
    try:
        open_session(request, user_by_code(Attempt(**attempt), state=state, code=code, issuer=issuer))
    except (Unauthenticated, Unavailable) as error:
        return _failed(request, error)
    response = HttpResponseRedirect(destination)
    response.delete_cookie(ATTEMPT_COOKIE, path=CALLBACK)
    return response


@form_page()
def sign_out(request: PageRequest) -> HttpResponse:
    if request.method == "POST":
        auth.logout(request)
        if request.account and not request.principal.attributes:
            messages.success(request, "You are signed out.")
        return HttpResponseRedirect("/logout" if request.principal.attributes else "/login")
    return render(request, "web/deposit/sign_out.html", {"by_proxy": auth.SESSION_KEY not in request.session})


def _providers() -> list[AuthProvider]:
    return [*enabled_providers(Factory.OIDC), *enabled_providers(Factory.SHIB)]


def _next(request: PageRequest) -> str:
    """Only ever a path on this site."""
    asked = request.GET.get("next", "")
    own = asked.startswith("/") and url_has_allowed_host_and_scheme(asked, allowed_hosts=None)
    return asked if own and asked.isprintable() and len(json.dumps(asked)) <= LONGEST_NEXT else HOME


def _failed(request: PageRequest, error: Unauthenticated | Unavailable) -> HttpResponse:
    return problem_page(request, status_of(error), *error.problems, heading="The sign-in failed", sign_in="/login")


routes = [
    path("login", sign_in),
    path("login/<key>", sign_in_through),
    path(CALLBACK.removeprefix("/"), back_from_issuer),
    path("logout", sign_out),
]
