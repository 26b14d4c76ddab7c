"""Reading features that were made elsewhere, and checking that they are what the config says."""

import io
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from hts_py.corpus.audio import read_audio
from hts_py.corpus.utterances import Utterance
from hts_py.dsp.analysis import Analysis
from hts_py.dsp.pitch import to_f0, to_log_f0
from hts_py.errors import InputError
from hts_py.files import read_bytes, read_json
from hts_py.stages.feature_files import DESCRIPTION, F0S, FEATURES_FORMAT, LOG_F0S, SPECTRA
from hts_py.types import LOG_F0, SPECTRUM, Array, Features

_SPARE_FRAMES = 5  # tools disagree on whether a window must fit inside the recording
_LOWEST_F0, _HIGHEST_F0 = 20.0, 2000.0
_LARGEST_COEFFICIENT = 100.0
_COMPARED = slice(5, 17)  # mel-cepstra that depend on alpha, and little on the kind of envelope
_LEAST_CORRELATION = 0.6
_FLOATS = "Write 32-bit little-endian floats, or a .npy file."


def check_description(root: Path, analysis: Analysis) -> None:
    """A folder that `dump` wrote says how its features were made."""
    if not (path := root / DESCRIPTION).is_file():
        return
    try:
        content = read_json(path)
        theirs, is_newer = (
            content["analysis"] | content["analysis"]["grid"],
            content["format_version"] > FEATURES_FORMAT,
        )
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: is damaged. Dump the features again, or remove this file.") from None
    if is_newer:
        raise InputError(f"{path}: was written by a newer hts-py. Upgrade.")
    ours = asdict(analysis) | asdict(analysis.grid)
    for name in ("sample_rate", "shift", "order", "alpha", "coding", "envelope", "zero_mean_pulses"):
        if theirs.get(name) != ours[name]:
            raise InputError(
                f"{path}: these features have {name} {theirs.get(name)}, but this run has {ours[name]}. "
                "Use the recipe and the --conf that made them."
            )


def _values(path: Path) -> Array:
    content = read_bytes(path)
    if path.suffix != ".npy":
        if len(content) % 4:
            raise InputError(f"{path}: has {len(content)} bytes, which is no whole number of floats. {_FLOATS}")
        return np.frombuffer(content, "<f4")
    try:
        return np.lib.format.read_array(io.BytesIO(content), allow_pickle=False).astype(np.float32, casting="same_kind")
    except (ValueError, TypeError, EOFError, MemoryError):
        raise InputError(f"{path}: is not a NumPy file of numbers. Write it again, with numpy.save.") from None


def _frames(path: Path, size: int, count: int) -> Array:
    """(count, size). The last frame is repeated, or a few are dropped, to fit the recording."""
    values = _values(path)
    has_shape = values.ndim == 1 or (values.ndim == 2 and values.shape[1] == size)
    if has_shape and values.size and not values.size % size and abs(values.size // size - count) <= _SPARE_FRAMES:
        values = values.reshape(-1, size)[:count]
        return np.pad(values, ((0, count - len(values)), (0, 0)), "edge")
    remedy = "Check features.shift_ms, that the file is of this recording, and that its floats have 32 bits."
    width = values.shape[1] if values.ndim == 2 else round(values.size / count)
    if size > 1 and width > 2 and width != size and not values.size % width:
        remedy = f"If a frame has {width} values, set features.order={width - 1}. Otherwise: {remedy.lower()}"
    raise InputError(
        f"{path}: has {values.size:,} values, but the recording needs {count:,} frames of {size}. {remedy}"
    )


def _log_f0(path: Path, count: int, *, is_in_hertz: bool) -> Array:
    values = _frames(path, 1, count)
    voiced = values > 0  # tools write -1e10, 0 or NaN for an unvoiced frame
    log_f0 = to_log_f0(np.where(voiced, values, 0)[:, 0]) if is_in_hertz else np.where(voiced, values, np.nan)
    if len(wrong := values[(log_f0 < np.log(_LOWEST_F0)) | (log_f0 > np.log(_HIGHEST_F0))]):
        unit = "an F0 in Hz" if is_in_hertz else "the natural logarithm of an F0 in Hz"
        raise InputError(f"{path}: holds {wrong[0]:g}, which is not {unit}. Hertz go in f0, and logs in lf0. {_FLOATS}")
    return log_f0.astype(np.float32)


@dataclass(frozen=True)
class Importer:
    folders: dict[str, Path]

    def _path(self, kind: str, utterance: Utterance) -> Path:
        paths = [self.folders[kind] / f"{utterance.id}.{suffix}" for suffix in (kind, "npy")]
        if len(found := [path for path in paths if path.is_file()]) != 1:
            fault = (
                f"has a {paths[1].name} beside it. Keep one" if found else "is missing. Make it, or drop its recording"
            )
            raise InputError(f"{paths[0]}: {fault}.")
        return found[0]

    def __call__(self, job: tuple[Analysis, Utterance]) -> Features:
        """Any stream that has no folder is extracted."""
        analysis, utterance = job
        samples = read_audio(utterance.recording, analysis.grid.sample_rate)
        count = analysis.grid.count(len(samples))
        if kind := next((kind for kind in (LOG_F0S, F0S) if kind in self.folders), None):
            log_f0 = _log_f0(self._path(kind, utterance), count, is_in_hertz=kind == F0S)
        else:
            log_f0 = to_log_f0(analysis.f0(samples))
        if SPECTRA not in self.folders:
            return {SPECTRUM: analysis.spectrum(samples, to_f0(log_f0)), LOG_F0: log_f0}
        spectrum = _frames(path := self._path(SPECTRA, utterance), analysis.order + 1, count)
        if not (np.abs(spectrum) < _LARGEST_COEFFICIENT).all():
            raise InputError(f"{path}: holds numbers that no spectrum of speech has. {_FLOATS}")
        return {SPECTRUM: spectrum, LOG_F0: log_f0}

    def check_spectra(self, jobs: Sequence[tuple[Analysis, Utterance]]) -> None:
        """Another alpha or coding shows in no file's size, so a few utterances are compared with our own analysis."""
        correlations = []
        for analysis, utterance in jobs:
            ours = analysis.features(read_audio(utterance.recording, analysis.grid.sample_rate))
            pair = [
                analysis.mel_cepstra(found[SPECTRUM])[:, _COMPARED] for found in (ours, self((analysis, utterance)))
            ]
            first, second = (cepstra - cepstra.mean(axis=0) for cepstra in pair)
            correlations.append(np.vdot(first, second) / (np.linalg.norm(first) * np.linalg.norm(second) + 1e-12))
        if first.size and np.median(correlations) < _LEAST_CORRELATION:
            raise InputError(
                f"{self.folders[SPECTRA]}: these are not the recordings' spectra at {analysis.grid.sample_rate} Hz and "
                f"alpha {analysis.grid.alpha}: they correlate with ours by only {np.median(correlations):.2f}. "
                "Set features.alpha, features.coding and corpus.sample_rate as they were made."
            )
