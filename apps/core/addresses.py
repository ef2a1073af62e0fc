"""Where a request comes from. Forwarded addresses count only when a trusted proxy gives them."""

from ipaddress import IPv6Address, IPv6Network, ip_address

from django.conf import settings
from django.http import HttpRequest

from apps.core.principal import Address


def parse_address(text: str) -> Address | None:
    try:
        address = ip_address(text.strip())
    except ValueError:
        return None
    return (address.ipv4_mapped or address) if isinstance(address, IPv6Address) else address


def peer_address(request: HttpRequest) -> Address | None:
    return parse_address(request.META.get("REMOTE_ADDR", ""))


def is_trusted_proxy(address: Address | None) -> bool:
    return address is not None and any(address in network for network in settings.TRUSTED_PROXIES)


def client_address(request: HttpRequest) -> Address | None:
    """The nearest hop that is no trusted proxy. Whatever stands left of it, the client may have typed."""
    address = peer_address(request)
    hops = [hop for hop in request.META.get("HTTP_X_FORWARDED_FOR", "").split(",") if hop.strip()]
    while hops and is_trusted_proxy(address):
        address = parse_address(hops.pop())
    return address


def subscriber(address: Address | None) -> str:
    """What tells one caller's addresses from another's. One IPv6 subscriber holds a whole /64."""
    return str(IPv6Network((int(address), 64), strict=False) if isinstance(address, IPv6Address) else address)


def is_cross_site(request: HttpRequest) -> bool:
    """Whether a script or form on another site made the request. Browsers say so, and pages cannot hide it."""
    return bool(request.META.get("HTTP_ORIGIN", settings.SITE_URL) != settings.SITE_URL)


def is_local(request: HttpRequest) -> bool:
    """From this machine, and not merely through a proxy on it that we have not been told to trust."""
    peer = peer_address(request)
    forwarded = any(f"HTTP_{name}" in request.META for name in ("X_FORWARDED_FOR", "FORWARDED", "X_REAL_IP"))
    vouched = is_trusted_proxy(peer) and bool(request.META.get("HTTP_X_FORWARDED_FOR", "").strip(", \t"))
    addresses = [peer, client_address(request)]
    if "HTTP_X_REAL_IP" in request.META:  # a proxy that sets only this passes on the client's own X-Forwarded-For
        addresses.append(parse_address(request.META["HTTP_X_REAL_IP"]))
    return all(address and address.is_loopback for address in addresses) and (vouched or not forwarded)
