"""Reads the environment variables, and says which one is wrong when one is."""

import os
import re
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured

from apps.core.sqlite import Connection

SQLITE_OPTIONS = {
    "factory": Connection,
    # A transaction takes the write lock when it begins, so that it waits for its turn instead of failing midway.
    "transaction_mode": "IMMEDIATE",
    "timeout": 60,
    # Each thread has a page cache of its own, in KiB, beside the one that the system keeps for all.
    "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-500",
}
# A database that goes away without closing its connections, as in a failover, is given up on within a minute.
POSTGRES_OPTIONS = {"connect_timeout": 10, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}


def variable(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def choice(name: str, *choices: str) -> str:
    """The first choice is the default."""
    value = variable(name, choices[0]).lower()
    if value not in choices:
        raise ImproperlyConfigured(f"{name} must be {' or '.join(choices)}.")
    return value


def database(home: Path) -> dict[str, Any]:
    url = variable("DATABASE_URL")
    if url and not re.match(r"(postgres|postgresql|sqlite)://", url):
        raise ImproperlyConfigured("DATABASE_URL must start with postgres:// or sqlite://.")
    config: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": str(home / "db.sqlite3")}
    config |= _parse_database_url(url) if url else {}
    if "sqlite" in config["ENGINE"]:
        return config | {"OPTIONS": SQLITE_OPTIONS, "CONN_MAX_AGE": None}
    options = POSTGRES_OPTIONS | config.get("OPTIONS", {})
    return config | {"OPTIONS": options, "CONN_MAX_AGE": None, "CONN_HEALTH_CHECKS": True}


def _parse_database_url(url: str) -> dict[str, Any]:
    try:
        config: dict[str, Any] = environ.Env.db_url_config(url)
    except ValueError:  # whose message can quote the password
        raise ImproperlyConfigured(
            "DATABASE_URL must read postgres://USER:PASSWORD@HOST:PORT/NAME, with the password percent-encoded."
        ) from None
    # A database in memory would be gone when the workers start.
    if config["NAME"] in ("", ":memory:") and "service" not in config.get("OPTIONS", {}):
        raise ImproperlyConfigured("DATABASE_URL must end in the name of a database, or the path of an SQLite file.")
    return config


def site_url() -> str:
    url = variable("DATAVERSE_SITE_URL").rstrip("/")
    if url and not re.fullmatch(r"https?://[^/\s?#]+", url):
        raise ImproperlyConfigured("DATAVERSE_SITE_URL must be a scheme and a host, as in https://data.example.org.")
    return url


def solr_url() -> str:
    url = variable("SOLR_URL").rstrip("/")
    address = re.fullmatch(r"https?://(?:[^/\s?#\[\]]*@)?(?:[\w.-]+|\[[0-9a-fA-F:]+\])(?::[0-9]{1,5})?/[\w./~-]+", url)
    if url and not (address and url.isascii()):
        raise ImproperlyConfigured(
            "SOLR_URL must read http://HOST:PORT/solr/CORE or https://USER:PASSWORD@HOST:PORT/solr/CORE, "
            "with the password percent-encoded."
        )
    return url


def datacite_account() -> tuple[str, str, str]:
    """The address of its REST API, the username and the password. There is no default: DOIs are for good."""
    url = variable("DATAVERSE_DATACITE_URL").rstrip("/")
    account = url, variable("DATAVERSE_DATACITE_USERNAME"), variable("DATAVERSE_DATACITE_PASSWORD")
    if any(account) and not all(account):
        raise ImproperlyConfigured("DATAVERSE_DATACITE_URL, _USERNAME and _PASSWORD must be set together.")
    address = r"(https://[\w.-]+|http://(localhost|127\.0\.0\.1|\[::1\]))(:[0-9]{1,5})?(/[\w./~-]+)?"
    if url and not re.fullmatch(address, url, re.ASCII):
        raise ImproperlyConfigured("DATAVERSE_DATACITE_URL must be an https address, or an http one on this machine.")
    if url and not site_url():
        raise ImproperlyConfigured("Registering DOIs takes DATAVERSE_SITE_URL, the public address that they lead to.")
    return account


def networks(name: str) -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(part, strict=False) for part in variable(name).replace(",", " ").split()]
    except ValueError as error:
        raise ImproperlyConfigured(f"{name} must list addresses or networks: {error}.") from None


def mail_server() -> dict[str, Any]:
    """Django's EMAIL_* settings, or none."""
    url = variable("DATAVERSE_EMAIL_URL")
    address = re.fullmatch(r"smtp(?:\+tls|\+ssl)?://(?:[^/\s?#\[\]]*@)?[\w.-]+:([0-9]{1,5})/?", url)
    if url and not (address and int(address[1]) < 2**16):
        raise ImproperlyConfigured(
            "DATAVERSE_EMAIL_URL must read smtp://HOST:PORT, smtp+tls://USER:PASSWORD@HOST:PORT or smtp+ssl://..., "
            "with the password percent-encoded."
        )
    return environ.Env.email_url_config(url) if url else {}
