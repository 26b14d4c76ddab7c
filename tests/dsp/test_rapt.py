import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given
from hypothesis import strategies as st

from hts_py.dsp import rapt as module
from hts_py.dsp.rapt import rapt
from hts_py.evaluation.audio.sptk import sptk_rapt


def assert_agree(ours, theirs):
    """SPTK differs about this much from itself when its dither falls on other samples."""
    ours, theirs = (np.concatenate([f0[:-20] for f0 in tracks]) for tracks in (ours, theirs))
    both = (ours > 0) & (theirs > 0)
    cents = 1200 * np.abs(np.log2(ours[both] / theirs[both]))
    assert 0.3 < both.mean() < 0.9 and np.mean((ours > 0) != (theirs > 0)) < 0.008
    assert np.median(cents) < 0.5 and np.mean(cents > 100) < 0.012


def signals(paths, rate):
    for path in paths:
        samples = soxr.resample(*soundfile.read(path), rate)
        yield np.pad(samples * 24000 / np.abs(samples).max(), (0, rate // 5 + len(samples) % 2))


@pytest.mark.parametrize(("rate", "f0_range"), [(8000, (60, 400)), (16000, (110, 320)), (48000, (50, 600))])
def test_agrees_with_sptk(spoken, rate, f0_range):
    takes = list(signals(sorted(spoken.glob("*.wav"))[:8], rate))
    assert_agree(*([track(take, rate, rate // 200, f0_range) for take in takes] for track in (rapt, sptk_rapt)))


@pytest.mark.parametrize(("f0_range", "bias"), [((70, 230), 0.0), ((38, 230), 0.4)])
def test_agrees_with_sptk_on_a_real_speaker_who_creaks(corpora, pysptk, f0_range, bias):
    takes = list(signals(sorted((corpora / "cmu_us_bdl_arctic/wav").iterdir())[100:130], 16000))
    theirs = [pysptk.rapt(take.astype(np.float32), 16000, 80, *f0_range, voice_bias=bias) for take in takes]
    assert_agree([rapt(take, 16000, 80, f0_range, bias) for take in takes], theirs)


@given(
    st.integers(0, 3000), st.sampled_from([4000, 11025, 16000, 44100]), st.integers(20, 500), st.integers(1, 600),
    st.integers(20, 400), st.sampled_from([0, 1, 30000]),
)  # fmt: skip
def test_any_signal_gets_an_f0_in_range_or_none_for_each_frame(length, rate, lowest, width, shift, level):
    samples = level * np.sign(np.sin(2 * np.pi * (lowest + width / 2) * np.arange(length) / rate))
    f0 = rapt(samples, rate, shift, (lowest, lowest + width))
    assert len(f0) == -(-length // shift)
    assert np.all((f0 == 0) | ((lowest <= f0) & (f0 <= lowest + width)))


def test_correlations_equal_their_definition(random):
    signal, starts, lags = random.normal(5, 9, 200).astype(np.float32), np.array([0, 50]), np.array([30, 3])
    found = module._correlations(signal, starts, lags, 6, 40, 100.0)
    for row, lag in np.ndindex(found.shape):
        centred = signal[starts[row] :] - signal[starts[row] :][:40].mean()
        own, other = centred[:40], centred[lags[row] + lag :][:40]
        assert found[row, lag] == pytest.approx(own @ other / np.sqrt(100 + (own @ own) * (other @ other)), abs=1e-5)


def test_a_crowded_frame_keeps_its_highest_peaks():
    frames, heights = np.repeat([0, 2], [25, 3]), np.r_[np.arange(25.0), -1, -2, -3]
    assert np.arange(28)[module._best_of_each_frame(frames, heights)].tolist() == list(range(6, 28))
