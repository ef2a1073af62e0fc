"""All that is public, as short rows in a stable order, for a sitemap."""

from collections.abc import Iterator
from datetime import datetime

from apps.core.paging import Page
from apps.datasets.pids import Pid
from apps.packages.organizations import organizations
from apps.packages.repositories import public_datasets


def count_public_datasets() -> int:
    return public_datasets().count()


def public_pids(window: Page) -> Iterator[tuple[Pid, datetime | None]]:
    """Each with the time of its newest release."""
    rows = public_datasets().order_by("pk").values_list("released__released_at", "protocol", "authority", "identifier")
    return ((Pid(*pid), released_at) for released_at, *pid in window.of(rows))


def count_public_dataverses() -> int:
    return organizations().count()


def public_aliases(window: Page) -> list[str]:
    return list(window.of(organizations().order_by("pk").values_list("alias", flat=True)))
