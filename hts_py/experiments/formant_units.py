"""Recorded phones from an aligned corpus, for the hybrid synthesizer and the vowel-swap stimuli."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from hts_py.corpus.audio import Recording, read_audio
from hts_py.corpus.layouts import list_corpus, read_labels
from hts_py.errors import InputError, suggest
from hts_py.formant.synthesis import FADE, Sound, join
from hts_py.formant.tracks import FORMANTS, FRAME, RATE, SHIFT, track_f0, track_formants
from hts_py.text.labels import TICKS_PER_SECOND
from hts_py.types import Array, MapFunction

_VOICED_SHARE = 0.8


@dataclass(frozen=True)
class Unit:
    recording: Recording
    context: tuple[str, str, str]
    start: int  # samples
    end: int


def read_units(corpus: Path, labels: Path | None) -> dict[str, list[Unit]]:
    """Every recorded phone, by name. `labels` is a folder from `hts-py align`; otherwise the corpus's own are used."""
    units: dict[str, list[Unit]] = {}
    folder = labels / "mono" if labels and (labels / "mono").is_dir() else labels
    for entry in list_corpus(corpus).entries.values():
        entry = replace(entry, label_file=folder / f"{entry.id}.lab", label_entry=None) if folder else entry
        if entry.label_file and entry.label_file.is_file() and (found := read_labels(entry, None)).ends:
            phones, recording = ["", *found.phones, ""], Recording(str(entry.audio), entry.start, entry.end)
            edges = [round(end / TICKS_PER_SECOND * RATE) for end in (0, *found.ends)]
            for i, phone in enumerate(found.phones):
                if edges[i + 1] - edges[i] >= 2 * SHIFT:
                    units.setdefault(phone, []).append(
                        Unit(recording, (phones[i], phone, phones[i + 2]), *edges[i : i + 2])
                    )
    if not units:
        raise InputError(
            f"{labels or corpus}: has no timed labels. Run `hts-py align {corpus} -o DIR`, then add --labels DIR."
        )
    return units


def candidates(units: dict[str, list[Unit]], phone: str) -> list[Unit]:
    if phone not in units:
        raise InputError(f"the corpus has no phone {phone!r}. {suggest(phone, sorted(units))}")
    return units[phone]


@lru_cache(maxsize=16)
def _load(recording: Recording) -> tuple[Array, Array]:
    samples = read_audio(recording, RATE)
    return samples, track_f0(samples)


def unit_audio(unit: Unit, *, extra: int = 0) -> tuple[Array, Array]:
    """The unit's samples, with `extra` more at the end, and its F0 for each frame."""
    samples, f0 = _load(unit.recording)
    length = unit.end - unit.start + extra
    frames = ((unit.start + (np.arange(-(-length // SHIFT)) + 0.5) * SHIFT) // SHIFT).astype(np.int64)
    return np.pad(samples, (0, unit.end + extra))[unit.start :][:length], f0[frames.clip(0, len(f0) - 1)]


def _choose(units: dict[str, list[Unit]], context: Sequence[str]) -> Unit:
    """The unit with the most neighbours in common, and among those the one nearest the usual length."""
    options = candidates(units, context[1])
    usual = np.percentile([unit.end - unit.start for unit in options], 60)
    return min(
        options,
        key=lambda u: (
            (u.context[0] != context[0]) + (u.context[2] != context[2]) + abs(np.log((u.end - u.start) / usual))
        ),
    )


def speak_phones(
    units: dict[str, list[Unit]],
    phones: Sequence[str],
    method: str,
    map_function: MapFunction,
    *,
    shifts: Sequence[float] = (1.0,) * FORMANTS,
    pitch: float = 1.0,
    stretch: float = 1.0,
) -> Array:
    """Voiced sounds go through the formant synthesizer, on one falling pitch line. Other phones play as recorded."""
    padded = ["", *phones, ""]
    pieces = [unit_audio(_choose(units, padded[i : i + 3]), extra=FADE) for i in range(len(phones))]
    f0s = np.concatenate([f0 for _, f0 in pieces])
    line = pitch * (np.median(f0s[f0s > 0]) if f0s.any() else 0) * np.geomspace(1.1, 0.9, len(f0s))
    made = []
    for (samples, f0), end in zip(pieces, np.cumsum([len(f0) for _, f0 in pieces]), strict=True):
        if np.mean(f0 > 0) >= _VOICED_SHARE and len(samples) >= FRAME:
            ratios = np.where(f0 > 0, line[end - len(f0) : end] / np.maximum(f0, 1), 1)
            sound = Sound(samples, track_formants(samples, method, map_function, f0))
            samples = sound.resynthesize(shifts=shifts, pitch=ratios, stretch=stretch)
        made.append(samples)
    return join(made)
