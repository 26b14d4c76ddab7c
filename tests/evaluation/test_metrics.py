import numpy as np
import pytest
from helpers import needs_extra

from hts_py.dsp.framing import Grid
from hts_py.evaluation import metrics
from hts_py.evaluation.intervals import paired_difference, score_interval
from hts_py.evaluation.listening_scores import Answer, score_answers


def test_scores_on_known_differences(random):
    natural = random.normal(size=(50, 4))
    assert metrics.mel_cepstral_distortion(natural, natural + np.array([9, 0.3, 0.4, 0])).value == pytest.approx(
        3.0709, abs=1e-4
    )
    assert metrics.global_variance_ratio(natural, natural / 2).value == pytest.approx(0.25)
    f0 = np.array([100, 100, 0, 100.0]), np.array([103, 96, 0, 0.0])
    assert metrics.f0_error(*f0).value == pytest.approx(12.5**0.5) and metrics.voicing_error(*f0).value == 0.25


def test_spectral_distance_ignores_level_and_sees_shape(random):
    noise, speech, grid = random.normal(size=16000), np.ones(200, bool), Grid(16000, 80, 0.42)
    assert metrics.log_spectral_distance(noise, 5 * noise, speech, grid).value < 1e-6
    tilt = 20 * np.log10(np.abs(np.fft.rfft([1, 0.8], 512)))
    distance = metrics.log_spectral_distance(noise, np.convolve(noise, [1, 0.8])[:-1], speech, grid)
    assert distance.value == pytest.approx(tilt.std(), rel=0.03)


@needs_extra("pesq")
def test_pesq_is_empty_where_undefined(speech):
    assert metrics.wideband_pesq(speech, speech).value > 4.5
    assert (
        metrics.wideband_pesq(speech, 0 * speech).value is metrics.wideband_pesq(speech[:99], speech[:99]).value is None
    )


def test_intervals_match_theory_and_pairing_narrows_them(random):
    def results(values):
        return {
            "x": values.mean(),
            "utterances": {str(i): {"x": {"value": v, "count": 1}} for i, v in enumerate(values)},
        }

    values = random.normal(5, 1, 400)
    interval, gap = (
        score_interval(results(values), "x"),
        paired_difference(results(values + 0.01), results(values), "x"),
    )
    assert interval.high - interval.low == pytest.approx(2 * 1.96 * values.std() / 20, rel=0.1)
    assert (gap.low, gap.high) == pytest.approx((0.01, 0.01)) and gap.excludes_zero


def test_listening_statistics_on_textbook_cases():
    choices = [Answer("l", "s", str(i), ("a", "b"), value, None) for i, value in enumerate(["a"] * 9 + ["b", None])]
    row = score_answers({"kind": "ab", "systems": ["a", "b"]}, choices)["pairs"][1][0]
    assert row[2:9] == pytest.approx([9, 1, 1, 0.9, 0.555, 0.9975, 22 / 1024], abs=1e-3)
    given = {"a": [3, 4, 5, 4, 4], "b": [1, 1, 1, 3, 4], "c": [3, 4, 5, 4, 4]}
    ratings = [
        Answer("l", "s", str(i), (name,), v, None) for name, values in given.items() for i, v in enumerate(values)
    ]
    tables = score_answers({"kind": "mos", "systems": list(given)}, ratings)
    assert tables["means"][1][0][2:] == pytest.approx([4, 4 - 0.878, 4 + 0.878], abs=1e-3)
    assert tables["pairs"][1][0][-2:] == pytest.approx([2 / 16, 3 * 2 / 16])
