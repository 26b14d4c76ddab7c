import numpy as np
import pytest
from helpers import resonate

from hts_py.dsp.analysis import Analysis
from hts_py.dsp.framing import Grid, default_alpha
from hts_py.dsp.mlsa import mlsa_filter
from hts_py.dsp.world import zero_frequency_notch
from hts_py.excitation._pulses import pulse_train

GRID = Grid(16000, 80, 0.42)


@pytest.mark.parametrize(("rate", "lowest", "depth"), [(16000, 150, 20), (16000, 95, 4), (48000, 150, 2)])
def test_the_notch_leaves_harmonics_alone(pysptk, rate, lowest, depth):
    grid = Grid(rate, rate // 200, default_alpha(rate))
    level = 10 * np.log10(pysptk.mc2sp(zero_frequency_notch(34, grid, lowest), grid.alpha, 8192))
    assert -25.1 < level[0] < -depth
    assert np.abs(level[np.fft.rfftfreq(8192, 1 / rate) > lowest + 16]).max() < 1.05


def analyse(envelope, f0):
    samples = resonate(3000 * pulse_train(np.full(len(f0), 200.0), GRID), [(500, 90), (1500, 120)])
    analysis = Analysis(GRID, 400, 34, (110.0, 320.0), envelope=envelope)
    return analysis, analysis.spectrum(samples - samples.mean(), f0)


def test_the_continuous_envelope_passes_no_offset():
    f0, offsets = np.full(60, 200.0), {}
    for envelope in ("world", "continuous"):
        _, spectrum = analyse(envelope, f0)
        made = mlsa_filter(pulse_train(f0, GRID), spectrum, alpha=GRID.alpha, shift=GRID.shift)[1600:3200]
        offsets[envelope] = made.mean() / made.std()
    assert offsets["world"] > 0.1 and abs(offsets["continuous"]) < offsets["world"] / 8


def test_the_continuous_envelope_ignores_a_gap_in_voicing():
    whole, broken = np.full(60, 200.0), np.where(abs(np.arange(60) - 30) < 3, 0, 200.0)
    jumps = {name: np.abs(analyse(name, whole)[1] - analyse(name, broken)[1]).max() for name in ("world", "continuous")}
    assert jumps["continuous"] < 1e-3 and jumps["world"] > 0.1
    assert np.isfinite(analyse("continuous", np.zeros(60))[1]).all()
