import numpy as np
import pytest

from hts_py.compiling import NUMBA_INTERNALS_TESTED
from hts_py.dsp import mlsa
from hts_py.dsp.mlsa import inverse_mlsa_filter, mlsa_filter
from hts_py.dsp.postfilter import postfilter
from hts_py.dsp.warping import log_amplitude


def cepstra(random, frames=1):
    return random.normal(0, 1, (frames, 25)) / np.arange(1, 26)


def response(mel_cepstrum):
    return mlsa_filter(np.eye(1, 8192)[0], mel_cepstrum[None], alpha=0.42, shift=8192)


def test_agrees_with_pysptk(pysptk, random):
    cepstrum, noise = cepstra(random)[0], random.normal(size=800)
    taps, delay = pysptk.mc2b(cepstrum, 0.42), pysptk.mlsadf_delay(24, 5)
    theirs = [pysptk.mlsadf(sample * np.exp(taps[0]), taps, 0.42, 5, delay) for sample in noise]
    np.testing.assert_allclose(mlsa_filter(noise, np.tile(cepstrum, (10, 1)), alpha=0.42, shift=80), theirs, atol=1e-9)


def test_stays_stable_and_accurate_far_beyond_the_pade_range():
    cepstrum = np.array([0, 9.0, 5, -4, 3])
    expected = log_amplitude(cepstrum, 0.42, 4097)
    actual = np.log(np.abs(np.fft.rfft(response(cepstrum))))
    assert np.abs(actual - expected)[expected > expected.max() - 20].max() < 0.2


def test_inverse_recovers_the_excitation(random):
    moving, noise = np.cumsum(cepstra(random, 20), axis=0) / 8, random.normal(size=1600)
    speech = mlsa_filter(noise, moving, alpha=0.42, shift=80)
    assert np.std(inverse_mlsa_filter(speech, moving, alpha=0.42, shift=80) - noise) < 0.05


def test_postfilter_sharpens_at_the_same_energy(random):
    plain = cepstra(random)
    sharp = postfilter(plain, alpha=0.42, strength=0.4)
    np.testing.assert_allclose(sharp[:, 2:], 1.4 * plain[:, 2:])
    np.testing.assert_allclose(np.sum(response(sharp[0]) ** 2), np.sum(response(plain[0]) ** 2), rtol=1e-2)


@pytest.mark.skipif(not NUMBA_INTERNALS_TESTED, reason="this numba gets only the plain kernel")
@pytest.mark.parametrize(("size", "scale"), [(2, 1), (3, 1), (24, 1), (25, 1), (25, 8)])
def test_the_plain_kernel_agrees_with_the_fast_one(random, monkeypatch, size, scale):
    moving, noise = scale * cepstra(random, 10)[:, :size], random.normal(size=800)
    fast = mlsa_filter(noise, moving, alpha=0.42, shift=80)
    monkeypatch.setattr(mlsa, "_cascade", mlsa._plain_cascade)
    in_blocks = mlsa.MlsaFilter(moving, alpha=0.42, shift=80)
    plain = np.concatenate([in_blocks(block) for block in np.split(noise, [1, 333])])
    np.testing.assert_allclose(plain, fast, atol=1e-9 * np.abs(fast).max())
