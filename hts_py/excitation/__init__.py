"""Source models. Each is one module, here or in a plugin, that defines `SOURCE`, a subclass of `base.Source`."""

import pkgutil
from importlib import import_module
from typing import TYPE_CHECKING

from hts_py import plugins

if TYPE_CHECKING:
    from hts_py.excitation.base import Source


def builtin_sources() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__) if module.name != "base" and module.name[0] != "_"]


def source_names() -> list[str]:
    return [*builtin_sources(), *plugins.names("SOURCE")]


def source_module(name: str) -> str | None:
    """The module that defines a source. None for an unknown name, so that a voice file cannot import other code."""
    if name in builtin_sources():
        return f"{__name__}.{name}"
    plugin = plugins.find("SOURCE", name)
    return plugin.module if plugin else None


def source_class(name: str) -> "type[Source]":
    """Raises KeyError for an unknown name."""
    if not (module := source_module(name)):
        raise KeyError(name)
    return import_module(module).SOURCE
