"""A process's memory, its garbage collector and its BLAS threads."""

import gc
import os
import sys
from functools import cache
from typing import Any

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # options of mallopt


def peak_mib() -> float:
    """This process's largest resident size so far."""
    if sys.platform == "win32":
        return 0.0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def collect_seldom() -> None:
    """Imports and labels make many small objects that all stay, and Python would search them again and again."""
    gc.set_threshold(50_000)


@cache
def keep_freed_memory() -> None:
    """Let glibc's allocator keep up to 64 MiB for reuse, which is what it learns to do when it is left alone.

    Dask starts its workers with a limit of 64 KiB. Every array then costs new pages, which triples a pass's time.
    """
    if sys.platform == "linux" and "MALLOC_TRIM_THRESHOLD_" in os.environ:
        import ctypes

        if set_option := getattr(ctypes.CDLL(None), "mallopt", None):
            set_option(_MMAP_THRESHOLD, 32 << 20)
            set_option(_TRIM_THRESHOLD, 64 << 20)


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  # SciPy has a BLAS of its own, which must be loaded to be limited
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_blas_thread() -> Any:
    """A context in which matrix products use one core, and so sum in one order on any number of jobs."""
    return _thread_pools().limit(limits=1)
