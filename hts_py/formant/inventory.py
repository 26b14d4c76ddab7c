"""What the hybrid synthesizer stores: half phones of recorded speech, with pitch marks and the vowels' formants.

A vowel's source waveform is its samples through the inverse of its formant filter. The samples are stored in its place,
since they give it exactly and take half the room.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from hts_py.dsp.epochs import find_epochs
from hts_py.dsp.framing import Grid
from hts_py.dsp.linear_prediction import integrated_residual
from hts_py.dsp.psola import all_marks
from hts_py.dsp.warping import log_amplitude
from hts_py.errors import require
from hts_py.formant.tracks import FORMANTS, RATE, SHIFT, emphasise, track_formants
from hts_py.types import Array

CEPSTRA = 16  # mel-cepstra that units are compared by, after the level
LONGEST_PERIOD, UNVOICED_SPACING = RATE // 45, RATE // 200  # samples between marks
_POINTS = 3  # in a half phone: its start, middle and end


@dataclass(frozen=True)
class HalfPhones:
    """A row for each half of each phone, whether recorded or wanted."""

    phones: Array  # (halves, 3): the phone, the neighbour on this half's side, and the other one. -1 is none
    sides: Array  # 0 for a first half, 1 for a second
    spans: Array  # (halves, 2): its start and end, in samples
    cepstra: Array  # (halves, _POINTS, CEPSTRA)
    level: Array  # the mean log amplitude
    log_f0: Array  # NaN if it is mostly unvoiced

    @classmethod
    def of(cls, phones: Array, durations: Array, mel_cepstra: Array, f0: Array, grid: Grid) -> "HalfPhones":
        """`phones` are numbers, and `durations` (phones, states) frames. A phone is halved in its middle state."""
        ends, states = np.cumsum(durations.sum(axis=1)), durations.shape[1]
        weights = np.clip(np.arange(states) - states / 2 + 1, 0, 1)  # how much of each state is in the second half
        edges = np.append(0, np.column_stack([ends - durations @ weights, ends]))
        starts, stops = edges[:-1], edges[1:]
        points = np.linspace(starts, np.maximum(stops - 1, starts), _POINTS, axis=1)
        nearest = np.rint(points).astype(np.int64).clip(0, len(f0) - 1)

        def means(values: Array) -> Array:
            sums = np.interp(edges, np.arange(len(values) + 1), np.append(0, np.cumsum(values)))
            return np.diff(sums) / np.maximum(stops - starts, 1e-6)

        level = np.log(np.mean(np.exp(2 * log_amplitude(mel_cepstra.astype(np.float64), grid.alpha, 65)), axis=1)) / 2
        voiced = means(f0 > 0)
        log_f0 = np.where(voiced > 0.5, means(np.log(np.maximum(f0, 1))) / np.maximum(voiced, 0.5), np.nan)
        before, after = np.append(-1, phones[:-1]), np.append(phones[1:], -1)
        contexts = np.column_stack([phones, before, after, phones, after, before]).reshape(-1, 3)
        spans = np.rint(np.column_stack([starts, stops]) * grid.shift).astype(np.int64)
        cepstra = np.pad(mel_cepstra[:, 1:], ((0, 0), (0, CEPSTRA)))[:, :CEPSTRA][nearest].astype(np.float32)
        return cls(contexts, np.arange(len(spans)) % 2, spans, cepstra, means(level), log_f0)


@dataclass(frozen=True)
class Inventory:
    phone_names: tuple[str, ...]
    units: HalfPhones
    samples: Array  # 16-bit, at `RATE`
    marks: Array  # rising places in the samples: glottal closures, and evenly spaced marks where there are none
    periodic: Array  # (marks,): whether a pitch period starts there
    formants: Array  # (marks, 2, FORMANTS): frequencies and bandwidths in Hz. 0 where there is none, as in a consonant

    @classmethod
    def of_utterance(
        cls,
        phone_names: Sequence[str],
        halves: HalfPhones,
        is_vowel: Array,
        samples: Array,
        f0: Array,
        grid: Grid,
        method: str,
    ) -> "Inventory":
        """`is_vowel` is by phone number, and `method` is one of `tracks.METHODS`."""
        residual = integrated_residual(samples, grid)
        epochs = find_epochs(samples, emphasise(residual), f0, grid)[0]
        marks, periodic = all_marks(epochs, len(samples), LONGEST_PERIOD, UNVOICED_SPACING)
        in_vowel = np.repeat(is_vowel[halves.phones[:, 0]], np.diff(halves.spans).ravel())
        centres = np.arange(SHIFT // 2, len(samples) + SHIFT // 2, SHIFT).clip(max=len(samples) - 1)
        tracks = track_formants(samples, method, map, f0[centres // grid.shift] * in_vowel[centres])
        poles = np.nan_to_num(np.stack([tracks.frequencies, tracks.bandwidths], axis=1))[marks // SHIFT]
        stored = np.rint(samples).clip(-32768, 32767).astype(np.int16)
        return cls(tuple(phone_names), halves, stored, marks, periodic, np.rint(poles).clip(0, RATE).astype(np.int16))

    @classmethod
    def join(cls, parts: Sequence["Inventory"]) -> "Inventory":
        offsets = np.cumsum([0, *(len(part.samples) for part in parts)])
        units = {f.name: np.concatenate([getattr(part.units, f.name) for part in parts]) for f in fields(HalfPhones)}
        units["spans"] = np.vstack([part.units.spans + start for part, start in zip(parts, offsets, strict=False)])
        marks = np.concatenate([part.marks + start for part, start in zip(parts, offsets, strict=False)])
        samples, periodic, formants = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("samples", "periodic", "formants")
        )
        return cls(parts[0].phone_names, HalfPhones(**units), samples, marks, periodic, formants)

    def check(self) -> None:
        """Raises ValueError if it is damaged."""
        units, count, marks = self.units, len(self.units.sides), self.marks
        shapes = [array.shape for array in vars(units).values()]
        wanted = [(count, 3), (count,), (count, 2), (count, _POINTS, CEPSTRA), (count,), (count,)]
        require(count and shapes == wanted and set(units.sides.tolist()) == {0, 1}, "its units are misshapen")
        whole = (units.phones, units.spans, self.samples, marks, self.formants)
        require(all(array.dtype.kind == "i" for array in whole), "its units are misshapen")
        require(np.isfinite(units.cepstra).all() and np.isfinite(units.level).all(), "its units are not finite")
        require(self.periodic.shape == marks.shape == (len(marks),) and len(marks) > 1, "its pitch marks are misshapen")
        require(
            self.samples.ndim == 1 and self.formants.shape == (len(marks), 2, FORMANTS), "its formants are misshapen"
        )
        require((np.diff(marks) > 0).all() and marks[0] >= 0 and marks[-1] < len(self.samples), "its marks are astray")
