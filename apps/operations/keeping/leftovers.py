"""Clears the bytes that a crash has left. It removes only what a note or an Erasure names, and never a mere orphan."""

import shutil
import time

from django.core.files.storage import default_storage

from apps.core.arrivals import Notes, all_notes
from apps.core.batches import in_batches
from apps.core.erasing import erase
from apps.core.models import Erasure
from apps.operations.keeping.batches import BATCH
from apps.operations.keeping.objects import unreferenced

# PostgreSQL may still be carrying out the COMMIT of a process that has just died.
SETTLING_SECONDS = 600
ERASING_SECONDS = 5


def clear_leftovers() -> None:
    for notes in all_notes():
        ended = notes.seconds_since_end()
        if ended is not None and ended >= SETTLING_SECONDS:
            _clear(notes)
        else:
            for keys in in_batches(notes.keys(), BATCH):
                notes.remove(set(keys) - unreferenced(keys))


def _clear(notes: Notes) -> None:
    for keys in in_batches(notes.keys(), BATCH):
        # A row may have come and gone since, under a backup that still needs the bytes.
        waiting = Erasure.objects.filter(key__in=keys).values_list("key", flat=True)
        for key in unreferenced(keys) - set(waiting):
            default_storage.delete(key)
        notes.remove(keys)
    shutil.rmtree(notes.folder, ignore_errors=True)


def finish_erasures() -> None:
    """For some seconds at most, so that the tasks are not held up."""
    until = time.monotonic() + ERASING_SECONDS
    while (keys := list(Erasure.objects.values_list("key", flat=True)[:BATCH])) and time.monotonic() < until:
        unused = unreferenced(keys)
        Erasure.objects.filter(key__in=set(keys) - unused).delete()
        if not erase(list(unused)):
            return
