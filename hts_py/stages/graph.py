"""The stages: what each reads and when it runs. The work of each is `run` in the module of its name."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hts_py.errors import InputError

if TYPE_CHECKING:
    from hts_py.config.schema import Config


@dataclass(frozen=True)
class Stage:
    number: int
    name: str
    summary: str
    sections: tuple[str, ...]  # of the config; the stage is shown no others
    needs: tuple[str, ...]  # earlier stages; those that the config does not use are left out
    version: int = 1  # raise it when the stage's code changes its result
    used: "Callable[[Config], bool]" = lambda config: True


_ALIGNED = ("prepare", "features", "align")
STAGES = (
    Stage(0, "prepare", "read and check the corpus; label its text", ("corpus",), (), version=2),
    Stage(1, "features", "extract the spectrum and F0", ("features",), ("prepare",)),
    Stage(
        2,
        "monophone",
        "find phones and pauses; train monophones",
        ("streams", "model", "monophone"),
        ("prepare", "features"),
    ),
    Stage(
        3,
        "cluster",
        "train and cluster full-context models",
        ("model", "cluster"),
        ("prepare", "features", "monophone"),
    ),
    Stage(
        4,
        "align",
        "align states; model global variance",
        ("model", "global_variance"),
        ("prepare", "features", "monophone", "cluster"),
    ),
    Stage(5, "trajectory", "train trajectory HMMs", ("trajectory",), _ALIGNED, used=lambda c: c.trajectory.enabled),
    Stage(
        6, "waveform", "train the integrated waveform model", ("waveform",), _ALIGNED, used=lambda c: c.waveform.enabled
    ),
    Stage(
        7,
        "excitation",
        "train the source model",
        ("excitation",),
        _ALIGNED,
        used=lambda c: c.excitation.model != "pulse_noise",
    ),
    Stage(8, "mapping", "build the LSF repositories", ("mapping",), _ALIGNED, used=lambda c: c.mapping.enabled),
    Stage(
        9,
        "voice",
        "write the voice files",
        ("excitation", "voice", "synthesis"),
        (*_ALIGNED, "trajectory", "waveform", "excitation", "mapping"),
    ),
    Stage(10, "synthesize", "speak the test sentences", ("speak",), (*_ALIGNED, "voice")),
    Stage(11, "evaluate", "score them", ("evaluate",), (*_ALIGNED, "voice", "synthesize")),
)


def find_stage(name: str | int) -> Stage:
    for stage in STAGES:
        if str(name) in (stage.name, str(stage.number)):
            return stage
    raise InputError(f"there is no stage {name}. Choose from: {', '.join(f'{s.number} {s.name}' for s in STAGES)}.")
