"""Spectra at another rate, and without their room."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import SENTENCES
from scipy.signal import fftconvolve

from hts_py.adaptation.conversion import converted, converted_spectra
from hts_py.adaptation.room import Hearing, Room, colour, speech_centre
from hts_py.dsp.analysis import Analysis
from hts_py.dsp.framing import Grid
from hts_py.dsp.warping import log_amplitude
from hts_py.types import SPECTRUM


def test_another_warping_agrees_with_sptk(pysptk, builtin):
    source = builtin.vocoder.analysis
    spectra = builtin.model.streams[SPECTRUM].by_window()[0][::200, 0]
    found = converted_spectra(spectra, source, Analysis(Grid(16000, 80, 0.3), 400, 30))
    between = (0.3 - source.grid.alpha) / (1 - 0.3 * source.grid.alpha)
    np.testing.assert_allclose(found, [pysptk.freqt(row, 30, between) for row in spectra], atol=1e-6)


@pytest.mark.parametrize(("rate", "alpha", "order"), [(48000, 0.7, 59), (8000, 0.31, 34)])
def test_another_rate_keeps_the_band_that_both_have(builtin, rate, alpha, order):
    source, tied = builtin.vocoder.analysis, builtin.model.streams[SPECTRUM]
    moved = converted(tied, source, Analysis(Grid(rate, rate // 200, alpha), rate // 40, order))
    for window, tolerance in ((0, 0.08), (1, 0.02)):
        before = log_amplitude(tied.by_window()[0][::50, window], source.grid.alpha, 161)  # every 50 Hz
        after = log_amplitude(moved.by_window()[0][::50, window], alpha, rate // 100 + 1)
        assert np.abs(after[:, :70] - before[:, :70]).mean() < tolerance < np.abs(before[:, :70]).mean() / 3
    assert (moved.gaussians.variance > 0).all()


@pytest.fixture(scope="module")
def takes(builtin):
    """Each one's samples, which frames are silent, and what the voice generates for it."""
    found = []
    for text in SENTENCES[:6]:
        labels = next(builtin.read(text))
        durations = builtin.durations(labels)
        silent = np.repeat(builtin.model.answer(labels.contexts).silent, durations.sum(axis=1))
        expected = builtin.generate(labels, durations, global_variance=False)[SPECTRUM]
        found.append((32768 * builtin.render(labels, durations), silent, expected))
    return list(zip(*found, strict=True))


@pytest.mark.parametrize("fault", ["noise", "reverberation"])
def test_a_room_is_reduced_and_a_studio_has_none(builtin, takes, fault, random):
    analysis, (samples, silent, expected) = replace(builtin.vocoder.analysis, pitch="rapt"), takes
    tail = np.append(1, 0.03 * random.normal(size=8000) * 10 ** (-3 * np.arange(8000) / 8000))
    spoiled = [
        x + 0.15 * x.std() * random.normal(size=len(x)) if fault == "noise" else fftconvolve(x, tail)[: len(x)]
        for x in samples
    ]
    clean, heard = ([analysis.features(x)[SPECTRUM] for x in signals] for signals in (samples, spoiled))
    studio, room = (Room.of([*map(Hearing.of, spectra, silent)], 0.005) for spectra in (clean, heard))
    assert not studio.echo
    assert room.is_audible and (room.echo > 0) == (fault == "reverberation")

    def error(spectra):
        gaps = np.vstack(spectra) - np.vstack(clean)
        return np.sqrt(np.mean(log_amplitude(gaps - gaps.mean(axis=0), analysis.grid.alpha) ** 2))

    speakers_colour = colour(sum(map(room.mismatch, heard, expected)))
    cleaned = [room.remove(*pair, speakers_colour) for pair in zip(heard, expected, strict=True)]
    assert error(cleaned) < 0.8 * error(heard)

    def tilt_range(spectra):
        return np.vstack(spectra)[~np.concatenate(silent), 1].std()

    if fault == "reverberation":
        widened = [room.widened(spectrum, speech_centre(cleaned)) for spectrum in cleaned]
        assert abs(tilt_range(widened) - tilt_range(clean)) < abs(tilt_range(cleaned) - tilt_range(clean))
    assert (room.doubt > 2) == (fault == "reverberation")
