"""The folder through which a server's workers add up their metrics."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings

VARIABLE = "PROMETHEUS_MULTIPROC_DIR"


@contextmanager
def metrics_folder(address: str) -> Iterator[None]:
    """Enter it before prometheus-client is imported, which is when that decides whether to share its counts."""
    if not settings.METRICS_TOKEN:
        yield
        return
    folder, master = settings.HOME / "metrics" / re.sub(r"\W+", "-", address), os.getpid()
    shutil.rmtree(folder, ignore_errors=True)  # what a killed server left
    folder.mkdir(parents=True)
    os.environ[VARIABLE] = str(folder)
    try:
        yield
    finally:
        if os.getpid() == master:  # a forked worker leaves through here too
            shutil.rmtree(folder, ignore_errors=True)
