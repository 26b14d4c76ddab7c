import numpy as np
import pytest
from helpers import median_f0, resonate

from hts_py.dsp.epochs import excitation_strength, find_epochs, zero_frequency_filter
from hts_py.dsp.framing import Grid
from hts_py.dsp.linear_prediction import integrated_residual
from hts_py.dsp.pitch import speaker_range, track_pitch
from hts_py.dsp.psola import psola
from hts_py.evaluation.audio.sptk import sptk_rapt
from hts_py.formant.glottal import liljencrants_fant
from hts_py.formant.tracks import emphasise

GRID = Grid(16000, 80, 0.42)


def vowel(f0):
    """Speech with a gliding pitch, its F0 track and its instants of closure."""
    frequency = f0 * np.linspace(0.9, 1.1, 8000)
    phase = np.cumsum(frequency) / 16000
    samples = 3000 * resonate(liljencrants_fant(phase % 1), [(600, 80), (1200, 90), (2500, 120), (3500, 200)])
    return samples, frequency[40::80], np.flatnonzero(np.diff(np.floor(phase - 0.6))) + 1


@pytest.mark.parametrize("rate", [8000, 16000, 22050, 48000])
def test_tracks_a_vibrato_on_time(rate):
    def contour(time):
        return 160 * (1 + 0.2 * np.sin(4 * np.pi * time))

    phase, shift = np.cumsum(contour(np.arange(rate) / rate)) / rate, rate // 200
    samples = sum(np.sin(2 * np.pi * h * phase) / h for h in range(1, 12))
    f0 = track_pitch(samples, sample_rate=rate, shift=shift, f0_range=(70, 300))
    assert np.abs(f0 - contour((np.arange(len(f0)) + 0.5) * shift / rate))[10:-10].mean() < 1


def test_result_does_not_depend_on_earlier_calls_or_on_level(speech):
    def track(samples):
        return track_pitch(samples, sample_rate=16000, shift=80, f0_range=(100, 300))

    first = track(speech)
    assert len(track(speech[:33])) == 1
    np.testing.assert_allclose(track(speech / 1024), first)
    low, high = speaker_range([first])
    assert low < np.percentile(first[first > 0], 5) < np.percentile(first[first > 0], 95) < high < 400


def test_sptks_rapt_forgets_an_odd_length_and_claims_no_voicing_out_of_its_reach():
    samples, track, _ = vowel(120)
    samples *= 20000 / np.abs(samples).max()
    first, _, again = (sptk_rapt(samples[:length], 16000, 80, (60, 400)) for length in (8000, 7999, 8000))
    np.testing.assert_array_equal(first, again)
    np.testing.assert_allclose(first[5:-6], track[5:-6], rtol=0.02)
    assert not first[-6:].any()


def test_both_bindings_of_sptks_rapt_agree(pysptk, speech):
    pytest.importorskip("pitch_garden_sptk", reason="needs pitch-garden-sptk, which needs Python 3.12")
    for length in (8000, 12002, len(speech) // 2 * 2):
        samples = speech[:length].astype(np.float32)
        theirs = pysptk.rapt(samples, 16000, 80, 60, 400)
        np.testing.assert_allclose(sptk_rapt(samples, 16000, 80, (60, 400)), theirs, atol=2e-3)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("f0", [90, 200])
def test_epochs_land_within_half_a_millisecond(f0, sign):
    samples, track, closures = vowel(f0)
    residual = np.diff(emphasise(integrated_residual(sign * samples, GRID)), prepend=0)
    epochs, _ = find_epochs(sign * samples, residual, track, GRID)
    inner = closures[2:-2]
    assert np.abs(epochs[:, None] - inner).min(axis=0).max() <= 8
    assert abs(len(epochs) - len(closures)) <= 2


def test_strength_of_excitation_follows_the_source_level():
    samples, track, _ = vowel(120)
    source = integrated_residual(samples * np.repeat([1, 3], 4000), GRID)
    for sign in (1, -1):
        epochs, slopes = excitation_strength(sign * source, track, GRID)
        ratio = np.median(slopes[(epochs > 4300) & (epochs < 5000)]) / np.median(
            slopes[(epochs > 3000) & (epochs < 3700)]
        )
        assert ratio == pytest.approx(3, rel=0.2)


def test_zero_frequency_filter_does_not_drift_on_a_long_file():
    filtered = zero_frequency_filter(np.tile(np.eye(1, 100)[0] + 0.3, 20000), 100)
    np.testing.assert_allclose(filtered[-2000:-1000], filtered[1000:2000], atol=1e-6 * filtered.std())


@pytest.mark.parametrize(("pitch", "stretch"), [(1.3, 1), (0.8, 1), (1, 1.5)])
def test_psola_changes_pitch_and_length_separately(pitch, stretch):
    samples, _, closures = vowel(120)
    changed = psola(samples, closures, 16000, pitch=pitch, stretch=stretch)
    assert len(changed) == 8000 * stretch
    assert median_f0(changed) == pytest.approx(120 * pitch, rel=0.02)


def test_psola_with_no_change_gives_back_the_input():
    samples, _, closures = vowel(120)
    np.testing.assert_allclose(psola(samples, closures, 16000), samples, atol=1e-9)
