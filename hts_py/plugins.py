"""Modules from outside the package that add a source, a front end or a stage.

A plugin defines `SOURCE`, `FRONT_END` or `STAGE`, and what it adds has the plugin's name. Code is loaded from a path
only by `load`, for what the user named. A name in a voice file can reach only plugins that are loaded or installed.
"""

import re
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Literal, get_args

from hts_py.errors import InputError

ENTRY_POINT_GROUP = "hts_py.plugins"
Kind = Literal["SOURCE", "FRONT_END", "STAGE"]
_NAME = re.compile(r"[A-Za-z]\w*", re.ASCII)


@dataclass(frozen=True)
class Plugin:
    """Unpickling one loads it, which is how it reaches a worker. A lone file travels as its text."""

    name: str
    module: str
    path: str = ""
    text: bytes | None = None  # None if the module is part of a package, which workers must have installed

    def __reduce__(self) -> tuple[Any, ...]:
        return _register, (self.name, self.module, self.path, self.text)

    def get(self, kind: Kind) -> Any:
        return getattr(sys.modules[self.module], kind, None)


_loaded: dict[str, Plugin] = {}
_lock = threading.RLock()


def _register(name: str, module: str, path: str = "", text: bytes | None = None) -> Plugin:
    plugin = Plugin(name, module, path, text)
    with _lock:
        if _loaded.get(name) != plugin:
            _loaded.pop(name, None)
            if text is None:
                import_module(module)
            else:
                sys.modules[module] = ModuleType(module)
                sys.modules[module].__file__ = path
                exec(compile(text, path, "exec", dont_inherit=True), vars(sys.modules[module]))
            _loaded[name] = plugin
    return plugin


@cache
def _installed() -> dict[str, str]:
    """The module of each plugin that an installed package declares."""
    from importlib.metadata import entry_points

    return dict(sorted((point.name, point.module) for point in entry_points(group=ENTRY_POINT_GROUP)))


@contextmanager
def _blaming(given: str) -> Iterator[None]:
    """Turn a fault in a plugin's code into an error with its file and line."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        places = [f"{frame.filename}:{frame.lineno}" for frame in frames if frame.name == "<module>"]
        place = f"{error.filename}:{error.lineno}" if isinstance(error, SyntaxError) else next(iter(places), given)
        raise InputError(
            f"{place}: the plugin cannot be loaded ({type(error).__name__}: {error}). "
            "Mend it, or name an installed module or a .py file."
        ) from None


def is_path(given: str) -> bool:
    return given.endswith(".py")


def name_of(given: str) -> str:
    """A plugin is named after its file, which for a module is the last part of its name."""
    return Path(given).stem if is_path(given) else given.rpartition(".")[2]


def load(given: str) -> Plugin:
    """From a `.py` file, a module's name or an installed plugin's name. It replaces any loaded plugin of its name."""
    name = name_of(given)
    if not _NAME.fullmatch(name):
        raise InputError(f"{given}: a plugin is a module, or a .py file named with letters, digits and _. Rename it.")
    with _blaming(given):
        if is_path(given):
            path = Path(given).expanduser().resolve()
            plugin = _register(name, f"{__name__}.{name}", str(path), path.read_bytes())
        else:
            module = import_module(_installed().get(given, given))
            file = module.__file__ or ""
            text = Path(file).read_bytes() if is_path(file) and not module.__package__ else None
            plugin = _loaded[name] = Plugin(name, module.__name__, file, text)
    if not any(plugin.get(kind) for kind in get_args(Kind)):
        raise InputError(f"{given}: defines no SOURCE, FRONT_END or STAGE, so it adds nothing. See docs/plugins.md.")
    return plugin


def loaded() -> tuple[Plugin, ...]:
    return tuple(_loaded.values())


def is_installed(name: str) -> bool:
    return name in _installed()


def find(kind: Kind, name: str) -> Plugin | None:
    """The loaded or installed plugin of this name, if it adds this kind of thing."""
    plugin = _loaded.get(name) or (load(name) if is_installed(name) else None)
    return plugin if plugin and plugin.get(kind) else None


def names(kind: Kind) -> list[str]:
    """Of all loaded or installed plugins of a kind. One that is broken is left out, so it stops only its users."""
    found = []
    for name in sorted({*_loaded, *_installed()}):
        with suppress(InputError):
            if find(kind, name):
                found.append(name)
    return found


def missing(voice: object, what: str, name: str) -> InputError:
    """The error for a voice whose source or front end is neither ours nor a plugin's."""
    name = name if _NAME.fullmatch(name) else ascii(name[:60])
    return InputError(
        f"{voice}: needs the plugin {name}, for its {what}. Install that plugin, or name its file before the command: "
        f"hts-py --plugin {name}.py COMMAND. If the voice was made without plugins, upgrade hts-py."
    )
