"""HMM-based speech synthesis. The names in `__all__` are the public API; every submodule is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hts_py.errors import InputError

if TYPE_CHECKING:
    from hts_py.api.recipes import run_recipe
    from hts_py.api.voices import Voice, load_voice

__all__ = ["InputError", "Voice", "load_voice", "run_recipe"]

_HOMES = {"Voice": "voices", "load_voice": "voices", "run_recipe": "recipes"}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line starts quickly.
    if name not in _HOMES:
        raise AttributeError(f"module 'hts_py' has no attribute {name!r}")
    return getattr(import_module(f"hts_py.api.{_HOMES[name]}"), name)
