"""The AR-HMM paper's two experiments."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from hts_py.corpus.audio import wav_bytes
from hts_py.dsp.framing import FULL_SCALE, frame, periodogram
from hts_py.dsp.linear_prediction import vocal_tract_filters
from hts_py.engine.parallel import ParallelMap
from hts_py.errors import InputError
from hts_py.evaluation.plots import grouped_bars
from hts_py.evaluation.tables import Table, format_csv
from hts_py.experiments.formant_units import Unit, candidates, unit_audio
from hts_py.files import write_atomically
from hts_py.formant.accuracy import PITCHES, VOWELS, Trial
from hts_py.formant.synthesis import Sound, join
from hts_py.formant.tracks import FRAME, METHODS, RATE, SHIFT, sharpest_poles, track_formants
from hts_py.types import Array

_CONDITIONS = (("lf", None), ("rosenberg", None), ("polynomial", None), ("lf", 60.0), ("lf", 40.0), ("lf", 20.0))
_STEADY = RATE // 10


def accuracy_experiment(folder: Path, parallel: ParallelMap) -> Table:
    """Fig. 3, with other source shapes and with noise. Writes errors.csv and errors.png."""
    trials = [
        Trial(v, f0, method, *condition) for condition, method, v, f0 in product(_CONDITIONS, METHODS, VOWELS, PITCHES)
    ]
    errors = np.array(list(parallel.batched(Trial.errors, trials, 9)))
    headings = [
        "source",
        "snr_db",
        "method",
        "vowel",
        "f0",
        *(f"log_error_{kind}{n}" for kind in "fb" for n in range(1, 7)),
    ]
    rows = [
        [t.shape, t.snr_db, t.method, t.vowel, t.f0, *e.ravel().tolist()] for t, e in zip(trials, errors, strict=True)
    ]
    write_atomically(folder / "errors.csv", format_csv(headings, rows))
    by_vowel = (errors**2).reshape(len(_CONDITIONS), len(METHODS), len(VOWELS), len(PITCHES), 2, -1).mean(axis=(3, 5))
    panels = {
        f"RMS log error of {name}": dict(zip(METHODS, np.sqrt(by_vowel[0, :, :, kind]), strict=True))
        for kind, name in enumerate(("frequency", "bandwidth"))
    }
    write_atomically(folder / "errors.png", grouped_bars(panels, list(VOWELS)))
    overall = np.sqrt(by_vowel.mean(axis=2)).reshape(-1, 2).tolist()
    labels = product(_CONDITIONS, METHODS)
    return ["source", "SNR (dB)", "method", "frequency", "bandwidth"], [
        [*c, m, *e] for (c, m), e in zip(labels, overall, strict=True)
    ]


def _first_formants(samples: Array) -> Array:
    """F1 and F2 by plain LP on the average spectrum, so that the check shares no estimate with the synthesis."""
    power = periodogram(frame(samples, FRAME, SHIFT)[1:-1]).mean(axis=0, keepdims=True)
    return sharpest_poles(vocal_tract_filters(power, RATE, order=16)[0])[0, :2]


def _steady_vowel(units: dict[str, list[Unit]], phone: str) -> tuple[Array, Array]:
    """The middle of a long, wholly voiced token: the most typical of twenty, by its formants."""
    tokens = []
    for unit in sorted(candidates(units, phone), key=lambda unit: unit.start - unit.end)[:20]:
        middle = max((unit.start + unit.end) // 2, _STEADY // 2)
        samples, f0 = unit_audio(replace(unit, start=middle - _STEADY // 2, end=middle + _STEADY // 2))
        if f0.all():
            tokens.append((samples, f0))
    if not tokens:
        raise InputError(f"the corpus has no long, voiced {phone}. Choose other vowels with --vowels.")
    formants = np.log([_first_formants(samples) for samples, _ in tokens])
    return tokens[np.argmin(np.abs(formants - np.median(formants, axis=0)).sum(axis=1))]


def _write_stimulus(path: Path, samples: Array) -> None:
    write_atomically(path, wav_bytes([join([samples]) * min(0.1 / samples.std(), 0.98 / np.abs(samples).max())], RATE))


def swap_experiment(units: dict[str, list[Unit]], vowels: Sequence[str], folder: Path, parallel: ParallelMap) -> Table:
    """Every vowel's filter on every vowel's source. Writes <method>/<filter>_<source>.wav and check.csv."""
    recorded = {vowel: _steady_vowel(units, vowel) for vowel in vowels}
    targets = np.log([_first_formants(samples) for samples, _ in recorded.values()])
    for vowel, (samples, _) in recorded.items():
        _write_stimulus(folder / "natural" / f"{vowel}.wav", samples / FULL_SCALE)
    rows: list[list[object]] = []
    summary: list[list[object]] = []
    for method in ("arhmm", "lp"):
        sounds = {
            v: Sound(samples, track_formants(samples, method, parallel, f0)) for v, (samples, f0) in recorded.items()
        }
        hits, errors = 0, []
        for (index, shaped), driven in product(enumerate(recorded), recorded):
            made = sounds[driven].resynthesize(filter_of=sounds[shaped].tracks.steady())
            _write_stimulus(folder / method / f"{shaped}_{driven}.wav", made / FULL_SCALE)
            formants = _first_formants(made)
            nearest = list(recorded)[np.linalg.norm(targets - np.log(formants), axis=1).argmin()]
            rows.append([method, shaped, driven, *formants.tolist(), *np.exp(targets[index]).tolist(), nearest])
            hits += nearest == shaped
            errors.append(np.log(formants) - targets[index])
        summary.append([method, f"{hits} of {len(errors)}", *np.sqrt(np.mean(np.square(errors), axis=0)).tolist()])
    headings = ["method", "filter", "source", "f1", "f2", "filter_vowel_f1", "filter_vowel_f2", "nearest_vowel"]
    write_atomically(folder / "check.csv", format_csv(headings, rows))
    return ["method", "nearest to the filter's vowel", "RMS log error, F1", "F2"], summary
