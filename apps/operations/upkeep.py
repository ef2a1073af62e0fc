"""What the worker does from time to time, between tasks."""

import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from django.conf import settings

from apps.operations.queue import prune_finished_tasks, recover_abandoned_tasks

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


# Each chore runs when the worker starts, and then after so many seconds. With nothing to do, it must only read.
CHORES: dict[Callable[[], object], float] = {
    recover_abandoned_tasks: 5,
    prune_finished_tasks: 600,
    remove_stale_temporary_files: 3600,
}
