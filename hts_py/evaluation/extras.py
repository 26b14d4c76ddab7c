"""The scores that need an optional package, and what to tell a user who lacks it."""

from collections.abc import Iterable
from importlib.util import find_spec

from hts_py.errors import InputError
from hts_py.extras import how_to_install

SCORE_GROUPS = ("distortion", "pesq", "words", "opinion", "taste", "likeness")
WHISPER_MODEL, AESTHETICS_MODEL = "openai/whisper-small", "facebook/audiobox-aesthetics"

# For each group that needs one: its modules, the extra that installs it, and what to know before doing so.
_NEEDS = {
    "pesq": (["pesq"], "pesq", "the ITU limits its use: see docs/licences.md"),
    "words": (["pocketsphinx"], "recognition", "PocketSphinx, for US English"),
    "whisper": (["transformers", "torch", "opencc"], "whisper", "about 5 GB, with PyTorch and the model"),
    "taste": (["audiobox_aesthetics", "torch"], "aesthetics", "about 4 GB, with PyTorch and the model"),
    "opinion": (["distillmos"], "predictors", "about 4 GB, with PyTorch"),
    "likeness": (["resemblyzer"], "predictors", "about 4 GB, with PyTorch"),
}


def with_recogniser(groups: Iterable[str], recogniser: str) -> list[str]:
    """The groups, with `whisper` for `words` if that is the recogniser. The two never share a score's name."""
    return ["whisper" if group == "words" and recogniser == "whisper" else group for group in groups]


def missing_extra(group: str) -> str | None:
    """Why a group of scores cannot be had here, with the remedy. None if it can."""
    if group not in _NEEDS:
        return None
    modules, extra, caution = _NEEDS[group]
    if all(map(find_spec, modules)):
        return None
    return f"needs the {extra} extra ({caution}). {how_to_install(extra)}"


def refuse_missing_extras(groups: Iterable[str]) -> None:
    """For a run to call before it trains, since it would find out only at its last stage."""
    for group in groups:
        if missing := missing_extra(group):
            raise InputError(f"evaluate.scores: {group} {missing}")
