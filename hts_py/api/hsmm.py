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
    """A left-to-right hidden semi-Markov model for each unit. Get one from `train_hsmm`.

    Each state has a Gaussian with a diagonal covariance over the observations, and a Gaussian over its duration.

    Attributes
    ----------
    units : list of str
        The names of the units, sorted. They give the order of each array's first axis.
    mean, variance : ndarray, shape (units, states, windows * size)
        The output Gaussians: all the static features, and then the features of each further window.
    duration_mean, duration_variance : ndarray, shape (units, states)
        The duration Gaussians, in frames and in frames squared.
    windows : tuple of tuples of float
        The regression windows that the model was trained with.
    log_likelihoods : list of float
        The training data's log-likelihood per frame, in nats, at the start of each pass.

    Examples
    --------
    >>> observation = np.repeat([[0.0], [5.0]], [8, 12], axis=0)  # 8 frames of 0, then 12 of 5
    >>> model = hts_py.train_hsmm([observation], [["low", "high"]], states=1)
    >>> model.units
    ['high', 'low']
    >>> model.mean.round(1).tolist()
    [[[5.0]], [[0.0]]]
    """

    units: list[str]
    mean: Array
    variance: Array
    duration_mean: Array
    duration_variance: Array
    windows: Windows
    log_likelihoods: list[float]

    def align(self, observation: ArrayLike, units: Sequence[str]) -> Array:
        """Find the best path (Viterbi) through an observation whose units are known.

        Parameters
        ----------
        observation : array of shape (frames, size)
            Static features, with the same columns as in training.
        units : list of str
            The units that it holds, in order.

        Returns
        -------
        ndarray of int, shape (len(units), states)
            The number of frames in each state. They add up to `frames`.

        Raises
        ------
        InputError
            If a unit was not trained, the columns differ from training, or there are fewer frames than states.

        Examples
        --------
        >>> observation = np.repeat([[0.0], [5.0]], [8, 12], axis=0)  # 8 frames of 0, then 12 of 5
        >>> model = hts_py.train_hsmm([observation], [["low", "high"]], states=1)
        >>> model.align(np.repeat([[5.0], [0.0]], [11, 9], axis=0), ["high", "low"]).tolist()
        [[11], [9]]
        """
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
    """Train an HSMM for each unit by embedded re-estimation (Zen et al., 2007).

    No boundaries are needed: training starts by dividing each observation evenly among its units.

    Parameters
    ----------
    observations : list of arrays, each of shape (frames, size)
        Sequences of static features. They may differ in length.
    transcripts : list of lists of str
        For each observation, the names of its units in order.
    states : int
        The number of states in each unit's model.
    passes : int
        The number of EM passes.
    windows : list of lists of float
        Regression windows, which add dynamic features. The default adds none, and
        `[[1], [-0.5, 0, 0.5], [1, -2, 1]]` is usual for speech.
    variance_floor : float
        The lowest variance allowed, as a share of the variance of all the data.

    Returns
    -------
    Hsmm

    Raises
    ------
    InputError
        If the observations differ in their columns, do not each have a transcript, or have fewer frames than their
        units have states; or if a number is out of range.

    Examples
    --------
    >>> observation = np.repeat([[0.0], [5.0]], [8, 12], axis=0)  # 8 frames of 0, then 12 of 5
    >>> model = hts_py.train_hsmm([observation], [["low", "high"]], states=1)
    >>> dict(zip(model.units, model.duration_mean[:, 0].round().tolist()))
    {'high': 12.0, 'low': 8.0}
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
