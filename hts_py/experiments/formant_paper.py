"""The AR-HMM paper's two experiments."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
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
from hts_py.formant.tracks import FRAME, METHODS, RATE, SHIFT, formant_poles, track_formants
from hts_py.types import Array

CONDITIONS = (("lf", None), ("rosenberg", None), ("polynomial", None), ("lf", 60.0), ("lf", 40.0), ("lf", 20.0))
_STEADY = RATE // 10
_TOKENS = 7  # of each vowel; one badly analysed token would decide a comparison of single ones


def accuracy_experiment(
    folder: Path, parallel: ParallelMap, conditions: Sequence[tuple[str, float | None]] = CONDITIONS
) -> tuple[Table, dict[str, Array]]:
    """Fig. 3, with other source shapes and with noise. Writes errors.csv and errors.png.

    Also returns each method's log errors in the first condition: (vowels, pitches, frequency or bandwidth, formants).
    """
    trials = [
        Trial(v, f0, method, *condition) for condition, method, v, f0 in product(conditions, METHODS, VOWELS, PITCHES)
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
    errors_by = errors.reshape(len(conditions), len(METHODS), len(VOWELS), len(PITCHES), 2, -1)
    by_formant, by_vowel = np.sqrt((errors_by[0] ** 2).mean(axis=2)), (errors_by**2).mean(axis=(3, 5))
    panels = {
        f"/{vowel}/: RMS log error of {name}": dict(zip(METHODS, by_formant[:, number, kind], strict=True))
        for number, vowel in enumerate(VOWELS)
        for kind, name in enumerate(("frequency", "bandwidth"))
    }
    write_atomically(folder / "errors.png", grouped_bars(panels, [f"F{n + 1}" for n in range(errors.shape[-1])]))
    overall = np.sqrt(by_vowel.mean(axis=2)).reshape(-1, 2).tolist()
    # One frame that loses its F1 can outweigh all the others, so the typical frame is shown too.
    by_frame = np.sqrt((errors[:, 0] ** 2).mean(axis=1)).reshape(len(overall), -1)
    results = zip(product(conditions, METHODS), overall, np.median(by_frame, axis=1).tolist(), strict=True)
    summary = [[*condition, method, *rms, median] for (condition, method), rms, median in results]
    headings = ["source", "SNR (dB)", "method", "frequency", "bandwidth", "frequency, median frame"]
    return (headings, summary), dict(zip(METHODS, errors_by[0], strict=True))


def _first_formants(samples: Array) -> Array:
    """F1 and F2 by plain LP on the average spectrum, so that the check shares no estimate with the synthesis."""
    power = periodogram(frame(samples, FRAME, SHIFT)[1:-1]).mean(axis=0, keepdims=True)
    return formant_poles(vocal_tract_filters(power, RATE, order=16)[0])[0, :2]


def _steady_tokens(units: dict[str, list[Unit]], phone: str) -> list[tuple[Array, Array]]:
    """The samples and F0 of the middles of up to twenty long, wholly voiced tokens, the most typical formants first."""
    tokens = []
    for unit in sorted(candidates(units, phone), key=lambda unit: unit.start - unit.end)[:20]:
        middle = max((unit.start + unit.end) // 2, _STEADY // 2)
        samples, f0 = unit_audio(replace(unit, start=middle - _STEADY // 2, end=middle + _STEADY // 2))
        if f0.all():
            tokens.append((samples, f0))
    if not tokens:
        raise InputError(f"the corpus has no long, voiced {phone}. Choose other vowels with --vowels.")
    formants = np.log([_first_formants(samples) for samples, _ in tokens])
    return [tokens[i] for i in np.argsort(np.abs(formants - np.median(formants, axis=0)).sum(axis=1))]


def _write_stimulus(path: Path, samples: Array) -> None:
    write_atomically(path, wav_bytes([join([samples]) * min(0.1 / samples.std(), 0.98 / np.abs(samples).max())], RATE))


@dataclass(frozen=True)
class _Swap:
    """One vowel's filter on another's source."""

    filter: str
    source: str
    samples: Array
    formants: Array  # F1 and F2
    wanted: Array  # those of the filter's recording
    nearest: str  # the recorded vowel whose formants these are most like


def _swaps(recorded: Mapping[str, tuple[Array, Array]], method: str, parallel: ParallelMap) -> Iterator[_Swap]:
    """Every pairing of one token of each vowel."""
    targets = {vowel: _first_formants(samples) for vowel, (samples, _) in recorded.items()}
    sounds = {v: Sound(samples, track_formants(samples, method, parallel, f0)) for v, (samples, f0) in recorded.items()}
    for shaped, driven in product(recorded, recorded):
        made = sounds[driven].resynthesize(filter_of=sounds[shaped].tracks.steady())
        formants = _first_formants(made)
        distances = np.linalg.norm(np.log(np.array(list(targets.values())) / formants), axis=1)
        yield _Swap(shaped, driven, made, formants, targets[shaped], list(targets)[distances.argmin()])


def _summarise_swaps(method: str, sets: Sequence[Sequence[_Swap]]) -> list[object]:
    """A row of the table: the median and range, over the sets of tokens, of a count and two RMS errors."""
    hits = [sum(swap.nearest == swap.filter for swap in swaps) for swaps in sets]
    log_errors = np.log([[swap.formants / swap.wanted for swap in swaps] for swaps in sets])
    errors = np.sqrt((log_errors**2).mean(axis=1)).T
    return [
        method,
        len(sets),
        f"{np.median(hits):g} of {len(sets[0])} ({min(hits)} to {max(hits)})",
        *(f"{np.median(error):.3f} ({error.min():.3f} to {error.max():.3f})" for error in errors),
    ]


def swap_experiment(units: dict[str, list[Unit]], vowels: Sequence[str], folder: Path, parallel: ParallelMap) -> Table:
    """Every vowel's filter on every vowel's source, for several tokens of each. Writes check.csv and the stimuli.

    Those of the most typical tokens are <method>/<filter>_<source>.wav, and the others are under token<number>/.
    natural/ has the recording of each filter's vowel under the same names, which is how `listen` pairs them.
    """
    tokens = {vowel: _steady_tokens(units, vowel) for vowel in vowels}
    rows: list[list[object]] = []
    sets: dict[str, list[list[_Swap]]] = {"arhmm": [], "lp": []}
    for number in range(1, min(_TOKENS, *map(len, tokens.values())) + 1):
        recorded = {vowel: examples[number - 1] for vowel, examples in tokens.items()}
        stimuli = folder if number == 1 else folder / f"token{number}"
        for vowel, (samples, _) in recorded.items():
            for name in (vowel, *(f"{vowel}_{source}" for source in recorded)):
                _write_stimulus(stimuli / "natural" / f"{name}.wav", samples / FULL_SCALE)
        for method, done in sets.items():
            done.append(list(_swaps(recorded, method, parallel)))
            for swap in done[-1]:
                _write_stimulus(stimuli / method / f"{swap.filter}_{swap.source}.wav", swap.samples / FULL_SCALE)
                rows.append([method, swap.filter, swap.source, *swap.formants, *swap.wanted, swap.nearest, number])
    headings = [
        "method",
        "filter",
        "source",
        "f1",
        "f2",
        "filter_vowel_f1",
        "filter_vowel_f2",
        "nearest_vowel",
        "token",
    ]
    write_atomically(folder / "check.csv", format_csv(headings, rows))
    summary = [_summarise_swaps(method, done) for method, done in sets.items()]
    return ["method", "tokens", "nearest to the filter's vowel", "RMS log error, F1", "F2"], summary
