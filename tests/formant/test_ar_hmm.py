"""The estimator on signals drawn from its own model, and the choice of formants among its poles."""

from itertools import pairwise, product

import numpy as np
import pytest
from helpers import resonate
from hypothesis import given, strategies
from scipy.special import logsumexp
from scipy.stats import norm

from hts_py.formant import ar_hmm, ring
from hts_py.formant.accuracy import VOWELS, Trial
from hts_py.formant.ar_hmm import _even_start, _lagged
from hts_py.formant.least_squares import weighted_ar
from hts_py.formant.tracks import emphasise, formant_poles

FORMANTS = [(420, 70), (1700, 100), (2600, 130), (3400, 200), (4400, 260), (5600, 320)]
PERIOD = 84


@pytest.fixture
def planted(random):
    """A frame whose source steps through eight levels in each period, with a little noise on each."""
    levels = np.repeat([-6, 0.2, -0.5, 1, 2, 0.4, -1.5, 0], [2, 12, 10, 14, 9, 13, 10, 14])
    source = np.tile(levels, 12) + random.normal(0, 0.01, 12 * PERIOD)
    frame = resonate(source, FORMANTS)[-336:]
    return frame / frame.std()


def log_likelihood(model, frame):
    """The residual's, by the forward algorithm round the ring."""
    residual = np.convolve(frame, model.inverse, "valid")
    scores = norm.logpdf(residual[:, None], model.mean, np.sqrt(model.variance))
    forward = scores[0] - np.log(len(model.mean))
    for score in scores[1:]:
        forward = score + np.logaddexp(forward + np.log(model.stay), np.roll(forward + np.log1p(-model.stay), 1))
    return logsumexp(forward) / len(residual)


def filter_of(poles):
    roots = [np.exp(np.pi * (2j * sign * f - b) / 16000) for f, b in poles for sign in (1, -1)]
    return np.poly(roots).real


def test_weighted_estimate_satisfies_equation_1(random):
    lagged, states, variance = _lagged(random.normal(size=200)), random.integers(3, size=184), np.array([0.1, 1, 5])
    inverse, mean = weighted_ar(lagged, states, variance)
    past, weights = lagged[:, 1:], np.diag(1 / variance[states])
    expected = -np.linalg.inv(past.T @ weights @ past) @ past.T @ weights @ (lagged[:, 0] - mean[states])
    np.testing.assert_allclose(inverse[1:], expected, atol=1e-9)


@pytest.mark.parametrize("noise", [0, 1e-5, 1])
def test_weighted_estimate_agrees_with_lapack_even_where_many_filters_fit(random, noise):
    lagged = _lagged(np.sin(0.3 * np.arange(200)) + noise * random.normal(size=200))
    states, variance = random.choice([0, 1, 3], 184), np.array([1e-3, 1, 1, 5])
    inverse, mean = weighted_ar(lagged, states, variance)
    centred = np.array(
        [(row - lagged[states == s].mean(axis=0)) / variance[s] ** 0.5 for row, s in zip(lagged, states, strict=True)]
    )
    np.testing.assert_allclose(inverse[1:], np.linalg.lstsq(-centred[:, 1:], centred[:, 0], rcond=1e-9)[0], atol=1e-7)
    assert np.isnan(mean).tolist() == [False, False, True, False]


@pytest.mark.parametrize(("count", "rounds"), [(4, 0), (16, 0), (16, 5)])
def test_a_step_of_training_agrees_with_hmmlearn(hmmlearn, planted, count, rounds):
    model = _even_start(planted, PERIOD, count)
    model = ar_hmm.refine(model, planted, rounds)[0] if rounds else model  # by then, some states are very narrow
    column, step = np.convolve(planted, model.inverse, "valid")[:, None], np.roll(np.eye(count), 1, axis=1)
    theirs = hmmlearn.hmm.GaussianHMM(
        count, "diag", n_iter=1, init_params="", params="tmc", transmat_prior=1 + 1e-2 * (np.eye(count) + step),
        means_prior=model.mean[:, None], means_weight=1e-6, covars_prior=0.0,
    )  # fmt: skip
    theirs.startprob_ = np.full(count, 1 / count)
    theirs.transmat_ = np.diag(model.stay) + (1 - model.stay)[:, None] * step
    theirs.means_, theirs.covars_ = model.mean[:, None], model.variance[:, None]
    theirs.fit(column)
    theirs.covars_ = np.maximum(theirs.covars_.ravel(), ar_hmm.VARIANCE_FLOOR * column.var())[:, None]
    ours, states, total = ar_hmm._train_ring(model, column[:, 0])
    expected = [theirs.means_.ravel(), theirs.covars_.ravel(), np.diag(theirs.transmat_)]
    np.testing.assert_allclose([ours.mean, ours.variance, ours.stay], expected, rtol=1e-6)
    assert (pytest.approx(total), states.tolist()) == (theirs.decode(column)[0], theirs.decode(column)[1].tolist())


@given(
    strategies.integers(2, 4),
    strategies.integers(1, 7),
    strategies.sampled_from([1, 30, 3000]),
    strategies.integers(0, 999),
)
def test_the_rings_recursions_agree_with_listing_every_path(count, length, spread, seed):
    random = np.random.default_rng(seed)
    scores, stay = random.normal(0, spread, (length, count)), random.uniform(0.01, 0.99, count)
    steps = np.array(list(product(range(count), *[(0, 1)] * (length - 1))))
    paths, moved = steps.cumsum(axis=1) % count, steps[:, 1:, None]
    visits = paths[..., None] == np.arange(count)
    counts = [(visits[:, :-1] * taken).sum(axis=1) for taken in (1 - moved, moved)]
    totals = (visits * scores).sum(axis=(1, 2)) + counts[0] @ np.log(stay) + counts[1] @ np.log(1 - stay)
    weights = np.exp(totals - logsumexp(totals))
    for found, each in zip(ring.occupancies(scores, stay), [visits, *counts], strict=True):
        np.testing.assert_allclose(found, np.tensordot(weights, each, 1), atol=1e-9)
    path, total = ring.best_path(scores, stay)
    assert path.tolist() == paths[totals.argmax()].tolist() and total == pytest.approx(totals.max() - np.log(count))


@pytest.mark.parametrize("fit", [ar_hmm.fit_splitting, ar_hmm.fit_fixed])
def test_a_planted_filter_is_recovered_where_lp_misses_it(planted, fit):
    def worst(inverse):
        return np.abs(np.log(formant_poles(inverse) / np.transpose(FORMANTS))).max(axis=1)

    assert (worst(fit(planted, PERIOD).inverse) < [0.01, 0.15]).all()
    assert worst(ar_hmm.linear_prediction(planted))[1] > 0.5


def test_each_round_raises_the_likelihood(planted):
    models = [_even_start(planted, PERIOD, 16)]
    for _ in range(5):
        models.append(ar_hmm.refine(models[-1], planted, 1)[0])
    scores = [log_likelihood(model, planted) for model in models]
    assert np.diff(scores).min() > 0 and scores[-1] > scores[0] + 1


def test_splitting_doubles_the_busiest_state_and_raises_the_likelihood(monkeypatch):
    frame = emphasise(Trial("e", 16000 / PERIOD, "arhmm").samples())[2000:2336]
    frame /= frame.std()
    steps, refine = [], ar_hmm.refine

    def recorded(model, *arguments):
        steps.append((model, *refine(model, *arguments)))
        return steps[-1][1:]

    monkeypatch.setattr(ar_hmm, "refine", recorded)
    final = ar_hmm.fit_splitting(frame, PERIOD)
    assert [len(start.mean) for start, _, _ in steps] == list(range(4, 17))
    for (_, trained, states), (split, _, _) in pairwise(steps):
        busiest = np.bincount(states).argmax()
        assert split.mean[busiest] == split.mean[busiest + 1] == trained.mean[busiest]
    unsplit = refine(_even_start(frame, PERIOD, 4), frame)[0]
    assert log_likelihood(final, frame) > log_likelihood(unsplit, frame) + 0.5


@given(
    strategies.lists(strategies.floats(0.9, 1.1), min_size=6, max_size=6),
    strategies.tuples(strategies.floats(6400, 7800), strategies.floats(20, 900)),
    strategies.sampled_from([(100, 50), (900, 3000), (250, -80)]),
)
def test_poles_of_the_noise_and_of_the_glottal_pulse_are_not_formants(scales, noise, glottal):
    formants = np.array(FORMANTS) * np.transpose([scales, np.ones(6)])
    np.testing.assert_allclose(formant_poles(filter_of([*formants, noise, glottal])), formants.T, rtol=1e-4)


def test_a_broad_first_formant_keeps_its_column_and_missing_ones_are_empty():
    poles = [(350, 450), *FORMANTS[1:], (7000, 100)]
    np.testing.assert_allclose(formant_poles(filter_of(poles)), np.transpose(poles[:6]), rtol=1e-4)
    assert np.isnan(formant_poles(filter_of(FORMANTS[:4]))).sum(axis=1).tolist() == [2, 2]


@pytest.mark.parametrize("first", [(280, -50), (160, 60)])
def test_a_doubtful_pole_is_the_first_formant_when_there_is_no_other(first):
    found = formant_poles(filter_of([first, *FORMANTS[1:], (6600, 300), (7400, 300)]))
    np.testing.assert_allclose(found, np.abs([first, *FORMANTS[1:]]).T, rtol=1e-4)


def test_faint_noise_does_not_displace_formants():
    errors = [Trial(vowel, f0, "arhmm", snr_db=60).errors()[0] for vowel in VOWELS for f0 in (112, 141, 178)]
    assert np.sqrt(np.mean(np.square(errors))) < 0.07
