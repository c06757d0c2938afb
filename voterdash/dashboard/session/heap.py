"""Giving freed memory back to the system."""

import ctypes
import gc
import platform


def give_memory_back() -> None:
    """Free what a viewer has left behind. glibc would keep those pages for its threads until the process ends."""
    gc.collect()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)
