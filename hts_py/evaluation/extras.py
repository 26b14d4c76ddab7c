"""The scores that need an optional package, and what to tell a user who lacks it."""

from collections.abc import Iterable
from importlib.util import find_spec

from hts_py.errors import InputError

SCORE_GROUPS = ("distortion", "pesq", "words", "opinion", "likeness")

# For each group that needs one: its module, the extra that installs it, and what to know before doing so.
_NEEDS = {
    "pesq": ("pesq", "pesq", "the ITU limits its use: see docs/licences.md"),
    "words": ("pocketsphinx", "recognition", "PocketSphinx, for US English"),
    "opinion": ("distillmos", "predictors", "about 4 GB, with PyTorch"),
    "likeness": ("resemblyzer", "predictors", "about 4 GB, with PyTorch"),
}


def missing_extra(group: str) -> str | None:
    """Why a group of scores cannot be had here, with the remedy. None if it can."""
    if group not in _NEEDS:
        return None
    module, extra, caution = _NEEDS[group]
    if find_spec(module):
        return None
    return f"needs the {extra} extra ({caution}). Run tools/install.sh {extra}, or pip install 'hts-py[{extra}]'."


def refuse_missing_extras(groups: Iterable[str]) -> None:
    """For a run to call before it trains, since it would find out only at its last stage."""
    for group in groups:
        if missing := missing_extra(group):
            raise InputError(f"evaluate.scores: {group} {missing}")
