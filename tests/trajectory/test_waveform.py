import numpy as np
import pytest
from helpers import dense_band, dense_windows
from scipy.integrate import simpson
from scipy.stats import multivariate_normal

from hts_py.dsp.framing import frame, periodogram
from hts_py.dsp.mel_cepstrum import fit_mel_cepstra
from hts_py.hmm.generation.trajectory import NormalEquations
from hts_py.hmm.windows import STANDARD_WINDOWS as WINDOWS
from hts_py.trajectory.likelihood import three_tap_windows
from hts_py.trajectory.waveform import Spectra, laplace, posterior_precision

FRAMES, SIZE = 5, 4


@pytest.fixture
def setting(speech, random):
    power = periodogram(frame(speech[8000:10000], 400, 80)[8 : 8 + FRAMES])
    cepstra = fit_mel_cepstra(power, order=SIZE - 1, alpha=0.42).astype(float)
    mean = np.stack([cepstra + 0.3, 0 * cepstra, 0 * cepstra], axis=1)
    return np.log(power + 0.01), cepstra, NormalEquations.build(mean, random.uniform(5, 50, mean.shape), WINDOWS)


def test_likelihood_is_equation_8(setting):
    log_power, cepstra, _ = setting
    omega = np.linspace(0, np.pi, 257)
    warped = (np.exp(-1j * omega) - 0.42) / (1 - 0.42 * np.exp(-1j * omega))
    model = np.abs(np.exp(cepstra @ warped ** np.arange(SIZE)[:, None])) ** 2
    integrals = np.trapezoid(np.log(model) + np.exp(log_power) / model, omega) / np.pi
    assert Spectra(log_power, 0.42, 400).evaluate(cepstra)[0] == pytest.approx(
        -200 * np.sum(np.log(2 * np.pi) + integrals)
    )


def test_gradient_and_precision_equal_finite_differences(setting):
    log_power, cepstra, prior = setting
    spectra, point = Spectra(log_power, 0.42, 400), cepstra + 0.1
    _, gradient, moments = spectra.evaluate(point)
    precision = dense_band(posterior_precision(moments, prior))
    for index, step in enumerate(1e-5 * np.eye(point.size).reshape(-1, FRAMES, SIZE)):
        up, down = spectra.evaluate(point + step), spectra.evaluate(point - step)
        assert (up[0] - down[0]) / 2e-5 == pytest.approx(gradient.flat[index], rel=1e-5, abs=1e-4)
        np.testing.assert_allclose(
            precision[index], (down[1] - up[1] + 2 * prior.times(step)).ravel() / 2e-5, atol=1e-3
        )


def test_posterior_equals_dense_algebra(setting):
    log_power, cepstra, prior = setting
    spectra = Spectra(log_power, 0.42, 400)
    found = laplace(spectra, prior, cepstra + 1)
    value, gradient, moments = spectra.evaluate(found.mode)
    covariance = np.linalg.inv(dense_band(posterior_precision(moments, prior)))
    assert found.converged
    assert np.abs(covariance @ (gradient + prior.target - prior.times(found.mode)).ravel()).max() < 1e-3
    matrix = np.kron(dense_windows(FRAMES, WINDOWS).reshape(-1, FRAMES), np.eye(SIZE))
    np.testing.assert_allclose(
        found.spread(three_tap_windows(WINDOWS)).ravel(), np.diag(matrix @ covariance @ matrix.T)
    )
    prior_covariance = np.linalg.inv(dense_band(posterior_precision(0 * moments, prior)))
    value += multivariate_normal(prior.solve().ravel(), prior_covariance).logpdf(found.mode.ravel())
    assert found.log_evidence == pytest.approx(value + np.linalg.slogdet(2 * np.pi * covariance)[1] / 2)


def test_evidence_approximates_the_integral(setting):
    spectra, grid = Spectra(setting[0][:1], 0.42, 400), np.linspace(0, 12, 4001)
    prior = NormalEquations.build(np.full((1, 1, 1), 6.0), np.ones((1, 1, 1)), ((1.0,),))
    joint = np.array([spectra.evaluate(np.array([[c]]))[0] for c in grid]) + multivariate_normal(6).logpdf(grid)
    exact = joint.max() + np.log(simpson(np.exp(joint - joint.max()), x=grid))
    assert laplace(spectra, prior, np.full((1, 1), 6.0)).log_evidence == pytest.approx(exact, abs=0.01)


def test_mode_tends_to_mel_cepstral_analysis_as_the_waveform_weighs_more(setting):
    log_power, cepstra, prior = setting
    gaps = [
        np.abs(laplace(Spectra(log_power, 0.42, n), prior, prior.solve()).mode - cepstra).max()
        for n in (4, 400, 4e4, 4e6)
    ]
    assert gaps == sorted(gaps, reverse=True) and gaps[0] > 0.1 and gaps[-1] < 1e-3


def test_a_semi_tied_prior_gives_the_posterior_of_its_full_precision(setting, random):
    log_power, cepstra, prior = setting
    to_cepstra = np.eye(SIZE) + 0.2 * random.normal(size=(SIZE, SIZE))
    spectra, point = Spectra(log_power, 0.42, 400, to_cepstra), cepstra @ np.linalg.inv(to_cepstra).T + 0.05
    value, gradient, moments = spectra.evaluate(point)
    assert value == pytest.approx(Spectra(log_power, 0.42, 400).evaluate(point @ to_cepstra.T)[0])
    precision = dense_band(posterior_precision(moments, prior, to_cepstra))
    for index, step in enumerate(1e-5 * np.eye(point.size).reshape(-1, FRAMES, SIZE)):
        up, down = spectra.evaluate(point + step), spectra.evaluate(point - step)
        assert (up[0] - down[0]) / 2e-5 == pytest.approx(gradient.flat[index], rel=1e-5, abs=1e-4)
        np.testing.assert_allclose(
            precision[index], (down[1] - up[1] + 2 * prior.times(step)).ravel() / 2e-5, atol=1e-3
        )
    found = laplace(spectra, prior, point)
    factor, at_mode = np.tril(dense_band(found.factor)), spectra.evaluate(found.mode)[2]
    np.testing.assert_allclose(
        factor @ factor.T, dense_band(posterior_precision(at_mode, prior, to_cepstra)), atol=1e-6
    )
