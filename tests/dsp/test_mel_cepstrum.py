import numpy as np
import pytest

from hts_py.dsp.analysis import Analysis
from hts_py.dsp.framing import Grid, default_alpha, frame
from hts_py.dsp.mel_cepstrum import _solve_toeplitz_plus_hankel
from hts_py.dsp.warping import log_amplitude


@pytest.mark.parametrize(("window", "size", "alpha"), [(400, 512, 0.42), (1200, 2048, 0.55)])
def test_agrees_with_pysptk(pysptk, speech, window, size, alpha):
    samples = speech[6000:12000]
    ours = Analysis(Grid(16000, 240, alpha), window, 34).spectrum(samples, None)
    taper = np.hamming(window) / np.linalg.norm(np.hamming(window))
    frames = np.pad(frame(samples, window, 240) * taper, ((0, 0), (0, size - window)))
    theirs = [pysptk.mcep(row, 34, alpha, etype=1, eps=0.01, threshold=1e-9, maxiter=100) for row in frames]
    np.testing.assert_allclose(ours, theirs, atol=1e-3)


@pytest.mark.parametrize("samples", [np.zeros(900), np.full(900, 3e4), 32767 * np.sin(np.arange(900)), np.ones(1)])
def test_degenerate_signals_give_finite_cepstra(samples):
    assert np.abs(Analysis(Grid(16000, 80, 0.42), 400, 34).spectrum(samples, None)).max() < 30


@pytest.mark.parametrize(
    ("envelope", "coding"), [("stft", "mel_cepstrum"), ("world", "mel_cepstrum"), ("stft", "mel_lsf")]
)
def test_white_noise_keeps_its_level(random, envelope, coding):
    analysis = Analysis(Grid(16000, 80, 0.42), 400, 16, coding=coding, envelope=envelope)
    cepstra = analysis.mel_cepstra(analysis.spectrum(random.normal(0, 100, 16000), np.zeros(200)))
    assert np.sqrt(np.exp(2 * log_amplitude(cepstra, 0.42)).mean()) == pytest.approx(100, rel=0.1)


@pytest.mark.parametrize("size", [1, 2, 3, 4, 35])
def test_newton_step_equals_a_dense_solution(random, size):
    cosines = np.cos(np.outer(np.arange(2 * size - 1), np.linspace(0, np.pi, 129)))
    moments, target = cosines @ random.lognormal(0, 2, (129, 128)), random.normal(size=(size, 128))
    i, j = np.indices((size, size))
    matrices = (moments[np.abs(i - j)] + moments[i + j]).transpose(2, 0, 1)
    dense = np.linalg.solve(matrices, target.T[:, :, None])[:, :, 0]
    np.testing.assert_allclose(_solve_toeplitz_plus_hankel(moments, target).T, dense, atol=1e-10)


def test_alpha_follows_the_rate():
    assert [default_alpha(rate) for rate in (16000, 48000)] == [0.42, 0.55]
