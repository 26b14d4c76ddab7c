"""The decorator of every numba kernel."""

import os
import pickle
import sys
import zlib
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib import import_module
from typing import Any

import numba
import numpy as np
from numba.core import event

from hts_py.caches import redirect_caches

# The command line sets this, so that its workers see it too. A library stays quiet.
SHOW_COMPILING = "HTS_PY_SHOW_COMPILING"
# Code that reaches into numba runs only on the releases that it was tested with. Others get slower, plain code.
NUMBA_INTERNALS_TESTED = (0, 60) <= numba.version_info.short <= (0, 68)


_LONGEST_WAIT = 60  # seconds, for another process to compile a kernel
_announced: set[str] = set()


def _announce(module: str) -> None:
    _announced.add(module)
    clear_line = "\r\x1b[K" if sys.stderr.isatty() else ""  # a progress bar may stand there
    print(f"{clear_line}Compiling {module} for its first use...", file=sys.stderr, flush=True)


class _Announcer(event.Listener):
    def on_start(self, compiling: event.Event) -> None:
        package, _, module = compiling.data["dispatcher"].py_func.__module__.partition(".")
        if package == "hts_py" and module not in _announced and os.environ.get(SHOW_COMPILING) == "1" and sys.stderr:
            _announce(module)

    def on_end(self, compiling: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())


def _forgive_damaged_caches() -> None:
    """A cache file that will not load is a miss, and one that cannot be written is done without.

    A power cut or a full disk leaves such files. This holds for all kernels in the process, since librosa has some too.
    """
    try:
        from numba.core.caching import Cache

        load, save, empty_index = Cache.load_overload, Cache.save_overload, Cache.flush
    except (ImportError, AttributeError):  # a later numba may be laid out differently
        return

    def load_or_miss(*arguments: Any) -> Any:
        with suppress(Exception):  # unpickling garbage can raise anything
            return load(*arguments)

    def save_if_possible(stored: Any, *arguments: Any) -> None:
        try:
            save(stored, *arguments)
        except Exception:  # saving reads the index first, and that may be the damaged file
            with suppress(OSError):
                empty_index(stored)
                save(stored, *arguments)

    Cache.load_overload, Cache.save_overload = load_or_miss, save_if_possible  # type: ignore[method-assign, assignment]


_forgive_damaged_caches()


def _add_checksums(files: Any) -> None:
    """Damage inside the machine code would unpickle well, and then crash or compute wrongly.

    Each entry holds its key too, because processes that save at once can give one file to two signatures.
    """
    from numba.core.serialize import dumps

    load, save = files.load, files.save

    def save_with_checksum(key: Any, compiled: Any) -> None:
        data = dumps((key, compiled))
        save(key, (zlib.crc32(data), data))

    def load_if_intact(key: Any) -> Any:
        checksum, data = load(key) or (None, b"")
        if checksum != zlib.crc32(data):
            return None
        stored_key, compiled = pickle.loads(data)
        return compiled if stored_key == key else None

    files.load, files.save = load_if_intact, save_with_checksum


def _load_without_the_compiler(stored: Any) -> None:
    """Before numba reads its cache, it imports all that it could compile, and SciPy. That is half a second which
    machine code does not need.
    """
    from numba.core.runtime import rtsys

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # the memory manager, which the code does need
        with suppress(Exception):
            return stored._load_overload(signature, context)

    stored.load_overload = load


def _compile_in_turn(stored: Any) -> None:
    """A process that misses the cache waits for any other that is compiling the same kernel, and then looks again."""
    load, save, held = stored.load_overload, stored.save_overload, ExitStack()

    def load_or_take_turn(signature: Any, context: Any) -> Any:
        if (found := load(signature, context)) is not None:
            return found
        from filelock import FileLock

        with suppress(
            OSError, NotImplementedError
        ):  # with no lock, or after too long a wait, it is only compiled twice
            held.enter_context(FileLock(f"{stored._cache_file._index_path}.lock", _LONGEST_WAIT, thread_local=False))
        if (found := load(signature, context)) is not None:
            held.close()
        return found

    def save_and_end_turn(signature: Any, compiled: Any) -> None:
        with held:
            save(signature, compiled)

    stored.load_overload, stored.save_overload = load_or_take_turn, save_and_end_turn


def _named(name: str) -> Any:
    module, _, function = name.rpartition(".")
    return getattr(import_module(f"hts_py.{module}"), function)


def is_uncached(name: str) -> bool:
    """Whether the kernel of this dotted name could be in a cache, and is not."""
    files = getattr(getattr(_named(name), "_cache", None), "_cache_file", None)
    with suppress(Exception):  # a damaged index is mended when the kernel is next used
        return bool(NUMBA_INTERNALS_TESTED and files and not files._load_index())
    return False


def compile_ahead(job: tuple[str, str]) -> None:
    """Compile a kernel, with no notice. Each of its arguments is a dtype, then any dimensions, then r if read-only."""
    name, arguments = job
    types = []
    for dtype, dimensions, access in ((*argument.split(":"), "", "")[:3] for argument in arguments.split()):
        scalar = numba.from_dtype(np.dtype(dtype))
        types.append(numba.types.Array(scalar, int(dimensions), "C", readonly=bool(access)) if dimensions else scalar)
    _announced.add(name.rpartition(".")[0])
    _named(name).compile(tuple(types))


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit` with these options, cached wherever a cache can be written, and else compiled in each process."""

    def compile_lazily(function: Callable[..., Any]) -> Any:
        redirect_caches()
        try:
            dispatcher = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # numba found no folder that it can write
            return numba.njit(**options)(function)
        if NUMBA_INTERNALS_TESTED and hasattr(dispatcher, "_cache"):  # it has none under NUMBA_DISABLE_JIT
            _add_checksums(dispatcher._cache._cache_file)
            _load_without_the_compiler(dispatcher._cache)
            _compile_in_turn(dispatcher._cache)
        return dispatcher

    return compile_lazily
