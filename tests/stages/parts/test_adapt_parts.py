"""The base and adapt stages, and what later stages take from them."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import SENTENCES
from scipy.signal import fftconvolve

from hts_py.adaptation.room import Room
from hts_py.dsp.warping import log_amplitude
from hts_py.stages.records.base import Base
from hts_py.text.matching import Matcher
from hts_py.voice.native import save_native


@pytest.fixture(scope="module")
def adapt(run, experiment):
    """Adapts a small base, at a low order."""

    def adapt(settings=None, *conf, stage="voice", **options):
        usual = {"adapt.base": str(experiment), "adapt.passes": 1, "features.order": 16, "corpus.max_train": 3}
        return run(stage, usual | (settings or {}), *conf, **options)

    return adapt


def spectrum(result):
    return result.voice.model.with_level(-result.voice.about["gain"]).streams["spectrum"].gaussians


def test_the_base_is_brought_into_the_terms_of_the_run(adapt, builtin, tmp_path):
    questions = (replace(builtin.model.questions[0], patterns=("*@1=*",)), *builtin.model.questions[1:])
    save_native(replace(builtin, model=replace(builtin.model, questions=questions)), tmp_path / "v.htspy")
    settings = {"adapt.base": tmp_path / "v.htspy", "streams.log_f0.weight": 0.7, "corpus.silences": ["pau", "hush"]}
    model = Base.load(adapt(settings, stage="base").folder).model
    assert (model.streams["spectrum"].stream.size, model.streams["log_f0"].stream.weight) == (17, 0.7)
    assert not model.contrast and not model.global_variance and model.answer(["a^b-hush+c=d"]).silent.all()
    assert Matcher([model.questions[0].patterns])(["a/H:9=8^1=1|", "a/H:9=8@1=1|"]).all(), "in either spelling"


def test_a_base_serves_another_language_with_new_leaves_for_new_phones(adapt, changed_corpus):
    corpus = changed_corpus()
    (corpus / "lexicon.txt").write_text("tier t iː ɐ\ntür t yː ɐ\nmama m a m a\n", encoding="utf-8")
    for path in corpus.glob("s*.txt"):
        path.write_text("Tier Tür Mama Tür Tier.", encoding="utf-8")
    result = adapt({"corpus.language": "de", "corpus.front_end": "lexicon"}, stage="base", corpus=corpus)
    model, labels = Base.load(result.folder).model, result.of("prepare").corpus.utterances[0].labels
    tied = model.streams["spectrum"]
    middle = dict(zip(labels.phones, tied.forest.leaves(model.answer(labels.contexts).to_questions)[:, 2], strict=True))
    stop, front, rounded = (middle[phone] for phone in list(middle)[1:3] + list(middle)[4:5])
    assert tied.gaussians.mean[front, 0] > tied.gaussians.mean[stop, 0] + 0.5, "a vowel is louder than a stop"
    assert sum(question.name.startswith("C==y") for question in model.questions) == 1 and rounded != front


def test_the_base_guides_the_first_alignment(adapt, builtin):
    def starts(contexts, durations):
        """Of the phones alone, since the aligner decides for itself where the pauses are."""
        lengths = durations.sum(axis=1)
        return (lengths.cumsum() - lengths)[["-pau+" not in context for context in contexts]]

    labels = next(builtin.read(SENTENCES[0]))
    truth = starts(labels.contexts, builtin.durations(labels))
    segments = (adapt(more, stage="monophone").segmentation.test[0] for more in ({}, {"adapt.base": "none"}))
    guided, alone = (np.abs(starts(found.contexts, found.durations) - truth).mean() for found in segments)
    assert guided < 0.7 * alone


def test_adaptation_aligns_and_transforms_as_set(adapt):
    usual, longer = adapt(), adapt({"adapt.passes": 2})
    assert longer.of("adapt").passes == ["adaptation pass 1", "adaptation pass 2"]
    first, last = (usual.of(stage).segmentation.training[0].boundaries for stage in ("monophone", "align"))
    assert not np.array_equal(first, last) and usual.voice.about["adapted_from"]
    base = Base.load(usual.of("base").folder).model.streams["spectrum"].gaussians
    np.testing.assert_allclose(spectrum(adapt({"adapt.transform": "smaplr"})).variance, base.variance, rtol=1e-5)
    assert not np.allclose(spectrum(usual).variance, base.variance, rtol=1e-2)
    distances = [np.abs(spectrum(result).mean - base.mean).mean() for result in (usual, adapt({"adapt.map": False}))]
    assert distances[0] > distances[1] > 0


@pytest.fixture(scope="module")
def rooms(changed_corpus):
    random = np.random.default_rng(0)
    tail = np.append(1, 0.04 * random.normal(size=8000) * 10 ** (-3 * np.arange(8000) / 8000))
    return {
        "noise": changed_corpus(lambda samples, _: samples + 0.15 * samples.std() * random.normal(size=len(samples))),
        "echo": changed_corpus(lambda samples, _: 0.5 * fftconvolve(samples, tail)[: len(samples)]),
    }


@pytest.mark.parametrize("room", ["noise", "echo"])
def test_the_room_is_kept_out_of_the_voice(adapt, rooms, room):
    def error(result):
        """From the voice that the clean recordings give, whatever the level and the fixed colouring."""
        gaps = (spectrum(result).mean - spectrum(adapt()).mean)[:, :17]
        return np.sqrt(np.mean(log_amplitude(gaps - gaps.mean(axis=0), 0.42) ** 2))

    removed, left = (adapt(more, corpus=rooms[room]) for more in ({}, {"adapt.remove_room": False}))
    assert error(removed) < 0.7 * error(left)
    # A room fills the valleys of the spectra, so global variance must be measured without it too.
    variances = [each.voice.model.global_variance["spectrum"].gaussians.mean[0, :4].sum() for each in (removed, left)]
    assert variances[0] > 1.2 * variances[1]


def test_features_are_handed_on_again_only_if_the_room_changed_them(adapt, rooms):
    clean, echoing = adapt().of("room"), adapt(corpus=rooms["echo"]).of("room")
    assert clean.facts["declined"] and not list(clean.folder.glob("*.f32"))
    assert not np.array_equal(echoing.features[0]["spectrum"], echoing.of("features").features[0]["spectrum"])
    with pytest.raises(ValueError, match="product `recorded`"):
        echoing.features.as_recorded(0)


def test_the_second_guess_at_what_the_room_hid_is_in_the_speakers_voice(adapt, rooms, monkeypatch):
    guesses, remove = [], Room.remove

    def watched(room, spectrum, expected, colour):
        guesses.append(expected.mean(axis=0) - spectrum.mean(axis=0))
        return remove(room, spectrum, expected, colour)

    monkeypatch.setattr(Room, "remove", watched)
    adapt({"adapt.auto_minutes": 1}, corpus=rooms["echo"], stage="room")
    first, second = (np.abs(gaps.mean(axis=0)).sum() for gaps in np.split(np.array(guesses), 2))
    assert second < 0.5 * first


def test_the_contrast_is_measured_without_the_room(adapt, rooms):
    settings = {"voice.contrast.enabled": True, "voice.contrast.sharing": 0}
    noisy, clean = (adapt(settings, **where).voice.model.contrast for where in ({"corpus": rooms["noise"]}, {}))
    assert np.mean(noisy.gain[:3] / clean.gain[:3]) > 0.85


def test_echo_widens_the_spectra_and_stiffens_the_priors(adapt, rooms, monkeypatch):
    def without(part, neutral):
        with monkeypatch.context() as patch:
            patch.setattr(Room, part, neutral)
            # The limit is not used, and only keeps this result apart from the others in the store.
            return spectrum(adapt({"adapt.auto_minutes": len(part)}, corpus=rooms["echo"])).mean

    usual, base = spectrum(adapt(corpus=rooms["echo"])).mean, Base.load(adapt().of("base").folder).model
    assert (
        usual[:, :4].std(axis=0).sum()
        > 1.02 * without("widened", lambda _, same, centre: same)[:, :4].std(axis=0).sum()
    )
    changes = [
        (mean - base.streams["spectrum"].gaussians.mean).std(axis=0).sum() for mean in (usual, without("doubt", 1))
    ]
    assert changes[0] < 0.8 * changes[1]


def test_the_contrast_allows_for_adaptation(adapt, changed_corpus):
    def louder_vowels(samples, number):
        level = np.convolve(samples**2, np.hanning(400), "same") ** 0.15
        return samples * level / level.max()

    settings = {"voice.contrast.enabled": True, "voice.contrast.level_gain": 1.8}
    assert 1 <= adapt(settings, corpus=changed_corpus(louder_vowels)).voice.model.contrast.gain[0] < 1.7
    result = adapt({"voice.contrast.enabled": True, "voice.contrast.sharing": 0, "adapt.remove_room": False})
    voice, store, variances = result.voice, result.of("features").features, []
    for segment in result.of("align").segmentation.training:
        answers = voice.model.answer(segment.contexts)
        made = voice.model.state_sequence(answers, global_variance=True).generate(segment.durations)["spectrum"]
        speech = np.repeat(~answers.silent, segment.durations.sum(axis=1))
        variances.append([each[speech].var(axis=0) for each in (made, store[segment.utterance]["spectrum"])])
    assert np.median(np.divide(*np.mean(variances, axis=0))) == pytest.approx(1.1, abs=0.02)


def test_the_bases_source_is_adapted_as_set(adapt, run):
    base = run("voice", {}, "aperiodic")
    (name,) = base.voice.vocoder.source.streams
    before = base.voice.model.streams[name].gaussians
    usual, of_means, without_map = (
        adapt({"adapt.base": base.experiment} | more, "aperiodic").voice.model.streams[name].gaussians
        for more in ({}, {"adapt.transform": "smaplr"}, {"adapt.map": False})
    )
    assert not np.allclose(usual.mean, without_map.mean)
    np.testing.assert_allclose(of_means.variance, before.variance, rtol=1e-5)
    assert not np.allclose(usual.variance, before.variance) and not np.allclose(of_means.mean, before.mean)
