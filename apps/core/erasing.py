"""Removes stored objects whose rows are deleted: after the commit, and never under a backup that may need them."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from django.core.files.storage import default_storage
from django.db import transaction

from apps.core.disk import make_room_to_delete
from apps.core.errors import Unavailable
from apps.core.exclusion import one_at_a_time
from apps.core.models import Erasure

logger = logging.getLogger(__name__)


def erase_on_commit(keys: Iterable[str]) -> None:
    """What a crash, a backup or an outage keeps from being erased then, the worker erases later."""
    unused = [key for key in keys if key]

    def erase_them() -> None:
        erase(unused)

    if unused:
        make_room_to_delete()
        Erasure.objects.bulk_create(Erasure(key=key) for key in unused)
        transaction.on_commit(erase_them, robust=True)


def erase(keys: Sequence[str]) -> bool:
    """For keys whose Erasure has committed. Returns whether all are gone."""
    # Only a glance: a backup that begins after it has a snapshot without their rows.
    with one_at_a_time("erasing", wait=False) as free:
        if not free:
            return False
    try:
        gone = [key for key in getattr(default_storage, "each", map)(_remove, keys) if key]
    except Unavailable:
        logger.error("These unused files remain in storage until it answers again: %s", " ".join(keys))
        return False
    Erasure.objects.filter(key__in=gone).delete()
    return len(gone) == len(keys)


@contextmanager
def erasing_nothing() -> Iterator[None]:
    """Every object that a query in the block finds a row for stays in storage until the block ends."""
    with one_at_a_time("erasing"):
        yield


def _remove(key: str) -> str:
    try:
        default_storage.delete(key)
    except OSError:
        logger.exception("The unused file %s could not be removed from storage.", key)
        return ""
    return key
