"""The decorator of every numba kernel."""

import os
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.core import event

from hts_py.caches import redirect_caches

# The command line sets this, so that its workers see it too. A library stays quiet.
SHOW_COMPILING = "HTS_PY_SHOW_COMPILING"
_NEWEST_CHECKED_NUMBA = (0, 68)


@cache
def _announce(module: str) -> None:
    clear_line = "\r\x1b[K" * sys.stderr.isatty()  # a progress bar may stand there
    print(f"{clear_line}Compiling {module} for its first use...", file=sys.stderr, flush=True)


class _Announcer(event.Listener):
    def on_start(self, compiling: event.Event) -> None:
        package, _, module = compiling.data["dispatcher"].py_func.__module__.partition(".")
        if package == "hts_py" and os.environ.get(SHOW_COMPILING) == "1" and sys.stderr:
            _announce(module)

    def on_end(self, compiling: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())


def _load_without_the_compiler(dispatcher: Any) -> None:
    """Before numba reads its cache, it imports all that it could compile, and SciPy. That is half a second which
    machine code does not need. This reaches into numba, so a newer one is left as it is.
    """
    if numba.version_info.short > _NEWEST_CHECKED_NUMBA or not hasattr(dispatcher, "_cache"):
        return
    from numba.core.runtime import rtsys

    stored = dispatcher._cache

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # the memory manager, which the code does need
        with stored._guard_against_spurious_io_errors():
            return stored._load_overload(signature, context)

    stored.load_overload = load


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit` with these options, cached wherever a cache can be written, and else compiled in each process."""

    def compile_lazily(function: Callable[..., Any]) -> Any:
        redirect_caches()
        try:
            dispatcher = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # numba found no folder that it can write
            return numba.njit(**options)(function)
        _load_without_the_compiler(dispatcher)
        return dispatcher

    return compile_lazily
