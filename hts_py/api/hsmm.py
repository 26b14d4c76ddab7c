"""Training a hidden semi-Markov model on plain arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hts_py.api.arguments import as_array, as_windows
from hts_py.errors import InputError, suggest
from hts_py.hmm.gaussians import Gaussians
from hts_py.hmm.streams import Layout, Stream
from hts_py.hmm.training.alignment import Alignment, monophone_tying, spread_states
from hts_py.hmm.training.embedded import Aligner, Parameters
from hts_py.hmm.training.schedule import Trainer
from hts_py.hmm.windows import Windows
from hts_py.types import DURATION, Array

_NAME = "observations"
_BAND = 40  # frames; wider than a recipe's, since there is no flat start before it


def _even_boundaries(frames: int, units: int, states: int, name: str) -> Array:
    if not 0 < units * states <= frames:
        raise InputError(f"{name} has {frames} frames for {units} units. Give a unit or more, and a frame a state.")
    return spread_states(np.linspace(0, frames, units + 1)[1:], frames, states)


@dataclass(frozen=True, eq=False)
class Hsmm:
    """A left-to-right model for each unit, with a diagonal Gaussian and a Gaussian duration in each state."""

    units: list[str]  # the order of the arrays' first axis
    mean: Array  # (units, states, windows * size)
    variance: Array
    duration_mean: Array  # (units, states), in frames
    duration_variance: Array
    windows: Windows
    log_likelihoods: list[float]  # per frame, at the start of each pass

    def align(self, observation: ArrayLike, units: Sequence[str]) -> Array:
        """The whole frames that each state takes on the best path through an observation, (len(units), states)."""
        values = as_array(observation, "observation", ["frames", "size"])
        _, states, dimensions = self.mean.shape
        if values.shape[1] * len(self.windows) != dimensions:
            raise InputError(f"observation has {values.shape[1]} columns. Give {dimensions // len(self.windows)}.")
        if unknown := [unit for unit in units if unit not in self.units]:
            raise InputError(f"unit {unknown[0]!r} was not trained. {suggest(str(unknown[0]), map(str, self.units))}")
        layout, ordinary = Layout((Stream(_NAME, values.shape[1], self.windows),), states), np.zeros((0, 0))
        gaussians = {
            _NAME: Gaussians(self.mean.reshape(-1, dimensions), self.variance.reshape(-1, dimensions), ordinary),
            DURATION: Gaussians(self.duration_mean, self.duration_variance, ordinary),
        }
        guess = _even_boundaries(len(values), len(units), states, "observation")
        tying = monophone_tying(np.array([self.units.index(unit) for unit in units]), layout)
        aligner = Aligner.of(Parameters(layout, gaussians), "viterbi", 4 * _BAND)
        return np.diff(aligner.align(layout.statistics({_NAME: values}), guess, tying).boundaries).reshape(-1, states)


def train_hsmm(
    observations: Sequence[ArrayLike],
    transcripts: Sequence[Sequence[str]],
    *,
    states: int = 5,
    passes: int = 10,
    windows: Sequence[Sequence[float]] = ((1.0,),),
    variance_floor: float = 0.01,
) -> Hsmm:
    """Embedded training (Zen et al., 2007), from an even segmentation.

    Each observation is (frames, size), and its transcript lists the names of its units in order. `states` is the
    number for each unit. `windows` adds dynamic features: `[[1], [-0.5, 0, 0.5], [1, -2, 1]]` is usual for speech.
    No variance falls under `variance_floor` times that of all the data.
    """
    arrays = [as_array(values, f"observation {i}", ["frames", "size"]) for i, values in enumerate(observations)]
    if len(arrays) != len(transcripts) or len({values.shape[1] for values in arrays}) != 1:
        raise InputError("give one transcript for each observation, and the same columns in every observation.")
    if any(isinstance(transcript, str) for transcript in transcripts):
        raise InputError('a transcript is a list of names, such as ["sil", "a", "sil"], and not one string. Split it.')
    if states < 1 or passes < 0 or variance_floor <= 0:
        raise InputError("states must be 1 or more, passes 0 or more, and variance_floor positive.")
    boundaries = [
        _even_boundaries(len(values), len(transcript), states, f"observation {i}")
        for i, (values, transcript) in enumerate(zip(arrays, transcripts, strict=True))
    ]
    units, numbers = np.unique([unit for transcript in transcripts for unit in transcript], return_inverse=True)
    stream = Stream(_NAME, arrays[0].shape[1], as_windows(windows))
    layout = Layout((stream,), states)
    alignment = Alignment([{_NAME: values} for values in arrays], range(len(arrays)), boundaries, states)
    trainer = Trainer.from_segments(layout, alignment, monophone_tying(numbers, layout), variance_floor, _BAND, map)
    trainer.reestimate("embedded", passes)
    outputs, durations = (trainer.parameters.gaussians[name] for name in (_NAME, DURATION))
    return Hsmm(
        units.tolist(),
        outputs.mean.reshape(len(units), states, -1),
        outputs.variance.reshape(len(units), states, -1),
        durations.mean,
        durations.variance,
        stream.windows,
        [value for _, value in trainer.history],
    )
