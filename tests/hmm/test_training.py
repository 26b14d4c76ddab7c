from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from hts_py.hmm.gaussians import Estimator, Gaussians
from hts_py.hmm.streams import Layout, Stream
from hts_py.hmm.training.alignment import Alignment, monophone_tying, spread_states
from hts_py.hmm.training.answer_table import AnswerTable
from hts_py.hmm.training.clustering import Stopping, grow_tree
from hts_py.hmm.training.frame_statistics import frame_statistics
from hts_py.hmm.training.schedule import Trainer
from hts_py.hmm.training.statistics import segment_statistics
from hts_py.hmm.windows import STANDARD_WINDOWS
from hts_py.stages.records.tables import TableFile


def test_multi_space_density_equals_its_definition(random):
    stream = Stream("f0", 1, STANDARD_WINDOWS, multi_space=True)
    model = Gaussians(random.normal(size=(1, 3)), random.uniform(1, 2, (1, 3)), random.uniform(0.1, 0.9, (1, 3)))
    scores = stream.statistics(np.array([[np.nan], [1.0], [2.0], [4.0], [3.0]])) @ model.natural_parameters(stream)[0]
    weight = model.voiced_weight[0]
    voiced = np.log(weight) + norm.logpdf([2, 1.5, 1], model.mean[0], np.sqrt(model.variance[0]))
    onset = np.log(weight[0]) + norm.logpdf(1, model.mean[0, 0], np.sqrt(model.variance[0, 0]))
    np.testing.assert_allclose(
        scores[:3], [np.log(1 - weight).sum(), onset + np.log(1 - weight[1:]).sum(), voiced.sum()]
    )


@given(st.integers(1, 12), st.integers(1, 20), st.integers(0, 99))
def test_compiled_statistics_equal_the_plain_ones(frames, size, seed):
    random = np.random.default_rng(seed)
    wide = ((1.0,), (-0.2, -0.1, 0.0, 0.1, 0.2), (1.0, -2.0, 1.0))
    layout = Layout((Stream("f0", 2, STANDARD_WINDOWS, multi_space=True), Stream("x", size, wide), Stream("y", 1)), 3)
    features = {stream.name: random.normal(size=(frames, stream.size)).astype(np.float32) for stream in layout.streams}
    features["f0"][random.random(frames) < 0.3] = np.nan
    np.testing.assert_allclose(frame_statistics(layout, features), layout.statistics(features), atol=1e-12)


@pytest.fixture(scope="module")
def trained():
    """Four phones of three states, sampled from a known model and trained from an even segmentation."""
    random = np.random.default_rng(1)
    truth = {
        "mean": random.normal(0, 2, (12, 4)),
        "voicing": np.tile([0.1, 0.9], 6),
        "length": random.uniform(4, 7, 12),
    }
    phones, observations, boundaries = random.integers(4, size=(120, 6)), [], []
    for sequence in phones:
        states = (sequence[:, None] * 3 + np.arange(3)).ravel()
        frames = np.repeat(states, np.maximum(np.round(random.normal(truth["length"][states], 1)), 1).astype(int))
        f0 = np.where(random.random(len(frames)) < truth["voicing"][frames], random.normal(frames, 0.5), np.nan)
        observations.append({"x": random.normal(truth["mean"][frames], 0.8), "f0": f0[:, None]})
        boundaries.append(spread_states(np.linspace(0, len(frames), 7)[1:], len(frames), 3))
    layout = Layout((Stream("x", 4), Stream("f0", 1, multi_space=True)), 3)
    alignment, tying = Alignment(observations, range(120), boundaries, 3), monophone_tying(phones.ravel(), layout)
    trainer = Trainer.from_segments(layout, alignment, tying, 0.001, 200, map)
    trainer.reestimate("test", 12)
    return trainer, truth


def test_em_never_lowers_the_likelihood(trained):
    values = [value for _, value in trained[0].history]
    assert np.diff(values).min() > -1e-9 and values[-1] > values[0] + 1


def test_training_recovers_a_known_model(trained):
    (spectrum, f0, duration), truth = trained[0].parameters.gaussians.values(), trained[1]
    np.testing.assert_allclose(spectrum.mean, truth["mean"], atol=0.12)
    np.testing.assert_allclose(spectrum.variance, 0.64, atol=0.12)
    np.testing.assert_allclose(f0.voiced_weight[:, 0], truth["voicing"], atol=0.04)
    np.testing.assert_allclose(f0.mean[:, 0], np.arange(12), atol=0.2)
    np.testing.assert_allclose(duration.mean.ravel(), truth["length"], atol=0.3)


def test_untied_statistics_on_disk_pool_to_the_tied_ones(trained, tmp_path):
    trainer = trained[0]
    tied = trainer.expectation("embedded", untied=None).statistics
    untied = trainer.expectation("embedded", untied=partial(TableFile.write, tmp_path)).untied
    for name, expected in tied.items():
        pooled = np.zeros_like(expected)
        np.add.at(pooled, trainer.tying[name].T, np.array([np.asarray(state) for state in untied[name]]))
        np.testing.assert_allclose(pooled, expected, rtol=1e-5, atol=1e-4)
    assert len(list(tmp_path.iterdir())) == sum(len(state.parts) for states in untied.values() for state in states)


def test_segment_statistics_sum_each_state_s_frames(trained):
    alignment = trained[0].alignment
    untied = segment_statistics(trained[0].parameters.layout, alignment, map)
    start, end = alignment.boundaries[100][4 * 3 + 1 :][:2]
    frames = alignment.observations[100]["x"][start:end]
    expected = [end - start, *frames.sum(axis=0), *(frames**2).sum(axis=0)]
    np.testing.assert_allclose(untied["x"][1, 100 * 6 + 4], expected, rtol=1e-6)


def test_clusters_hold_the_leaves_and_sums_that_their_tree_gives(random):
    answers, _, statistics, estimator = contexts(random, 0.3)
    clusters = grow_tree(AnswerTable.of(answers), statistics, estimator, Stopping(0.1))
    leaves = clusters.tree.leaves(answers)[:, 0]
    np.testing.assert_array_equal(clusters.leaves, leaves)
    np.testing.assert_allclose(clusters.statistics, np.eye(leaves.max() + 1)[leaves].T @ statistics, atol=1e-9)


def tree_of(answers, *arguments):
    return grow_tree(AnswerTable.of(answers), *arguments).tree


def contexts(random, effect):
    answers = random.random((600, 12)) < 0.5
    values = random.normal(size=(600, 2)) + effect * (answers[:, 3] + 2 * (answers[:, 3] & answers[:, 7]))[:, None]
    statistics = Stream("x", 2).statistics(values)
    return answers, values, statistics, Estimator.from_totals(Stream("x", 2), statistics.sum(axis=0), 1e-4)


def test_mdl_finds_the_true_tree_and_no_more(random):
    answers, _, statistics, estimator = contexts(random, 3)
    tree = tree_of(answers, statistics, estimator, Stopping())
    assert tree.nodes[:, 0].tolist() == [3, 7]
    assert len(set(zip(tree.leaves(answers)[:, 0], answers[:, 3], answers[:, 3] & answers[:, 7], strict=True))) == 3


def test_a_shared_tree_does_not_set_one_speaker_apart(random):
    answers, _, statistics, estimator = contexts(random, 3)
    speakers = np.where(answers[:, 3] & answers[:, 7], 0, random.integers(3, size=len(answers)))
    tree = tree_of(answers, statistics, estimator, Stopping(min_speakers=2), speakers)
    assert tree.nodes[:, 0].tolist() == [3]


def test_every_split_is_the_best_by_direct_calculation(random):
    answers, values, statistics, estimator = contexts(random, 0.3)
    tree = tree_of(answers, statistics, estimator, Stopping(mdl_factor=0.1, min_occupancy=25))

    def score(rows):
        return (
            norm.logpdf(values[rows], values[rows].mean(0), values[rows].std(0)).sum() if rows.sum() >= 25 else -np.inf
        )

    pending = [(tree.roots[0], np.ones(600, bool))]
    for node, rows in pending:
        if node >= 0:
            question, no, yes = tree.nodes[node]
            assert question == np.argmax(
                [
                    score(rows & a) + score(rows & ~a) if 25 <= (rows & a).sum() <= rows.sum() - 25 else -np.inf
                    for a in answers.T
                ]
            )
            pending += [(no, rows & ~answers[:, question]), (yes, rows & answers[:, question])]
    assert len(tree.nodes) > 8
    assert tree_of(answers, statistics, estimator, Stopping(0, 1, max_leaves=5)).leaf_counts.tolist() == [5]


@pytest.mark.parametrize(("margin", "splits"), [(0.99, 1), (1.01, 0)])
def test_mdl_stops_where_a_split_no_longer_pays_for_its_parameters(random, margin, splits):
    answers, values, statistics, estimator = contexts(random, 0.3)
    groups = [values[answers[:, 3]], values[~answers[:, 3]], values]
    yes, no, whole = (norm.logpdf(rows, rows.mean(0), rows.std(0)).sum() for rows in groups)
    price = 4 / 2 * np.log(600)  # two means and two variances
    stopping = Stopping(mdl_factor=margin * (yes + no - whole) / price)
    assert len(tree_of(answers[:, 3:4], statistics, estimator, stopping).nodes) == splits
