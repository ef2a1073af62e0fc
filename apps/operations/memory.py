"""Has glibc give freed memory back to the system. Elsewhere, and under an operator's own tuning, it does nothing."""

import ctypes
import os
import platform
from functools import cache

MALLOC_OPTIONS = {-8: 1, -3: 2**21, -1: 2**22}  # M_ARENA_MAX, M_MMAP_THRESHOLD and M_TRIM_THRESHOLD
TRIM_SECONDS = 5


def share_one_heap() -> None:
    """glibc would give each thread a heap of its own, and keep what was freed in it."""
    if library := _glibc():
        for option, value in MALLOC_OPTIONS.items():
            library.mallopt(option, value)


def trim_heap() -> None:
    """Give back the free pages in the middle of the heap, as an indexed batch or a burst of transfers leaves them."""
    if library := _glibc():
        library.malloc_trim(0)


@cache
def _glibc() -> ctypes.CDLL | None:
    is_tuned = any(name.startswith(("MALLOC_", "GLIBC_")) for name in os.environ)
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" and not is_tuned else None
