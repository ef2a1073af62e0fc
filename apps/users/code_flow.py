"""Signs a browser in through an OpenID Connect issuer: the authorization code flow, with PKCE, state and nonce."""

import hashlib
import json
import logging
import secrets
from base64 import b64encode
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote_plus, urlencode
from urllib.request import HTTPRedirectHandler, Request, build_opener

from django.utils.crypto import constant_time_compare
from django.utils.http import urlsafe_base64_encode

from apps.core.errors import Unauthenticated, Unavailable
from apps.core.sealing import unseal
from apps.users.models import AuthProvider, Factory, User
from apps.users.oidc import BAD_ANSWER, BAD_TOKEN, issuer_keys, user_by_claims, verified_claims
from apps.users.providers import enabled_providers, is_safe_url

logger = logging.getLogger(__name__)

_random = partial(secrets.token_urlsafe, 32)


@dataclass(frozen=True)
class Attempt:
    """What the browser that starts a sign-in must hold when it comes back."""

    provider: str
    return_address: str
    state: str = field(default_factory=_random)
    nonce: str = field(default_factory=_random)
    verifier: str = field(default_factory=_random, repr=False)


def authorization_address(attempt: Attempt) -> str:
    """Where to send the browser."""
    provider = _provider(attempt)
    endpoint = _endpoint(provider, "authorization_endpoint")
    asked = {
        "response_type": "code",
        "client_id": provider.options["clientId"],
        "redirect_uri": attempt.return_address,
        "scope": "openid email profile",
        "state": attempt.state,
        "nonce": attempt.nonce,
        "code_challenge": urlsafe_base64_encode(hashlib.sha256(attempt.verifier.encode()).digest()),
        "code_challenge_method": "S256",
    }
    return f"{endpoint}{'&' if '?' in endpoint else '?'}{urlencode(asked)}"


def user_by_code(attempt: Attempt, *, state: str, code: str, issuer: str = "") -> User:
    """The arguments are what the browser came back with. Only some issuers name themselves there."""
    provider = _provider(attempt)
    if not constant_time_compare(state, attempt.state):
        raise Unauthenticated("This sign-in was not started in this browser, or another has been started since.")
    if issuer and issuer.rstrip("/") != provider.options["issuer"].rstrip("/"):
        raise Unauthenticated("The answer is from another issuer than the one that was asked.")
    if not code:
        raise Unauthenticated("The provider did not sign you in.")
    tokens = _redeem(provider, attempt, code)
    claims = _id_claims(provider, attempt, str(tokens.get("id_token")))
    if "email" not in claims and "userinfo_endpoint" in _configuration(provider):
        profile = _call(provider, "userinfo_endpoint", {"Authorization": f"Bearer {tokens.get('access_token')}"})
        if profile.get("sub") == claims["sub"]:
            claims = profile | claims
    return user_by_claims(provider, claims)


def _provider(attempt: Attempt) -> AuthProvider:
    for provider in enabled_providers(Factory.OIDC):
        if provider.key == attempt.provider:
            return provider
    raise Unauthenticated("This way to sign in has been switched off.")


def _redeem(provider: AuthProvider, attempt: Attempt, code: str) -> dict[str, Any]:
    client, secret = provider.options["clientId"], unseal(provider.options.get("clientSecret", ""))
    headers = {}
    form = {
        "grant_type": "authorization_code",
        "code": code,
        "redirect_uri": attempt.return_address,
        "code_verifier": attempt.verifier,
    }
    methods = _configuration(provider).get("token_endpoint_auth_methods_supported")
    if secret and (not isinstance(methods, list) or "client_secret_basic" in methods):
        headers["Authorization"] = f"Basic {b64encode(f'{quote_plus(client)}:{quote_plus(secret)}'.encode()).decode()}"
    else:
        form |= {"client_id": client} | ({"client_secret": secret} if secret else {})
    return _call(provider, "token_endpoint", headers, urlencode(form).encode())


def _id_claims(provider: AuthProvider, attempt: Attempt, token: str) -> dict[str, Any]:
    try:
        claims = verified_claims(token, provider)
    except BAD_TOKEN as error:
        raise Unauthenticated(f"Bad ID token: {error}") from None
    client, audience = provider.options["clientId"], claims.get("aud")
    if client not in (audience if isinstance(audience, list) else [audience]) or claims.get("azp", client) != client:
        raise Unauthenticated("Bad ID token: it is meant for another client.")
    if claims.get("nonce") != attempt.nonce:
        raise Unauthenticated("Bad ID token: it belongs to another sign-in.")
    return claims


def _configuration(provider: AuthProvider) -> dict[str, Any]:
    try:
        return issuer_keys(provider.options["issuer"]).configuration
    except Unavailable:
        raise _out_of_reach(provider) from None


def _endpoint(provider: AuthProvider, name: str) -> str:
    address = str(_configuration(provider).get(name))
    if not (is_safe_url(address) and address.isprintable()):
        raise Unavailable(f"{provider.title or provider} publishes no https address as its {name}.")
    return address


class _NoRedirects(HTTPRedirectHandler):
    """A redirect would take the client's secret elsewhere."""

    def redirect_request(self, *arguments: Any, **options: Any) -> None:
        return None


def _call(provider: AuthProvider, endpoint: str, headers: dict[str, str], body: bytes | None = None) -> dict[str, Any]:
    request = Request(_endpoint(provider, endpoint), body, {"Accept": "application/json", **headers})
    try:
        with build_opener(_NoRedirects).open(request, timeout=10) as response:
            return dict(json.loads(response.read(2**20)))
    except BAD_ANSWER as error:
        status = error.code if isinstance(error, HTTPError) else None
        # Not the error's own words, which may quote a header.
        logger.warning("The %s of %s failed: %s", endpoint, provider, status or type(error).__name__)
        if status in (400, 401):
            raise Unauthenticated(f"{provider.title or provider} did not confirm this sign-in.") from None
        raise _out_of_reach(provider) from None


def _out_of_reach(provider: AuthProvider) -> Unavailable:
    return Unavailable(f"{provider.title or provider} does not answer. Try again shortly.")
