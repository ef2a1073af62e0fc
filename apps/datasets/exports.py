"""Runs an exporter on a version, through a cache whose key holds everything that the output depends on."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from threading import Lock

from cachetools import LRUCache
from django.utils import timezone

from apps.core.errors import Refused, quoted
from apps.core.site_cache import site_revision
from apps.core.site_settings import EXCLUDE_EMAIL
from apps.datasets.models import Dataset, DatasetVersion
from apps.datasets.records import version_record
from exporters.pieces import whole_if_small
from exporters.plugin import installed_exporters

CACHE_BYTES = 24 * 2**20

_cache: LRUCache[Hashable, bytes] = LRUCache(CACHE_BYTES, getsizeof=len)
_cache_lock = Lock()


@dataclass(frozen=True)
class Export:
    media_type: str
    content: bytes | Iterator[bytes]


def export_version(dataset: Dataset, version: DatasetVersion, name: str) -> Export:
    """The caller has checked that the version may be seen: the output is the same for everyone."""
    exporter = installed_exporters().get(name)
    if exporter is None:
        raise Refused(f"Export Failed: there is no exporter {quoted(name)}. Use {', '.join(installed_exporters())}.")
    # The day is part of it because embargoes end with no write.
    key = (name, dataset.uuid, dataset.revision, version.pk, site_revision(), timezone.now().date())
    with _cache_lock:
        content: bytes | Iterator[bytes] | None = _cache.get(key)
    if content is None:
        content = whole_if_small(exporter.pieces(version_record(dataset, version, emails=not EXCLUDE_EMAIL())))
        if isinstance(content, bytes):
            with _cache_lock:
                _cache[key] = content
    return Export(exporter.media_type, content)
