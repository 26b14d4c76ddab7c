import numpy as np
from scipy.signal import welch

from hts_py.dsp.framing import Grid
from hts_py.dsp.mlsa import mlsa_filter
from hts_py.dsp.warping import cepstral_projection
from hts_py.excitation.base import Frames
from hts_py.excitation.pulse_noise import PulseNoise

GRID = Grid(16000, 80, 0.42)


def test_only_the_band_where_the_envelope_follows_the_harmonics_is_turned_down(random):
    frequencies = np.linspace(0, 8000, 513)
    ripple = np.cos(2 * np.pi * frequencies / 250) * np.clip(1.5 - frequencies / 500, 0, 1) - frequencies / 1500
    cepstra = np.tile(ripple @ cepstral_projection(35, 513, GRID.alpha), (800, 1))
    frames = Frames(GRID, np.full(800, 250.0), cepstra, {})

    def levels(excitation):
        found, power = welch(mlsa_filter(excitation, cepstra, alpha=GRID.alpha, shift=80), 16000, nperseg=2048)
        return np.array([10 * np.log10(power[(found > a) & (found < b)].sum()) for a, b in ((0, 625), (1125, 4125))])

    plain, whole, by_band = (
        levels(PulseNoise(**settings).excite(frames, {}, random)) - levels(random.standard_normal(64000))
        for settings in ({}, {"levelled": True, "level_by_band": False}, {"levelled": True})
    )
    assert plain[0] > 2.5 and whole[1] < -1.3
    assert abs(by_band[0]) < plain[0] / 2 and abs(by_band[1]) < 0.3
