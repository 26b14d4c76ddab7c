"""The decorator of every numba kernel."""

from collections.abc import Callable
from typing import Any

from numba import njit

from hts_py.caches import redirect_caches


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit` with these options, cached wherever a cache can be written, and else compiled in each process."""

    def compile_lazily(function: Callable[..., Any]) -> Any:
        redirect_caches()
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:  # numba found no folder that it can write
            return njit(**options)(function)

    return compile_lazily
