import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hts_py.hmm.training.confidence import misfits, outliers
from hts_py.hmm.training.endpoints import find_speech, padding

SECONDS = 0.005
ROOM, SENTENCE = (200, 2, False), [(10, 6, True), (60, 7, True), (20, 5, False), (60, 7, True)]
NOISES = {
    "click": [(4, 7, False)],
    "breath": [(90, 5.5, False)],
    "knock": [(1, level, True) for level in np.linspace(7.5, 2, 40)],
    "hum": [(300, 2.2, True)],
}


def take(*parts):
    """Levels and voicing, from stretches of (frames, level, voiced)."""
    frames, levels, voiced = zip(*parts, strict=True)
    return np.repeat(np.array(levels, float), frames), np.repeat(voiced, frames)


@pytest.mark.parametrize("name", NOISES)
def test_noises_apart_from_the_speech_are_disbelieved(name):
    lead = [ROOM, *NOISES[name], (60, 2, False)]
    start = sum(part[0] for part in lead)
    speech = find_speech(*take(*lead, *SENTENCE, (60, 2, False), *NOISES[name], ROOM), SECONDS)
    assert speech.likely == (start, start + 150)
    assert speech.belief[:start].max() < 0 and speech.belief[start + 150 :].max() < 0


def test_a_weak_fricative_and_a_release_after_its_closure_are_speech():
    speech = find_speech(*take(ROOM, (24, 2.7, False), *SENTENCE, (20, 2, False), (8, 4, False), ROOM), SECONDS)
    assert speech.likely == (200, 402) and speech.belief[200:402].min() > 0


def test_a_short_word_before_a_pause_is_left_to_the_models():
    speech = find_speech(*take(ROOM, (6, 6, True), (20, 7, True), (120, 2, False), *SENTENCE, ROOM), SECONDS)
    assert speech.likely == (346, 496) and speech.belief[200:226].min() > 0 and np.isfinite(speech.belief[:346]).all()


def test_a_whisper_is_found_by_its_level():
    level, voiced = take(ROOM, *SENTENCE, ROOM)
    assert find_speech(level, np.zeros_like(voiced), SECONDS).likely == (200, 350)


def test_the_silence_that_is_kept_is_short_and_stops_before_a_noise():
    level, _ = take(ROOM, *SENTENCE, (40, 2, False), *NOISES["click"], ROOM)
    assert padding(level, 200, 350, SECONDS) == (140, 204)


@given(st.lists(st.tuples(st.integers(1, 80), st.floats(-20, 10), st.booleans()), min_size=1, max_size=12))
def test_any_take_gets_a_range_inside_it(parts):
    level, voiced = take(*parts)
    speech = find_speech(level, voiced, SECONDS)
    start, end = speech.likely
    assert 0 <= start < end <= len(level) and not np.isnan(speech.belief).any()
    lead, tail = padding(level, start, end, SECONDS)
    assert 0 <= lead <= start and 0 <= tail <= len(level) - end


@pytest.mark.parametrize("wrong", [[], [3, 11]])
def test_wrong_transcripts_are_found_among_few_and_a_phone_heard_once_is_no_fault(wrong, random):
    means = random.normal(0, 0.7, (13, 13))
    said = [np.repeat(random.integers(0, 12, 30), 8) for _ in range(16)]
    said[5][:80] = 12
    cepstra = [means[phones] + random.standard_normal((len(phones), 13)) for phones in said]
    jobs = [(i, said[i - 1] if i in wrong else phones) for i, phones in enumerate(said)]
    assert sorted(index for index, _ in outliers(misfits(cepstra.__getitem__, jobs, 13, 1, map))) == wrong
