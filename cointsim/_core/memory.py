"""Two requests to glibc's allocator. Elsewhere they do nothing."""

import ctypes
import gc
from contextlib import suppress
from functools import cache

import numpy as np


@cache
def keep_freed_memory() -> None:
    """glibc returns freed buffers to the system, and each batch then faults its pages in again.

    Freeing one large block raises its threshold for that to the block's size.
    """
    np.empty(31 << 20, np.uint8)


def return_freed_memory() -> None:
    """Each thread has a heap of its own, so what one experiment freed may be of no use to the next."""
    gc.collect()
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
