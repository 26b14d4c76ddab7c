"""The monophone, cluster, average and align stages."""

from itertools import groupby

import numpy as np
import pytest
from helpers import SENTENCES, say

from hts_py.hmm.training import embedded
from hts_py.text.labels import Labels, format_labels
from hts_py.text.matching import Matcher


def boundaries(segments):
    return [segment.boundaries.tolist() for segment in segments]


def pauses(result):
    return sum("-pau+" in label for segment in result.segmentation for label in segment.contexts[1:-1])


def leaves(result, name):
    return len(({"duration": result.model.duration} | result.model.streams)[name].gaussians)


def test_monophones_have_the_shape_and_the_floor_that_are_set(run):
    settings = {"model.states": 3, "model.variance_floor": 0.5, "streams.log_f0.weight": 0.25}
    result = run("monophone", settings | {"streams.spectrum.windows": [[1], [-1, 0, 1]]})
    layout, estimator = result.monophones.parameters.layout, result.monophones.estimators["spectrum"]
    assert (layout.states, layout.by_name["log_f0"].weight) == (3, 0.25)
    assert layout.by_name["spectrum"].windows == ((1,), (-1, 0, 1))
    np.testing.assert_allclose(estimator.floor, estimator.global_variance / 2)


def test_initial_passes_keep_the_phone_boundaries_and_embedded_ones_move_them(run):
    results = [
        run("monophone", {"monophone.initial_passes": initial, "monophone.passes": embedded})
        for initial, embedded in ((0, 0), (2, 0), (0, 2))
    ]
    assert [result.passes for result in results[1:]] == [
        ["initial pass 1", "initial pass 2"],
        ["monophone pass 1", "monophone pass 2"],
    ]
    first, within, free = (np.concatenate([s.boundaries[::5] for s in r.segmentation.training]) for r in results)
    assert np.array_equal(first, within) and not np.array_equal(first, free)


def test_the_flat_start_follows_its_settings(run, changed_corpus, builtin):
    def with_a_pause(samples, number):
        words = SENTENCES[number].rstrip(".").split()
        return np.concatenate([say(builtin, " ".join(part)) for part in (words[:4], words[4:])])

    corpus = changed_corpus(with_a_pause)
    assert pauses(run("monophone", corpus=corpus)) >= 3
    assert pauses(run("monophone", {"monophone.shortest_pause_ms": 3000}, corpus=corpus)) == 0
    assert pauses(run("monophone", {"monophone.pause_penalty": 1e6}, corpus=corpus)) == 0
    longer = run("monophone", {"monophone.flat_start_passes": 5})
    assert boundaries(longer.segmentation.test) != boundaries(run("monophone").segmentation.test)


def test_label_times_are_used_unless_they_are_turned_off(run, changed_corpus, builtin):
    corpus, labels = changed_corpus(), [next(builtin.read(text)) for text in SENTENCES[:5]]
    ends = [builtin.durations(each).sum(axis=1).cumsum() for each in labels]
    for number, (each, frames) in enumerate(zip(labels, ends, strict=True), 1):
        (corpus / f"s0{number}.lab").write_text(format_labels(Labels(each.contexts, tuple(frames * 50000))))
    assert run("monophone", corpus=corpus).segmentation.test[0].boundaries[5::5].tolist() == ends[0].tolist()
    assert not run("prepare", {"corpus.use_labels": False}, corpus=corpus).corpus.utterances[0].labels.ends


def test_long_silences_become_padding_and_a_clipped_recording_is_skipped(run, changed_corpus, random):
    def change(samples, number):
        return samples[4000:19000] if number == 1 else np.append(random.normal(0, 1e-4, 32000), samples)

    result = run("monophone", {"features.shift_ms": 7.5}, corpus=changed_corpus(change))
    assert "s02.wav" in result.problems["cannot be aligned"] and len(result.segmentation.training) == 3
    assert all(segment.padding[0] > 150 for segment in result.segmentation)


def test_questions_are_generated_from_known_or_learned_classes(run):
    known, learned = (
        run("monophone", settings) for settings in ({"corpus.max_train": 7}, {"corpus.phone_set": "learn"})
    )
    names = [{question.name for question in result.monophones.questions} for result in (known, learned)]
    assert {"C-nasal", "C-silence"} <= names[0] and "C-learned1" in names[1] - names[0]
    assert 'QS "C-nasal"' in (known.experiment / "questions.hed").read_text()
    assert {question.name[:6] for question in known.monophones.utterance_questions} == {"total_"}
    first_phrase = next(question for question in known.monophones.questions if question.name == "phrase_fw==2")
    assert Matcher([first_phrase.patterns])(["a/H:9=8^2=1|", "a/H:9=8@2=1|"]).all(), "in either spelling"


def test_clustering_follows_its_schedule_and_hands_on_its_alignment(run):
    result = run("cluster", {"cluster.rounds": 2, "cluster.passes": 2})
    one_round = ["full-context pass", "clustering {}, pass 1", "clustering {}, pass 2"]
    assert result.passes == [name.format(number) for number in (1, 2) for name in one_round]
    assert boundaries(result.segmentation.training) != boundaries(result.of("monophone").segmentation.training)
    assert result.model.answer(result.segmentation.test[0].contexts[:2]).silent.tolist() == [True, False]


@pytest.mark.parametrize("name", ["spectrum", "log_f0", "duration"])
@pytest.mark.parametrize("key", ["mdl_factor", "min_occupancy"])
def test_each_tree_has_its_own_stopping_rule(run, name, key):
    usual, pruned = run("cluster"), run("cluster", {f"cluster.{name}.{key}": 1e5})
    smaller = [each for each in ("spectrum", "log_f0", "duration") if leaves(pruned, each) < leaves(usual, each)]
    assert smaller == [name]


def test_the_band_reaches_every_search(run, monkeypatch):
    """A search widens its band as far as it must, so the setting shows in the time taken and not in the result."""
    bands, search = [], embedded.search

    def watched(score, durations, boundaries, band, **options):
        bands.append(band)
        return search(score, durations, boundaries, band, **options)

    monkeypatch.setattr(embedded, "search", watched)
    run("align", {"model.band": 5})
    assert [band for band, _ in groupby(bands)] == [10, 5, 40], "monophones, training sentences, test sentences"


AVERAGE = {"average.enabled": True, "corpus.max_train": 6, "average.monophone_rounds": 1}


def test_an_average_voice_hands_on_its_speakers_as_one_between_them(run, two_speakers):
    result = run("average", AVERAGE, corpus=two_speakers)
    recorded, moved = (
        [np.nanmean(np.vstack([store[i]["log_f0"] for i in indices])) for indices in ((0, 1, 2), (3, 4, 5))]
        for store in (result.of("features").features, result.features)
    )
    assert np.ptp(moved) < 0.8 * np.ptp(recorded) and np.mean(moved) == pytest.approx(np.mean(recorded), abs=0.02)
    assert result.facts["speakers"]["low"]["tempo"] > 1.05 * result.facts["speakers"]["high"]["tempo"]
    assert (result.experiment / "log/average.log").read_text().count("transforms of 2 speakers") == 2
    # The Gaussians were estimated last on these very features, so their means are those of the frames.
    tied, segments = result.model.streams["spectrum"], result.segmentation.training
    states = [tied.forest.leaves(result.model.answer(segment.contexts).to_questions) for segment in segments]
    by_frame = np.concatenate(
        [np.repeat(s, g.trimmed().durations.ravel()) for s, g in zip(states, segments, strict=True)]
    )
    frames = np.vstack([result.features[segment.utterance]["spectrum"][segment.kept] for segment in segments])
    leaf = np.bincount(by_frame).argmax()
    np.testing.assert_allclose(tied.gaussians.mean[leaf, :35], frames[by_frame == leaf].mean(axis=0), atol=1e-3)


def test_the_average_follows_its_settings(run, two_speakers):
    more = {"average.monophone_rounds": 2, "cluster.rounds": 2, "cluster.passes": 2}
    assert len(run("average", AVERAGE | more, corpus=two_speakers).passes) == 2 + 2 * 3
    shared, free = (run("average", AVERAGE | more, corpus=two_speakers) for more in ({}, {"average.min_speakers": 1}))
    assert leaves(shared, "spectrum") < leaves(free, "spectrum")
    assert "one speaker" in run("average", AVERAGE).problems and not shared.problems


def test_align_moves_both_sets_with_the_model_that_is_asked_for(run):
    before, after = run("cluster").segmentation, run("align").segmentation
    assert boundaries(after.training) != boundaries(before.training)
    by_monophones = run("align", {"align.test_with": "monophones"}).segmentation
    assert boundaries(before.test) != boundaries(after.test) != boundaries(by_monophones.test)


def speech_variances(result, name="spectrum"):
    store, variances = result.of("features").features, []
    for segment in result.segmentation.training:
        speech = np.repeat(["-pau+" not in label for label in segment.contexts], segment.durations.sum(axis=1))
        variances.append(np.nanvar(store[segment.utterance][name][speech], axis=0))
    return np.array(variances)


def test_global_variance_is_that_of_the_speech_alone(run):
    result = run("align", {"model.variance_floor": 1, "global_variance.streams": ["spectrum"]})
    assert list(result.model.global_variance) == ["spectrum"]
    gaussians = result.model.global_variance["spectrum"].gaussians
    np.testing.assert_allclose(gaussians.mean[0], speech_variances(result).mean(axis=0), rtol=1e-3)


def test_global_variance_has_trees_on_the_utterance_questions(run):
    def grown(**settings):
        settings = {"mdl_factor": 0, "min_occupancy": 1} | settings
        return run("align", {f"global_variance.{key}": value for key, value in settings.items()}).model

    model = grown()
    tied = model.global_variance["spectrum"]
    assert {model.questions[number].name[:6] for number in tied.forest.nodes[:, 0]} == {"total_"}
    assert len(tied.gaussians) > 2 and (tied.gaussians.variance > 1e-3 * tied.gaussians.mean.var(axis=0)).all()
    for pruned in (grown(mdl_factor=1e5), grown(min_occupancy=3)):
        assert len(pruned.global_variance["spectrum"].gaussians) == 1


def test_global_variance_counts_each_speaker_alike(run, two_speakers):
    result = run("align", {"corpus.max_train": 3}, corpus=two_speakers)
    variances = speech_variances(result)
    expected = (variances[:2].mean(axis=0) + variances[2]) / 2
    np.testing.assert_allclose(result.model.global_variance["spectrum"].gaussians.mean[0], expected, rtol=1e-3)
    assert result.facts["speakers"]["low"]["spectrum_variance"] == pytest.approx(np.exp(np.log(variances[2]).mean()))


def test_a_wrong_transcript_is_named(run, changed_corpus):
    corpus = changed_corpus(count=16)
    (corpus / "s07.txt").write_text(SENTENCES[40])
    result = run("align", {"corpus.max_train": 15, "monophone.flat_start_passes": 6}, corpus=corpus)
    assert result.problems["audio may not match text"].startswith("s07:")
