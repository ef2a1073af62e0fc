"""Counts downloads in memory and writes the counts in the background, so that a download waits for no write.

A server that is killed loses the counts of its last seconds.
"""

import atexit
import logging
import threading
import time
from collections import Counter
from collections.abc import Iterable
from datetime import date

from django.conf import settings
from django.db import Error, connection, transaction
from django.utils import timezone

logger = logging.getLogger(__name__)

# The SELECT skips a file that has been erased since its download.
ADD_COUNT = """
    INSERT INTO files_downloadcount (file_id, day, count) SELECT node_ptr_id, %s, %s FROM files_datafile
    WHERE node_ptr_id = %s
    ON CONFLICT (file_id, day) DO UPDATE SET count = files_downloadcount.count + excluded.count
"""

_pending: Counter[tuple[int, date]] = Counter()
_lock = threading.Lock()
_background = threading.Lock()  # held while the thread writes, which the process must not end in the middle of
_writer: threading.Thread | None = None


def count_downloads(file_ids: Iterable[int]) -> None:
    global _writer
    today = timezone.now().date()
    with _lock:
        _pending.update((file_id, today) for file_id in file_ids)
        if _writer is None and settings.DOWNLOAD_COUNT_SECONDS:
            _writer = threading.Thread(target=_keep_writing, name="download counts", daemon=True)
            _writer.start()
            atexit.register(_write_in_turn)


def write_counts() -> None:
    with _lock:
        counts = _pending.copy()
        _pending.clear()
    if not counts:
        return
    # In one order on every worker, so that two of them cannot deadlock.
    rows = [(day, count, file_id) for (file_id, day), count in sorted(counts.items())]
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.executemany(ADD_COUNT, rows)
    except Error as error:
        logger.warning("Download counts wait for the next try: %s", error)
        connection.close_if_unusable_or_obsolete()
        with _lock:
            _pending.update(counts)


def _keep_writing() -> None:
    while True:
        time.sleep(settings.DOWNLOAD_COUNT_SECONDS)
        _write_in_turn()


def _write_in_turn() -> None:
    with _background:
        write_counts()
