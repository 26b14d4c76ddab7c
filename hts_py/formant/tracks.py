"""Formant tracks of a recording at 16 kHz, with the paper's framing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hts_py.dsp.linear_prediction import EMPHASIS
from hts_py.dsp.pitch import SEARCH_RANGE, speaker_range, track_pitch
from hts_py.types import Array, MapFunction

RATE, FRAME, SHIFT, FORMANTS = 16000, 336, 160, 6
METHODS = ("arhmm", "arhmm-fixed", "lp")
_LOWEST_FORMANT, _FIRST_FORMANT_BELOW, HIGHEST_SHIFTED = 180.0, 900.0, 7200.0
_BROADEST, _BROADEST_SLOPE = 700.0, 0.2  # a formant's bandwidth is at most this in Hz, plus this share of its frequency
_BLOCK = 8  # frames; each starts from the one before, but a block starts afresh so that an error cannot persist
_WARM_ROUNDS = 5


@dataclass(frozen=True)
class FormantTracks:
    """Frame t is centred at (t + 0.5) * SHIFT. Formants are in Hz, rising, and NaN where there are none."""

    f0: Array  # (frames,)
    frequencies: Array  # (frames, FORMANTS)
    bandwidths: Array

    @property
    def times(self) -> Array:
        return (np.arange(len(self.f0)) + 0.5) * SHIFT / RATE

    def shifted(self, factors: Sequence[float]) -> "FormantTracks":
        """A formant pushed to the edge of the band is left out, because there it would whistle."""
        moved = self.frequencies * np.asarray(factors)
        gone = moved > np.maximum(self.frequencies, HIGHEST_SHIFTED)
        gone[:, 0] = False
        return FormantTracks(self.f0, np.where(gone, np.nan, moved), np.where(gone, np.nan, self.bandwidths))

    def steady(self) -> "FormantTracks":
        """One frame that stands for a held vowel: the voiced frame whose formants are nearest to all the others'."""
        known = np.flatnonzero(~np.isnan(self.frequencies[:, 0]))
        if not len(known):
            return FormantTracks(np.zeros(1), self.frequencies[:1], self.bandwidths[:1])
        logs = np.log(np.nan_to_num(self.frequencies[known], nan=RATE / 2))
        best = known[[np.abs(logs - np.median(logs, axis=0)).sum(axis=1).argmin()]]
        return FormantTracks(self.f0[best], self.frequencies[best], self.bandwidths[best])


def emphasise(samples: Array) -> Array:
    return samples - EMPHASIS * np.concatenate([[0], samples[:-1]])


def formant_poles(inverse: Array) -> Array:
    """(2, FORMANTS): the frequencies and bandwidths of the lowest complex pole pairs that could be formants.

    The paper takes the narrowest pairs. But spare poles settle above the last formant, where even faint noise is all
    there is, and they are often narrower than F5 or F6.
    """
    roots = np.roots(inverse)
    roots = roots[roots.imag > 1e-9]
    poles = np.array([np.angle(roots) / 2, np.abs(np.log(np.abs(roots)))]) * RATE / np.pi
    frequencies, bandwidths = poles
    # Some pairs fit the glottal pulse or the tilt more often than the tract: those outside the circle, which grow as
    # its open phase does; very broad ones; and those below any first formant. They only fill places that are left.
    too_broad = bandwidths > _BROADEST + _BROADEST_SLOPE * frequencies
    doubtful = (np.abs(roots) > 1) | too_broad | (frequencies < _LOWEST_FORMANT)
    # But every vowel has a first formant, and a low one under a high F0 often comes out unstable or too low.
    low = np.flatnonzero(~too_broad & (frequencies < _FIRST_FORMANT_BELOW))
    if len(low) and doubtful[low].all():
        doubtful[low[frequencies[low].argmax()]] = False
    rank = np.where(doubtful, bandwidths / frequencies, frequencies)
    poles = poles[:, np.lexsort([rank, doubtful])[:FORMANTS]]
    poles = poles[:, np.argsort(poles[0])]
    return np.pad(poles, ((0, 0), (0, FORMANTS - poles.shape[1])), constant_values=np.nan)


def analyse_frames(method: str, block: tuple[Array, Array]) -> Array:
    """(frames, 2, FORMANTS) for consecutive pre-emphasised frames and their F0."""
    from hts_py.formant import ar_hmm  # numba is slow to import

    model, found = None, []
    for frame, f0 in zip(*block, strict=True):
        frame = frame / frame.std()
        if method == "lp":
            found.append(formant_poles(ar_hmm.linear_prediction(frame)))
            continue
        if model is None:
            model = (ar_hmm.fit_splitting if method == "arhmm" else ar_hmm.fit_fixed)(frame, RATE / f0)
        else:
            # The last frame's narrow states would not fit this one's samples at all.
            widened = model.variance + 0.05 * np.convolve(frame, model.inverse, "valid").var()
            model = ar_hmm.refine(replace(model, variance=widened), frame, _WARM_ROUNDS)[0]
        found.append(formant_poles(model.inverse))
    return np.array(found)


def track_f0(samples: Array) -> Array:
    track = partial(track_pitch, samples, sample_rate=RATE, shift=SHIFT)
    return track(f0_range=speaker_range([track(f0_range=SEARCH_RANGE)]))


def track_formants(
    samples: Array, method: str, map_function: MapFunction = map, f0: Array | None = None
) -> FormantTracks:
    f0 = track_f0(samples) if f0 is None else f0
    poles = np.full((len(f0), 2, FORMANTS), np.nan)
    if len(samples) >= FRAME:
        # Frames at the ends move inward, because padding would look like a collapse of the source.
        starts = (np.arange(len(f0)) * SHIFT + (SHIFT - FRAME) // 2).clip(0, len(samples) - FRAME)
        frames = np.lib.stride_tricks.sliding_window_view(emphasise(samples), FRAME)[starts]
        voiced = np.flatnonzero((f0 > 0) & (frames.std(axis=1) > 1e-6))
        runs = np.split(voiced, np.flatnonzero(np.diff(voiced) > 1) + 1)
        blocks = [block for run in runs if len(run) for block in np.array_split(run, -(-len(run) // _BLOCK))]
        results = map_function(partial(analyse_frames, method), [(frames[block], f0[block]) for block in blocks])
        for found, block in zip(results, blocks, strict=True):
            poles[block] = found
    return FormantTracks(f0, poles[:, 0], poles[:, 1])
