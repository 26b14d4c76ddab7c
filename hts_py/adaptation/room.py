"""Taking a room's noise and reverberation out of spectra, so that a voice adapts to the speaker alone.

Where speech stands well over the room, the room's power is subtracted. Where it does not, the recording says only that
the speech was no louder, and the model's own guess fills in (bounded imputation: Cooke et al., 2001). A studio's faint
room is left alone.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.ndimage import uniform_filter, uniform_filter1d

from hts_py.types import Array

_BINS = 96  # evenly spaced on the warped axis
_DECIBEL = np.log(10) / 10  # of a natural-log power
_ECHO_SECONDS = 0.05  # sound that arrives sooner is heard as the voice's own colour
_ECHO_PERCENTILE = 5
_STUDIO_NOISE, _STUDIO_ECHO = 10 ** (-30 / 10), 10 ** (-17 / 10)  # as shares of the speech's power
_DOUBT_OF_ECHO = 300.0
# An echo of 0.08 leaves the low coefficients a fifth flatter than they were spoken, even after it is subtracted.
_FLATTENING_OF_ECHO, _MOST_WIDENING = 2.5, 1.4
_MASKED, _CLEAR = 3 * _DECIBEL, 9 * _DECIBEL  # over the room


@cache
def _basis(size: int) -> tuple[Array, Array]:
    """The matrix from mel-cepstra to log power, (size, bins), and its pseudo-inverse."""
    forth = 2 * np.cos(np.outer(np.arange(size), (np.arange(_BINS) + 0.5) * np.pi / _BINS))
    return forth, np.linalg.pinv(forth)


def _log_power(mel_cepstra: Array) -> Array:
    return mel_cepstra @ _basis(mel_cepstra.shape[1])[0]


def _earlier(power: Array, frames: int) -> Array:
    return np.pad(power, ((frames, 0), (0, 0)))[: len(power)]


def _smooth(power: Array) -> Array:
    """Average over a few frames and bands, since noise flickers from one to the next."""
    return np.maximum(uniform_filter(power, (3, 5), mode="nearest"), 1e-30)


def _broad(power: Array) -> Array:
    """The power in twelve broad bands."""
    return np.asarray(uniform_filter1d(power, _BINS // 6, mode="nearest")[..., :: _BINS // 12])


@dataclass(frozen=True)
class Hearing:
    """What one take tells of its room, as powers."""

    silence: Array  # (silent frames, bins)
    speech: Array  # (bins,), summed over the other frames
    broad: Array  # (frames, broad bands)

    @classmethod
    def of(cls, spectrum: Array, silent: Array) -> "Hearing":
        """From its mel-cepstra (frames, size) and a mask of its silent frames."""
        power = np.exp(_log_power(spectrum))
        return cls(power[silent].astype(np.float32), power[~silent].sum(axis=0), _broad(power).astype(np.float32))


def colour(mismatch: Array) -> Array:
    """The log power (bins,) that the speaker has over the model, from the sum of the takes' `Room.mismatch`.

    The model may not have the speaker's level and colour yet. A band that is seldom clear takes the level alone.
    """
    errors, weights = mismatch
    seldom = 0.02 * weights.max() + 1e-9
    return np.asarray((errors + seldom * errors.sum() / (weights.sum() + 1e-9)) / (weights + seldom))


def speech_centre(spectra: Iterable[Array]) -> Array:
    """The mean mel-cepstrum of the louder frames of each take."""
    louder = (spectrum[spectrum[:, 0] >= np.percentile(spectrum[:, 0], 40)] for spectrum in spectra)
    sums, counts = zip(*((frames.sum(axis=0, dtype=np.float64), len(frames)) for frames in louder), strict=True)
    return np.asarray(np.sum(sums, axis=0) / sum(counts))


@dataclass(frozen=True)
class Room:
    """The noise and echo of a recording room, less the little that a studio has too."""

    noise: Array  # (bins,) power
    echo: float  # the share of a frame's power that still sounds `delay` frames later
    delay: int
    speech_to_noise_db: float  # for the log

    @classmethod
    def of(cls, takes: Sequence[Hearing], frame_seconds: float) -> "Room":
        delay, quiet = max(round(_ECHO_SECONDS / frame_seconds), 1), np.vstack([take.silence for take in takes])
        speech_frames = sum(len(take.broad) for take in takes) - len(quiet)
        if not speech_frames or not len(quiet):
            return cls(np.zeros(_BINS), 0.0, delay, np.inf)
        # Silences also hold breaths and the ends of echoes, so only their quieter half is the noise.
        level, speech = quiet.sum(axis=1), np.sum([take.speech for take in takes], axis=0) / speech_frames
        noise = quiet[level <= np.median(level)].mean(axis=0, dtype=np.float64)
        # A voice can stop at once, but a room's sound cannot fall faster than its reverberation does.
        falls, floor = [], _broad(noise)
        for take in takes:
            before = _earlier(take.broad, delay)
            loud = before > 30 * floor
            falls.append((take.broad - floor)[loud] / before[loud])
        ratios = np.concatenate(falls)
        echo = float(np.percentile(ratios, _ECHO_PERCENTILE)) if len(ratios) else 0.0
        return cls(
            np.maximum(noise - _STUDIO_NOISE * speech, 0),
            max(echo - _STUDIO_ECHO, 0.0),
            delay,
            float(10 * np.log10(speech.sum() / noise.sum())),
        )

    @property
    def is_audible(self) -> bool:
        return bool(self.echo or self.noise.any())

    @property
    def doubt(self) -> float:
        """How many of this room's frames are as informative as one from a studio.

        Echo smears each sound into the next, and its removal is only approximate.
        """
        return 1 + _DOUBT_OF_ECHO * self.echo

    def _subtracted(self, spectrum: Array) -> tuple[Array, Array]:
        """Two arrays (frames, bins): the log power less the room's, and the trust in that, from 0 to 1."""
        heard = _log_power(spectrum)
        power = np.exp(heard)
        smooth = _smooth(power)
        share = np.maximum((self.noise + self.echo * _earlier(smooth, self.delay)) / smooth, 1e-30)
        trust = np.clip((-np.log(share) - _MASKED) / (_CLEAR - _MASKED), 0, 1)
        return heard + np.log1p(-np.minimum(share, np.exp(-_MASKED))), trust

    def mismatch(self, spectrum: Array, expected: Array) -> Array:
        """(2, bins): how far a take's clear speech lies over the model's mel-cepstra, and how much is clear."""
        clean, trust = self._subtracted(spectrum)
        return np.array([(trust * (clean - _log_power(expected))).sum(axis=0), trust.sum(axis=0)])

    def remove(self, spectrum: Array, expected: Array, speakers_colour: Array) -> Array:
        """A take's mel-cepstra without the room. The model's, in the speaker's `colour`, fill in what it hid."""
        clean, trust = self._subtracted(spectrum)
        filled = trust * clean + (1 - trust) * np.minimum(_log_power(expected) + speakers_colour, clean)
        return np.asarray(filled @ _basis(spectrum.shape[1])[1])

    def widened(self, spectrum: Array, centre: Array) -> Array:
        """Move mel-cepstra away from the `speech_centre`, to undo the flattening that echo causes."""
        return np.asarray(centre + min(1 + _FLATTENING_OF_ECHO * self.echo, _MOST_WIDENING) * (spectrum - centre))
