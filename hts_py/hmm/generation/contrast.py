"""Fixed gains that undo the smoothing of generated trajectories, in place of global variance.

Global variance gives every sentence the same variance, whatever sounds it holds. These gains are the same for every
sentence, so each keeps its own. They are linear, so they fold into the Gaussians, and any engine can play them.
"""

from dataclasses import dataclass, replace

import numpy as np

from hts_py.hmm.trees import TiedStream
from hts_py.hmm.windows import Windows
from hts_py.types import Array

_MOST_GAIN = 4.0  # a dimension that hardly moves has little to amplify but error


@dataclass(frozen=True)
class Contrast:
    centre: Array  # (size,)
    gain: Array  # (size,): on the distance from the centre
    dynamic_weight: float = 1.0  # on the precisions of dynamic features; under 1, transitions are quicker

    def widened(self, mean: Array, windows: Windows) -> Array:
        """Means (..., windows, size) whose trajectory has the gains."""
        at_rest = np.outer([sum(window) for window in windows], self.centre)
        return at_rest + self.gain * (mean - at_rest)

    def apply(self, tied: TiedStream) -> TiedStream:
        mean, precision = tied.by_window()
        precision[:, 1:] *= self.dynamic_weight
        mean, variance = (
            array.reshape(len(mean), -1).astype(tied.gaussians.mean.dtype)
            for array in (self.widened(mean, tied.stream.windows), 1 / precision)
        )
        # Gains alone scale the trajectory of single diagonal Gaussians. In other models the covariances must follow,
        # or correlations would pull another way and other components would win.
        transform = None if tied.transform is None else tied.transform / self.gain
        if mixtures := tied.mixtures:
            widened = mixtures.variance * (self.gain**2 if transform is None else np.ones_like(self.gain))
            widened[:, :, 1:] /= self.dynamic_weight
            mixtures = replace(mixtures, offset=self.gain * mixtures.offset, variance=widened)
        gaussians = replace(tied.gaussians, mean=mean, variance=variance)
        return replace(tied, gaussians=gaussians, transform=transform, mixtures=mixtures)


def fit_gains(recorded: Array, generated: Array, *, sharing: float, scale: float) -> Array:
    """Gains that bring the `generated` variances to `scale` times the `recorded` ones, in their geometric mean.

    With `sharing` 0 each dimension gets its own variance back; with 1, all have one gain. The high coefficients are
    the most smoothed because they are the least predictable, so sharing moves gain to where the model knows more.
    """
    log_gain = np.log((recorded + 1e-20) / (generated + 1e-20)).clip(0, 2 * np.log(_MOST_GAIN)) / 2
    return np.exp((1 - sharing) * log_gain + sharing * log_gain.mean()) * np.sqrt(scale)
