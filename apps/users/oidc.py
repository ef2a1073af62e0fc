"""Signs a caller in by an OpenID Connect bearer token, which is checked against its issuer's published keys."""

import json
import logging
import time
from dataclasses import dataclass
from http.client import HTTPException
from typing import Any
from urllib.request import urlopen

import jwt

from apps.core.errors import Unauthenticated, Unavailable
from apps.users.external import Identity, account_for
from apps.users.models import AuthProvider, Factory, User
from apps.users.providers import enabled_providers, is_safe_url

logger = logging.getLogger(__name__)

# Public-key ones only: with HMAC, a published key could sign tokens.
ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"]
KEYS_LIFETIME = 300  # seconds until a key that the issuer has withdrawn stops working
REFETCH_PAUSE = 5  # so that made-up key ids cannot make us flood the issuer
CLOCK_LEEWAY = 30
BAD_TOKEN = (jwt.PyJWTError, TypeError, ValueError)  # the last two: a key unfit for the token's algorithm
BAD_ANSWER = (OSError, HTTPException, ValueError, LookupError, TypeError, AttributeError, jwt.PyJWTError)


@dataclass(frozen=True)
class IssuerKeys:
    fetched_at: float
    issuer: str
    configuration: dict[str, Any]
    keys: list[jwt.PyJWK]


_known: dict[str, IssuerKeys] = {}
_failed_at: dict[str, float] = {}


def user_by_bearer_token(token: str) -> User:
    try:
        unverified = jwt.decode(token, options={"verify_signature": False})
        provider = _provider_of(unverified)
        claims = verified_claims(token, provider)
    except BAD_TOKEN as error:
        raise Unauthenticated(f"Bad bearer token: {error}") from None
    return user_by_claims(provider, claims)


def user_by_claims(provider: AuthProvider, claims: dict[str, Any]) -> User:
    text = {name: value for name, value in claims.items() if isinstance(value, str)}
    first_name, _, last_name = text.get("name", "").rpartition(" ")
    identity = Identity(
        persistent_id=text["sub"],
        nickname=text.get("preferred_username") or text.get("email", ""),
        first_name=text.get("given_name", first_name),
        last_name=text.get("family_name", last_name),
        email=text.get("email", ""),
    )
    return account_for(provider, identity)


def _provider_of(claims: dict[str, Any]) -> AuthProvider:
    """Only an operator's issuers are ever contacted, whatever a token names."""
    issuer, audience = str(claims.get("iss")).rstrip("/"), claims.get("aud")
    meant_for = [*(audience if isinstance(audience, list) else [audience]), claims.get("azp")]
    for provider in enabled_providers(Factory.OIDC):
        options = provider.options
        if options["issuer"].rstrip("/") == issuer and options.get("audience", options["clientId"]) in meant_for:
            return provider
    raise Unauthenticated("Bad bearer token: no enabled provider has its issuer and its audience.")


def verified_claims(token: str, provider: AuthProvider) -> dict[str, Any]:
    """Raises one of BAD_TOKEN. The audience is for the caller to check."""
    key_id = jwt.get_unverified_header(token).get("kid")
    published = issuer_keys(provider.options["issuer"], key_id)
    key = next((key for key in published.keys if key_id in (None, key.key_id)), None)
    if key is None:
        raise jwt.InvalidKeyError("its issuer does not publish the key that signed it.")
    return jwt.decode(
        token,
        key.key,
        ALGORITHMS,
        issuer=published.issuer,
        leeway=CLOCK_LEEWAY,
        options={"require": ["exp", "sub"], "verify_aud": False},
    )


def issuer_keys(issuer: str, key_id: str | None = None) -> IssuerKeys:
    if held := _known.get(issuer):
        has_key = any(key_id in (None, key.key_id) for key in held.keys)
        if time.monotonic() - held.fetched_at < (KEYS_LIFETIME if has_key else REFETCH_PAUSE):
            return held
    unavailable = Unavailable(f"The token cannot be checked: the keys of {issuer} could not be fetched.")
    # Otherwise every token, however false, would hold a thread until the issuer times out.
    if issuer in _failed_at and time.monotonic() - _failed_at[issuer] < REFETCH_PAUSE:
        raise unavailable
    try:
        configuration = _fetch(f"{issuer.rstrip('/')}/.well-known/openid-configuration")
        keys = jwt.PyJWKSet.from_dict(_fetch(configuration["jwks_uri"])).keys
        signing = [key for key in keys if key.public_key_use != "enc"]
        _known[issuer] = IssuerKeys(time.monotonic(), configuration["issuer"], configuration, signing)
    except BAD_ANSWER as error:
        logger.warning("The keys of %s could not be fetched: %r", issuer, error)
        _failed_at[issuer] = time.monotonic()
        raise unavailable from None
    return _known[issuer]


def _fetch(url: str) -> Any:
    if not is_safe_url(url):
        raise ValueError(f"{url} is not an https URL")
    with urlopen(url, timeout=10) as response:
        return json.loads(response.read(2**20))
