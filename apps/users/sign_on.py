"""What a request says of its caller before any token: its address, and a trusted proxy's sign-on headers."""

from django.http import HttpRequest

from apps.core.addresses import client_address, is_cross_site, is_trusted_proxy, peer_address
from apps.core.principal import Principal
from apps.users.external import Identity, account_for
from apps.users.models import AuthProvider, Factory, User
from apps.users.providers import SHIB_HEADERS, enabled_providers

CREDENTIAL_HEADERS = {"authorization", "cookie", "x-dataverse-key"}


def caller_of(request: HttpRequest) -> Principal:
    cross_site = is_cross_site(request)
    attributes = {} if cross_site else _attributes(request)
    return Principal(address=client_address(request), attributes=attributes, cross_site=cross_site)


def user_by_sign_on(caller: Principal) -> User | None:
    for provider in enabled_providers(Factory.SHIB) if caller.attributes else ():
        given = {name: next(iter(caller.values_of(header)), "") for name, header in _headers(provider).items()}
        if given["idp"] and given["uid"]:
            identity = Identity(
                persistent_id=f"{given['idp']}|{given['uid']}",
                nickname=given["uid"],
                first_name=given["firstName"],
                last_name=given["lastName"],
                email=given["email"],
                affiliation=given["affiliation"],
            )
            return account_for(provider, identity)
    return None


def _attributes(request: HttpRequest) -> dict[str, str]:
    if not is_trusted_proxy(peer_address(request)):
        return {}
    if not any(request.headers.get(_headers(provider)["idp"]) for provider in enabled_providers(Factory.SHIB)):
        return {}
    # WSGI hands headers over as Latin-1, and Shibboleth writes them in UTF-8.
    return {
        name.lower(): value.encode("latin-1", "replace").decode(errors="replace")
        for name, value in request.headers.items()
        if name.lower() not in CREDENTIAL_HEADERS
    }


def _headers(provider: AuthProvider) -> dict[str, str]:
    return {**SHIB_HEADERS, **provider.options}
