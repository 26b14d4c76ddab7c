import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hts_py.dsp import mel_lsf
from hts_py.dsp.framing import frame, periodogram


@pytest.mark.parametrize("order", [16, 17, 36])
def test_agrees_with_pysptk(pysptk, speech, order):
    frames = frame(speech[6000:9000], 400, 240)
    ours = mel_lsf.fit_mel_lsf(periodogram(frames), order=order, alpha=0.42)
    for row, lsf in zip(frames * np.hamming(400) / np.linalg.norm(np.hamming(400)), ours, strict=True):
        theirs = pysptk.mgcep(np.pad(row, (0, 112)), order, 0.42, -1.0, etype=1, eps=0.01, otype=4)
        polynomial = np.concatenate([[1], theirs[1:]])
        assert lsf[0] == pytest.approx(np.log(theirs[0]), abs=1e-3)
        np.testing.assert_allclose(mel_lsf.to_polynomials(lsf[None, 1:])[0], polynomial, atol=5e-3)


@given(st.integers(2, 40), st.integers(0, 1000))
def test_frequencies_are_the_roots_of_the_sum_and_difference_polynomials(order, seed):
    gaps = np.random.default_rng(seed).uniform(0.2, 1, order + 1)
    frequencies = np.cumsum(gaps)[None, :-1] / gaps.sum() * np.pi
    polynomial = mel_lsf.to_polynomials(frequencies)
    padded = np.append(polynomial, 0)
    angles = np.angle(np.concatenate([np.roots(padded + padded[::-1]), np.roots(padded - padded[::-1])]))
    np.testing.assert_allclose(np.sort(angles[(angles > 1e-4) & (angles < np.pi - 1e-4)]), frequencies[0], atol=1e-6)
    np.testing.assert_allclose(mel_lsf.to_frequencies(polynomial), frequencies, atol=1e-6)


def test_roots_closer_than_the_search_grid():
    frequencies = np.array([[0.5, 1.0001, 1.0002, 1.0003, 2.0, 2.5]])
    np.testing.assert_allclose(mel_lsf.to_frequencies(mel_lsf.to_polynomials(frequencies)), frequencies, atol=1e-6)


def test_filter_has_the_coded_spectrum():
    lsf = np.array([[1.0, 0.3, 0.4, 1.0, 1.2, 2.0, 2.6]])
    response = mel_lsf.MglsaFilter(lsf, alpha=0.42, shift=4096)(np.eye(1, 4096)[0])
    np.testing.assert_allclose(
        np.log(np.abs(np.fft.rfft(response))), mel_lsf.log_amplitude(lsf, 0.42, 2049)[0], atol=1e-6
    )


@given(st.lists(st.floats(-1, 4), min_size=3, max_size=40))
def test_repair_makes_any_frame_stable_and_leaves_stable_ones(values):
    repaired = mel_lsf.stabilise(np.array([values]), 0.01)
    assert not mel_lsf.unstable_frames(repaired, 0.01 - 1e-9).any()
    np.testing.assert_allclose(mel_lsf.stabilise(repaired, 0.01), repaired, atol=1e-12)


def test_crossed_and_close_frequencies_are_unstable():
    frames = np.array([[0, 1, 2], [0, 2, 1], [0, 1, 1.005]])
    assert mel_lsf.unstable_frames(frames, 0.01).tolist() == [False, True, True]
