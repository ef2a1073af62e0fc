"""All that is public, as short rows in a stable order, for a sitemap."""

from collections.abc import Iterator
from datetime import datetime

from apps.core.paging import Page
from apps.datasets.pids import Pid
from apps.packages.organizations import organizations
from apps.packages.repositories import public_datasets


def public_pids(first_id: int, window: Page) -> Iterator[tuple[Pid, datetime | None]]:
    """A window on the datasets from this id on, each with the time of its newest release."""
    following = public_datasets().filter(pk__gte=first_id).order_by("pk")
    rows = following.values_list("released__released_at", "protocol", "authority", "identifier")
    return ((Pid(*pid), released_at) for released_at, *pid in window.of(rows))


def count_public_dataverses() -> int:
    return organizations().count()


def public_aliases(window: Page) -> list[str]:
    return list(window.of(organizations().order_by("pk").values_list("alias", flat=True)))
