"""Checks the storage against the database while both change. A suspect is looked at again before it is reported."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta

from django.core.files.storage import default_storage
from django.utils import timezone

from apps.core.arrivals import is_expected
from apps.core.batches import in_batches
from apps.core.models import Erasure
from apps.operations.keeping.batches import BATCH, KeySet, in_parallel
from apps.operations.keeping.objects import count_referenced, examine, referenced_objects, stored_keys, unreferenced
from apps.operations.keeping.progress import Bars

ORPHANED = "orphaned"
# Another host's notes cannot be seen from here, so its uploads are told by their age.
IN_FLIGHT = timedelta(days=1)


@dataclass(frozen=True)
class Finding:
    fault: str
    key: str
    owner: str = ""

    def __str__(self) -> str:
        key = self.key if self.key.isprintable() else ascii(self.key)
        return f"{self.fault}: {key} ({self.owner})" if self.owner else f"{self.fault}: {key}"


class Audit:
    """It only reads. The counts are complete once `findings` has run out."""

    def __init__(self, bars: Bars) -> None:
        self._bars = bars
        self.checked = self.in_flight = 0

    def findings(self) -> Iterator[Finding]:
        with KeySet() as known:
            yield from self._damage(known)
            young = timezone.now() - IN_FLIGHT
            for batch in in_batches(((key, at) for key, at in stored_keys() if key not in known), BATCH):
                old = [key for key, at in batch if at is None or at < young]
                self.in_flight += len(batch) - len(old)
                yield from self._orphans(old)

    def _damage(self, known: KeySet) -> Iterator[Finding]:
        examined = in_parallel(lambda stored: stored.fault_in(examine(stored.key)), referenced_objects())
        for batch in in_batches(self._bars.through("Checking files", examined, count_referenced()), BATCH):
            self.checked += len(batch)
            known.add(stored.key for stored, _ in batch)
            suspects = [Finding(fault, stored.key, stored.owner) for stored, fault in batch if fault]
            deleted = unreferenced([suspect.key for suspect in suspects])
            yield from (suspect for suspect in suspects if suspect.key not in deleted)

    def _orphans(self, keys: Sequence[str]) -> Iterator[Finding]:
        """An object has a note, then a row, then an Erasure, and then is gone. Asking in that order misses none."""
        unexpected = [key for key in keys if not (key.isascii() and len(key) < 100 and is_expected(key))]
        rowless = unreferenced(unexpected)
        erased = Erasure.objects.filter(key__in=[key for key in rowless if key.isascii()])
        orphans = sorted(filter(default_storage.exists, rowless - set(erased.values_list("key", flat=True))))
        self.in_flight += len(keys) - len(orphans)
        return (Finding(ORPHANED, key) for key in orphans)
