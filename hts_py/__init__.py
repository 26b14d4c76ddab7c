"""HMM-based speech synthesis.

The public API is the names in `__all__`, and the base classes of plugins. Start with `load_voice` to speak, or with
`run_recipe` to train. The examples in the docstrings assume `import hts_py` and `import numpy as np`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hts_py.errors import InputError

if TYPE_CHECKING:
    from hts_py.api.analysis import analyse
    from hts_py.api.hsmm import Hsmm, train_hsmm
    from hts_py.api.kernels import generate_trajectory, occupancies
    from hts_py.api.recipes import run_recipe
    from hts_py.api.tracks import Tracks
    from hts_py.api.voices import Voice, WordTime, load_voice

__all__ = [
    "Hsmm",
    "InputError",
    "Tracks",
    "Voice",
    "WordTime",
    "analyse",
    "generate_trajectory",
    "load_voice",
    "occupancies",
    "run_recipe",
    "train_hsmm",
]

_HOMES = {
    "Hsmm": "hsmm",
    "Tracks": "tracks",
    "Voice": "voices",
    "WordTime": "voices",
    "analyse": "analysis",
    "generate_trajectory": "kernels",
    "load_voice": "voices",
    "occupancies": "kernels",
    "run_recipe": "recipes",
    "train_hsmm": "hsmm",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line starts quickly.
    if name not in _HOMES:
        raise AttributeError(f"module 'hts_py' has no attribute {name!r}")
    return getattr(import_module(f"hts_py.api.{_HOMES[name]}"), name)
