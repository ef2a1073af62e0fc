"""Authentication providers: which ways to sign in exist, and the use cases that change them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urlsplit

from django.db import transaction
from django.db.models import QuerySet

from apps.core.addresses import parse_address
from apps.core.errors import Invalid, NotFound, Refused, quoted
from apps.core.events import Verb, record_event
from apps.core.principal import Principal, require_superuser
from apps.core.sealing import seal
from apps.core.site_cache import site_cached, site_changed
from apps.core.validation import check_fields
from apps.users.models import BUILTIN_PROVIDER, AuthProvider, Factory

MASK = "********"
SECRET_OPTION = re.compile("secret|password", re.IGNORECASE)
# The options of each factory. For shib they name the proxy's headers, and these are the defaults.
SHIB_HEADERS = {
    "idp": "Shib-Identity-Provider",
    "uid": "eppn",
    "firstName": "givenName",
    "lastName": "sn",
    "email": "mail",
    "affiliation": "o",
}
OPTIONS: Mapping[str, tuple[str, ...]] = {
    Factory.BUILTIN: (),
    Factory.SHIB: tuple(SHIB_HEADERS),
    Factory.OIDC: ("type", "issuer", "clientId", "clientSecret", "audience", "pkceEnabled", "pkceMethod"),
}


@dataclass(frozen=True, kw_only=True)
class ProviderDetails:
    key: str
    factory: str
    title: str = ""
    subtitle: str = ""
    factory_data: str = ""  # Dataverse's form: `issuer: https://… | clientId: …`
    enabled: bool = True


@site_cached
def _enabled() -> list[AuthProvider]:
    return list(AuthProvider.objects.filter(enabled=True).order_by("pk"))


def enabled_providers(factory: Factory) -> list[AuthProvider]:
    return [provider for provider in _enabled() if provider.factory == factory]


def is_enabled(key: str) -> bool:
    return any(provider.key == key for provider in _enabled())


def require_passwords() -> None:
    if not enabled_providers(Factory.BUILTIN):
        raise Refused("Accounts with passwords are switched off here: the builtin provider is disabled.")


def all_providers(principal: Principal) -> QuerySet[AuthProvider]:
    require_superuser(principal)
    return AuthProvider.objects.order_by("pk")


def access_provider(principal: Principal, key: str) -> AuthProvider:
    provider = all_providers(principal).filter(key=key).first()
    if provider is None:
        raise NotFound(f"Can't find authentication provider with id {quoted(key)}")
    return provider


def shown_factory_data(provider: AuthProvider) -> str:
    """With its secrets masked. Sent back like this, they stay as they are."""
    return " | ".join(
        f"{name}: {MASK if SECRET_OPTION.search(name) else value}" for name, value in provider.options.items()
    )


def is_safe_url(url: str) -> bool:
    """Keys fetched over plain HTTP could be anybody's, unless they come from this machine."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    host = parts.hostname or ""
    local = host == "localhost" or bool((address := parse_address(host)) and address.is_loopback)
    return bool(host) and "@" not in parts.netloc and (parts.scheme == "https" or (parts.scheme == "http" and local))


@transaction.atomic
def save_provider(principal: Principal, details: ProviderDetails) -> AuthProvider:
    """Create the provider of this id, or replace it."""
    require_superuser(principal)
    if details.factory not in OPTIONS:
        raise Invalid(f"Unknown factoryAlias {quoted(details.factory)}. Use one of: {', '.join(Factory.values)}.")
    if (details.factory == Factory.BUILTIN) != (details.key == BUILTIN_PROVIDER):
        raise Invalid(f"The id '{BUILTIN_PROVIDER}' and the factory {Factory.BUILTIN.value} go only with each other.")
    site_changed()
    provider = AuthProvider.objects.filter(key=details.key).first() or AuthProvider(key=details.key)
    provider.factory, provider.options = details.factory, _read_options(details, provider.options)
    provider.title, provider.subtitle, provider.enabled = details.title, details.subtitle, details.enabled
    check_fields(provider)
    verb = Verb.UPDATED if provider.pk else Verb.CREATED
    provider.save()
    record_event(principal, verb, provider, enabled=provider.enabled)
    return provider


@transaction.atomic
def set_enabled(principal: Principal, provider: AuthProvider, *, enabled: bool) -> None:
    require_superuser(principal)
    site_changed()
    AuthProvider.objects.filter(pk=provider.pk).update(enabled=enabled)
    record_event(principal, Verb.UPDATED, provider, enabled=enabled)


@transaction.atomic
def delete_provider(principal: Principal, key: str) -> None:
    """Succeeds also when there is none. Its users' accounts stay, for a later provider of the same id."""
    for provider in all_providers(principal).filter(key=key):
        site_changed()
        record_event(principal, Verb.DELETED, provider)
        provider.delete()


def _read_options(details: ProviderDetails, before: Mapping[str, str]) -> dict[str, str]:
    known, options = OPTIONS[details.factory], {}
    for position, part in enumerate(filter(str.strip, details.factory_data.split("|")), 1):
        name, _, value = (text.strip() for text in part.partition(":"))
        # Without its |, a secret would become part of the option before it, and be shown with that.
        runs_on = any(re.search(rf"[\s,;]{other}\s*:", value) for other in known)
        if name not in known or not value or runs_on:  # the part is not echoed: it may be a secret
            raise Invalid(
                f"Part {position} of factoryData must be one 'name: value', with | between parts. "
                f"The names that {details.factory} takes: {', '.join(known) or 'none'}."
            )
        if SECRET_OPTION.search(name):
            value = before[name] if value == MASK and name in before else seal(value)
        options[name] = value
    if details.factory == Factory.OIDC and not (is_safe_url(options.get("issuer", "")) and "clientId" in options):
        raise Invalid("factoryData needs an https issuer and a client, as in 'issuer: https://… | clientId: …'.")
    return options
