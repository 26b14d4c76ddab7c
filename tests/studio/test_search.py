"""The numerics of segmenting, against slow and plain versions."""

from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from hts_py.studio.segment.doubts import excursions
from hts_py.studio.segment.models import Perceptron, SharedGaussians, narrow, wide
from hts_py.studio.segment.rivals import Rivals, said
from hts_py.studio.segment.script import StateChain
from hts_py.studio.segment.search import OFF_TEXT, best_match, best_path
from hts_py.studio.segment.sound import analyse

seeds = st.integers(0, 10**6)


@given(seeds, st.integers(1, 12))
def test_the_path_is_the_best_of_a_dense_viterbi_search(seed, frames):
    random = np.random.default_rng(seed)
    starts = np.cumsum([0, *random.integers(2, 5, 3)])
    states, follows = starts[-1], np.array([False, *(random.random(2) < 0.7)])
    scores, filler, enter, leave = (
        random.random(shape).astype(np.float32) * sign
        for shape, sign in (((frames, states), -3), (frames, -3), (3, 1), (3, 1))
    )
    resume = int(random.integers(-1, states))
    moves = np.full((states + 1, states + 1), -np.inf)  # the filler is last, which is also OFF_TEXT
    for w, (first, end) in enumerate(pairwise(starts)):
        moves[-1, first], moves[end - 2 : end, -1] = -enter[w], -leave[w]
        moves[end - 2 : end, starts[:-1]] = -leave[w] - enter
    for w, (first, end) in enumerate(pairwise(starts)):
        moves[range(first, end - 1), range(first + 1, end)] = 0
        if follows[w]:
            moves[first - 2 : first, first] = 0
    np.fill_diagonal(moves, 0)
    every, best = (
        np.column_stack([scores, filler]),
        np.where(np.arange(states + 1) == resume % (states + 1), 0, -np.inf),
    )
    for frame in every:
        best = (best[:, None] + moves).max(axis=0) + frame
    path = best_path(scores, filler, np.arange(states, dtype=np.int32), starts, follows, enter, leave, resume)
    assert OFF_TEXT == -1 and every[range(frames), path].sum() + moves[
        [resume, *path[:-1]], path
    ].sum() == pytest.approx(best.max(), abs=1e-4)


@given(seeds)
def test_saying_words_is_the_best_of_every_way_to_share_the_frames(seed):
    scores = -np.random.default_rng(seed).random((7, 5)).astype(np.float32)
    chains = [[0] * a + [1, 2] + [0] * b + [3, 4] + [0] * c for a, b, c in np.ndindex(2, 2, 2)]
    best = max(
        scores[range(7), np.repeat(chain, np.diff([0, *cuts, 7]))].sum()
        for chain in chains
        for cuts in combinations(range(1, 7), len(chain) - 1)
    )
    assert said(scores, [np.array(word, np.int32) for word in ([1, 2, 0], [3, 4, 0])])[-1] == pytest.approx(
        best, abs=1e-5
    )


@given(seeds)
def test_the_local_match_is_the_best(seed):
    random = np.random.default_rng(seed)
    gains, phones = random.standard_normal((5, 3)).astype(np.float32), random.integers(3, size=8).astype(np.uint32)

    @cache
    def score(i, j, may_skip=True):
        if i < 0 or j < 0:
            return 0.0
        paired = max(0, score(i - 1, j - 1) + gains[i, phones[j]], score(i - 1, j) - 0.5)
        return max(paired, score(i, j - 1, False) - 0.5) if may_skip else paired

    found, end = best_match(gains, phones, 0.5)
    assert found == pytest.approx(max(score(i, j) for i, j in np.ndindex(5, 8)), abs=1e-5)
    assert found == pytest.approx(max(score(i, end) for i in range(5)), abs=1e-5)


@given(st.lists(st.integers(-5, 4), min_size=1, max_size=20))
def test_the_greatest_excursion_is_the_greatest_sum(values):
    starts, ends, sums = excursions(np.array(values))
    assert sums.max(initial=0) == max(sum(values[a:b]) for a in range(20) for b in range(a, 21))
    assert list(sums) == [sum(values[a:b]) for a, b in zip(starts, ends, strict=True)]


def test_the_network_learns_what_no_straight_line_parts(speech):
    sound = analyse([(speech, 16000)])
    frames = np.arange(len(sound))
    middle = (np.abs(sound.height - np.median(sound.height)) < 0.15).astype(int)
    network = Perceptron.fit(wide(sound, frames), middle, 2)
    assert 0.3 < middle.mean() < 0.7 and np.mean(network(sound, frames).argmax(axis=1) == middle) > 0.95


@pytest.mark.parametrize(("spoken", "winner"), [("abc", None), ("ac", 0), ("adc", 1), ("abdc", 2)])
def test_the_rival_that_was_spoken_wins(spoken, winner):
    words = {name: np.array([*range(2 + 3 * at, 5 + 3 * at), 0], np.int32) for at, name in enumerate("abcd")}
    script = StateChain([], np.concatenate([*words.values()]), np.arange(5) * 4, np.arange(4), np.zeros(4))
    scores = np.eye(14, dtype=np.float32)[np.repeat([words[name][:-1] for name in spoken], 4)] - 1
    gains, added = Rivals.of(script).gains(scores, [words["a"]], words["b"], [words["c"]])
    assert (gains.argmax() if gains.max() > 0 else None) == winner and (winner != 2 or added == 24)


def test_gaussians_score_as_their_densities_do(speech):
    sound, frames = analyse([(speech, 16000)]), np.arange(200)
    rows = narrow(sound, frames)
    fitted = SharedGaussians.fit(rows, frames // 50, SharedGaussians(np.zeros((4, 39)), np.eye(39)))
    densities = [multivariate_normal(mean, np.linalg.inv(fitted.precision)).logpdf(rows) for mean in fitted.means]
    assert np.allclose(np.diff(fitted(sound, frames)), np.diff(np.transpose(densities)), atol=1e-3)


def test_features_ignore_blocks_and_level(speech):
    whole = analyse([(speech, 16000)])
    in_blocks = analyse((block / 4, 16000) for block in np.array_split(speech, 7))
    assert len(whole) == len(speech) // 160 and np.allclose(whole.cepstra, in_blocks.cepstra, atol=0.02)
