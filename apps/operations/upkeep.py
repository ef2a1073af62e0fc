"""What the worker does from time to time, by lane."""

import logging
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from django.conf import settings

from apps.core.errors import Unavailable
from apps.datasets.hiding import erase_discarded
from apps.dois.changes import note_missed_changes
from apps.dois.tasks import queue_due_dois
from apps.harvesting.changes import note_unannounced_changes
from apps.harvesting.stamping import catch_up as stamp_harvested_records
from apps.operations.keeping.leftovers import clear_leftovers, finish_erasures
from apps.operations.queue import prune_finished_tasks
from apps.search.indexing import index_next_batch

logger = logging.getLogger(__name__)

INDEXING_SECONDS = 5
STALE_SECONDS = 24 * 3600  # far longer than any live request or task leaves its file untouched


def remove_stale_temporary_files() -> None:
    """A killed server leaves behind the uploads that it was receiving, and the folders that it read tables in."""
    for path in Path(settings.FILE_UPLOAD_TEMP_DIR).iterdir():
        with suppress(FileNotFoundError):
            if path.suffix in (".upload", ".tabular") and path.stat().st_mtime < time.time() - STALE_SECONDS:
                if path.is_dir():
                    shutil.rmtree(path)
                else:
                    path.unlink()


def keep_index_current() -> None:
    """For some seconds at most, so that the lane's other chores get their turn."""
    until = time.monotonic() + INDEXING_SECONDS
    try:
        while not index_next_batch() and time.monotonic() < until:
            time.sleep(0.02)  # lets a search that waits for the lock have it
    except Unavailable as error:
        _complain(str(error), int(until // 300))


@lru_cache(maxsize=1)
def _complain(message: str, period: int) -> None:
    """Once in a period, however often it is called."""
    logger.warning("The search index cannot catch up yet: %s", message)


Chores = dict[Callable[[], object], float]

# Each chore runs when the worker starts, and then after so many seconds. With nothing to do, it must only read.
INDEX_CHORES: Chores = {keep_index_current: 0.5}
HARVEST_CHORES: Chores = {note_unannounced_changes: 86_400, stamp_harvested_records: 1}
DOI_CHORES: Chores = {note_missed_changes: 3600, queue_due_dois: 1}
CLEAN_UP_CHORES: Chores = {
    erase_discarded: 1,
    finish_erasures: 30,
    clear_leftovers: 60,
    prune_finished_tasks: 600,
    remove_stale_temporary_files: 3600,
}
CHORES = INDEX_CHORES | HARVEST_CHORES | DOI_CHORES | CLEAN_UP_CHORES
