"""Keeps what has been rendered from a version, under a key that holds everything that it depends on."""

from collections.abc import Callable, Hashable, Iterator
from threading import Lock

from cachetools import LRUCache
from django.utils import timezone

from apps.core.site_cache import site_revision
from apps.datasets.models import Dataset, DatasetVersion
from exporters.pieces import whole_if_small

CACHE_BYTES = 16 * 2**20
KEY_BYTES = 600  # about what an entry takes beside its content

_cache: LRUCache[Hashable, bytes] = LRUCache(CACHE_BYTES, getsizeof=lambda content: len(content) + KEY_BYTES)
_cache_lock = Lock()


def cached_output(
    form: Hashable, dataset: Dataset, version: DatasetVersion, render: Callable[[], Iterator[bytes]]
) -> bytes | Iterator[bytes]:
    """`form` holds all that `render` reads beyond the dataset, its files and the site's settings, blocks and licences.

    Output of more than a megabyte is not kept, and comes as an iterator.
    """
    # The day is part of it because embargoes end with no write.
    key = (form, dataset.uuid, dataset.revision, version.pk, site_revision(), timezone.now().date())
    with _cache_lock:
        content: bytes | Iterator[bytes] | None = _cache.get(key)
    if content is None:
        content = whole_if_small(render())
        if isinstance(content, bytes):
            with _cache_lock:
                _cache[key] = content
    return content


def cached_bytes(form: Hashable, dataset: Dataset, version: DatasetVersion, render: Callable[[], bytes]) -> bytes:
    """Like `cached_output`, for what is made and sent whole."""
    content = cached_output(form, dataset, version, lambda: iter([render()]))
    return content if isinstance(content, bytes) else b"".join(content)
