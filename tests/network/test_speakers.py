"""A network for many speakers and languages, and the changes that fit it to a new one."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import assert_gradients
from language_helpers import needs_espeak

from hts_py.hmm.streams import Stream
from hts_py.hmm.windows import STANDARD_WINDOWS
from hts_py.network import architecture
from hts_py.network.base.alignment import NetworkAligner
from hts_py.network.base.fitting import (
    in_single_precision,
    predicted_spectra,
    with_speakers_averages,
    with_spectra_converted,
)
from hts_py.network.objective import Example, Objective
from hts_py.network.outputs import StreamOutputs, output_count
from hts_py.network.phonetic import describe_phones, sound_inputs
from hts_py.network.speakers import initial_speakers
from hts_py.text.labels import Labels
from hts_py.text.phonetic import PhoneInContext, PhoneSet, phones_in_context
from hts_py.text.usual_reader import usual_reader
from hts_py.voice import BUILTIN_BASE
from hts_py.voice.loading import load_trained_voice


def test_gradients_reach_each_speakers_vector(random):
    durations = random.integers(1, 4, (4, 2))
    features = {
        "spectrum": random.normal(size=(durations.sum(), 3)),
        "log_f0": random.normal(5, 0.1, (durations.sum(), 1)),
    }
    example = Example(random.normal(size=(4, 3)), durations, np.zeros(4, bool), features, speaker=1)
    streams = [Stream("spectrum", 3, STANDARD_WINDOWS), Stream("log_f0", 1, STANDARD_WINDOWS, True)]
    outputs = [StreamOutputs.fit(stream, [features]) for stream in streams]
    sizes = {"inputs": 3, "states": 2, "outputs": output_count(outputs), "phone_layers": 1, "frame_layers": 1}
    weights = architecture.initial_network(random, units=6, **sizes)
    weights = {name: array.astype(float) for name, array in (weights | initial_speakers(random, weights, 2)).items()}
    assert_gradients(lambda values: Objective(outputs, 16, 4).loss(values, [example]), weights, random)


def test_sounds_differ_only_in_their_features():
    def changed(first, second):
        return {name for name, _ in sound_inputs(first).items() ^ sound_inputs(second).items()}

    assert changed("p", "b") == changed("t", "d") == changed("k", "ɡ") != set()
    assert changed("i", "y") == changed("e", "ø") != set() and "affricate" in sound_inputs("tʃ")


def test_a_tone_is_a_contour():
    def tone(language, name):
        (found,) = describe_phones([PhoneInContext("a", tone=name)], PhoneSet(language, ("pau",)))
        return [found.get(f"tone {place}") for place in ("start", "middle", "end")]

    assert tone("cmn", "˥˩") == [1, 0, -1] and tone("yue", "1") == [1, 1, 1] and tone("xx", "3") == [None] * 3


@needs_espeak
def test_our_english_and_espeak_describe_a_word_alike():
    def described(code, text):
        reader = usual_reader(code)
        phones = phones_in_context(next(reader.sentence_labels(text)).contexts)
        found = describe_phones(phones, PhoneSet.of(reader))
        return [{name for name in one if not name.startswith(("accent", "stress"))} for one in found]

    assert described("en", "Miss.") == described("de", "Miss.")


@pytest.fixture(scope="module")
def base():
    return load_trained_voice(BUILTIN_BASE)


@pytest.fixture
def example(base):
    """A sentence as the base itself would say it, with durations that are not its own."""
    labels = Labels(next(base.read("The quick brown fox jumps over the lazy dog, and then it sleeps.")).contexts)
    durations = base.durations(labels) * np.random.default_rng(0).choice([1, 2], (len(labels.contexts), 1))
    features = base.generate(labels, durations, global_variance=False)
    return Example(
        base.networks[0].phone_inputs(labels.contexts), durations, base.model.answer(labels.contexts).silent, features
    )


def test_a_conversion_of_its_spectra_is_exact(base, example, random):
    network, matrix = in_single_precision(base.networks[0]), random.normal(0, 0.2, (50, 30))
    converted = predicted_spectra(with_spectra_converted(network, matrix), example)
    np.testing.assert_allclose(converted, predicted_spectra(network, example) @ matrix, atol=1e-3)


def test_it_takes_a_speakers_averages(base, example):
    moved = replace(example, features=example.features | {"spectrum": example.features["spectrum"] + 0.3})
    network = with_speakers_averages(in_single_precision(base.networks[0]), [moved] * 20)
    speech = np.repeat(~example.silent, example.durations.sum(axis=1))
    errors = (predicted_spectra(network, moved) - moved.features["spectrum"])[speech]
    assert np.abs(errors.mean(axis=0)).max() < 0.01


def test_it_finds_known_boundaries(base, example):
    ends = np.cumsum(example.durations)
    wrong = ends + np.rint(6 * np.sin(np.pi * ends / ends[-1])).astype(int)
    guess = replace(example, durations=np.diff(wrong, prepend=0).clip(1).reshape(example.durations.shape))
    guess.durations[-1, -1] += ends[-1] - guess.durations.sum()
    found = NetworkAligner.fit(in_single_precision(base.networks[0]), [guess], 16)(guess)
    before, after = (np.abs(np.cumsum(one.sum(axis=1)) - ends[4::5]).mean() for one in (guess.durations, found))
    assert after < 0.4 * before
