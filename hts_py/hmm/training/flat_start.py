"""Phone boundaries and pauses from nothing but the phone sequence.

A semi-Markov search needs a band to search in. This finds one with a small ordinary HMM: three states a phone, on
coarse features at 10 ms, trained by deterministically annealed EM (Ueda and Nakano, 1998) from an even segmentation.

It trains on the part of each take that is likely to be speech. Before and after that, a silence may also hold any
noise, which scores as the best of all states less a cost, like the filler model of a keyword spotter.

A few sentences are too little to learn phones from. Another voice's rendering of them can then guide the means.
"""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from hts_py.compiling import kernel
from hts_py.hmm.gaussians import Estimator, sum_by_group
from hts_py.hmm.streams import Stream
from hts_py.hmm.training.endpoints import Speech
from hts_py.hmm.windows import STANDARD_WINDOWS
from hts_py.sequences import chunks, sample
from hts_py.types import Array, MapFunction

log = logging.getLogger(__name__)

STATES = 3
CEPSTRA = 13
_STREAM = Stream("coarse", CEPSTRA, STANDARD_WINDOWS)
_WINDOW = 600  # states searched at one frame, around the even segmentation
_CHUNK = 32
_ANNEALING_UTTERANCES = 400
_IMPOSSIBLE = -1e30
_MARGIN = 25  # coarse frames of silence to train on, at each end
# Nats a frame, at a belief of 1, for calling a sound noise: more than even a creaky vowel loses to the best state.
_NOISE_COST = 24.0
_GUIDE_FRAMES = 20.0  # coarse ones that a guide's mean is worth


@dataclass(frozen=True)
class PhoneString:
    """What an utterance says: a phone number for each unit, and which units are pauses that may be left out."""

    utterance: int
    phones: Array
    optional: Array
    silent: Array
    speech: Speech


@dataclass(frozen=True)
class _SpeechPart:
    """A stretch of one utterance at the coarse rate."""

    features: Array  # (frames, CEPSTRA)
    stride: int
    noise_cost: Array  # (frames,): infinite where there is surely speech
    guess: Array  # (frames,): the utterance's state on the even path


@kernel()
def _forward_backward(
    scores: Array, model_states: Array, entry: Array, can_skip: Array, first: Array, window: int, best_only: bool
) -> tuple[float, Array, Array]:
    """State j stays, follows j - 1 at a cost of `entry[j]` or, if `can_skip[j]`, jumps the pause before it.

    At frame t only the states from `first[t]` are searched. Returns the log-likelihood, the occupancy of the model's
    states (frames, count) and the expected frames in each of the utterance's states.
    """
    frames, states = len(scores), len(model_states)
    forward = np.full((frames, window), _IMPOSSIBLE)
    forward[0, 0] = scores[0, model_states[0]]
    occupancy, lengths = np.zeros_like(scores), np.zeros(states)
    mass, earlier = np.zeros(window), np.zeros(window)
    mass[states - 1 - first[-1]] = 1.0
    for sweep in range(2 * frames - 2):
        backward = sweep >= frames - 1
        t = 2 * frames - 2 - sweep if backward else sweep + 1
        for k in range(window):
            if backward and mass[k] < 1e-9:
                continue
            j = first[t] + k
            same = j - first[t - 1]
            stay = forward[t - 1, same] if same < window else _IMPOSSIBLE
            step = forward[t - 1, same - 1] + entry[j] if 1 <= same <= window else _IMPOSSIBLE
            jump = forward[t - 1, same - STATES - 1] if can_skip[j] and 0 <= same - STATES - 1 < window else _IMPOSSIBLE
            top = max(stay, step, jump)
            if top < _IMPOSSIBLE / 2:
                continue
            if best_only:
                a = 1.0 if stay == top else 0.0
                b = 1.0 - a if step == top else 0.0
                c = 1.0 - a - b
            else:
                a = 1.0 if stay == top else np.exp(stay - top) if stay > top - 25 else 0.0
                b = 1.0 if step == top else np.exp(step - top) if step > top - 25 else 0.0
                c = 1.0 if jump == top else np.exp(jump - top) if jump > top - 25 else 0.0
            total = a + b + c
            if not backward:
                forward[t, k] = top + (np.log(total) if total > 1 else 0.0) + scores[t, model_states[j]]
                continue
            occupancy[t, model_states[j]] += mass[k]
            lengths[j] += mass[k]
            for share, source in ((a, same), (b, same - 1), (c, same - STATES - 1)):
                if share > 0:
                    earlier[source] += mass[k] * share / total
        if backward:
            mass, earlier = earlier, mass
            earlier[:] = 0.0
    occupancy[0, model_states[0]] += mass[0]
    lengths[0] += mass[0]
    return forward[-1, states - 1 - first[-1]], occupancy, lengths


def _even_path(script: PhoneString, level: Array, likely: Array) -> Array:
    """A state for each frame: the loud part of the `likely` speech is shared evenly; end silences take the rest."""
    states = np.flatnonzero(np.repeat(~script.optional, STATES))
    threshold = 0.65 * np.percentile(level, 5) + 0.35 * np.percentile(level, 95)
    loud = np.flatnonzero(likely & (level >= threshold - 1e-9))
    knots = [(0, 0), (len(level), len(states))]
    if len(states) > 2 * STATES and len(loud):
        if script.silent[0]:
            knots.append((max(loud[0], 1), STATES))
        if script.silent[-1]:
            knots.append((min(loud[-1] + 1, len(level) - 1), len(states) - STATES))
    frames, positions = np.transpose(sorted(knots))
    return states[np.interp(np.arange(len(level)), frames, positions).astype(np.int64)]


def _model_states(script: PhoneString) -> Array:
    """For each state of the utterance, the number of the model's state that it uses."""
    return (script.phones[:, None] * STATES + np.arange(STATES)).ravel()


@dataclass(frozen=True)
class _PhoneAligner:
    cepstra: Callable[[int], Array]
    stride: int
    count: int  # of the model's states
    pause_penalty: float

    def _excerpt(self, script: PhoneString, *, whole: bool = False) -> _SpeechPart:
        """The part of a recording to train on: its likely speech with a margin of silence, or else the `whole`."""
        cepstra = np.array(self.cepstra(script.utterance)[:, :CEPSTRA], np.float64)
        cepstra = np.pad(cepstra, ((0, 0), (0, CEPSTRA - cepstra.shape[1])))
        speech, needed = script.speech, STATES * np.count_nonzero(~script.optional)
        cost, likely = _NOISE_COST * speech.belief, np.zeros(len(cepstra), bool)
        likely[slice(*speech.likely)] = True
        cepstra[:, 0] -= np.percentile(cepstra[likely, 0], 95)  # takes differ in level

        start = max(speech.likely[0] - _MARGIN * self.stride, 0) if script.silent[0] else 0
        end = min(speech.likely[1] + _MARGIN * self.stride, len(cepstra)) if script.silent[-1] else len(cepstra)
        if whole or end - start < needed:
            start, end = 0, len(cepstra)
        # Very fast speech has too few frames at the coarse rate.
        stride = self.stride if (end - start) // self.stride >= needed else 1

        def coarse(values: Array) -> Array:
            return values[start : end - (end - start) % stride].reshape(-1, stride, *values.shape[1:])

        features = coarse(cepstra).mean(axis=1)
        guess = _even_path(script, features[:, 0], coarse(likely).max(axis=1))
        return _SpeechPart(features, stride, coarse(cost).max(axis=1), guess)

    def _search(
        self, script: PhoneString, excerpt: _SpeechPart, scores: Array, sharpness: float, *, best_only: bool
    ) -> tuple[float, Array, Array]:
        """Run `_forward_backward` over the states near the even path or, if no path fits there, over all states.

        `scores` are (frames, count), and `sharpness` multiplies every log probability.
        """
        model_states = _model_states(script)
        entry, can_skip = np.zeros(len(model_states)), np.zeros(len(model_states), bool)
        pauses = np.flatnonzero(script.optional) * STATES
        entry[pauses], can_skip[pauses + STATES] = -self.pause_penalty * sharpness, True

        # Pauses may hold noise too, or a short first word would lose to an end silence that took the pause after it.
        silence = np.unique(model_states[np.repeat(script.silent, STATES)])
        scores = scores * sharpness
        as_noise = scores.max(axis=1) - excerpt.noise_cost * sharpness
        scores[:, silence] = np.maximum(scores[:, silence], as_noise[:, None])

        for window in (min(_WINDOW, len(model_states)), len(model_states)):
            first = np.clip(excerpt.guess - window // 2, 0, len(model_states) - window)
            first[[0, -1]] = 0, len(model_states) - window
            result = _forward_backward(scores, model_states, entry, can_skip, first, window, best_only)
            if result[0] > _IMPOSSIBLE / 2:
                break
        return result

    def even_statistics(self, scripts: Sequence[PhoneString]) -> Array:
        """The first statistics (count, width), with each utterance's frames shared evenly among its states."""
        parts = []
        for script in scripts:
            excerpt = self._excerpt(script)
            parts.append(
                sum_by_group(_STREAM.statistics(excerpt.features), _model_states(script)[excerpt.guess], self.count)
            )
        return np.sum(parts, axis=0)

    def expect(
        self, natural_parameters: Array, sharpness: float, scripts: Sequence[PhoneString]
    ) -> tuple[Array, float]:
        """Statistics (count, width) and the log-likelihood, with every log probability multiplied by `sharpness`.

        That is the inverse of the temperature. Well under 1, many paths count alike, so that a poor early model
        cannot settle on its own mistakes.
        """
        parts, log_likelihood = [], 0.0
        for script in scripts:
            excerpt = self._excerpt(script)
            statistics = _STREAM.statistics(excerpt.features)
            scores = statistics @ natural_parameters.T
            total, occupancy, _ = self._search(script, excerpt, scores, sharpness, best_only=False)
            parts.append(occupancy.T @ statistics)
            log_likelihood += total
        return np.sum(parts, axis=0), log_likelihood

    def decode(self, natural_parameters: Array, scripts: Sequence[PhoneString]) -> list[Array]:
        """The frames of each unit of each script, on its best path through the whole recording."""
        decoded = []
        for script in scripts:
            excerpt = self._excerpt(script, whole=True)
            scores = _STREAM.statistics(excerpt.features) @ natural_parameters.T
            lengths = self._search(script, excerpt, scores, 1.0, best_only=True)[2]
            decoded.append(lengths.reshape(-1, STATES).sum(axis=1) * excerpt.stride)
        return decoded


def _guide_means(examples: Iterable[tuple[Array, Array]], stride: int, count: int) -> Array:
    """Each state's mean (count, dimensions), and NaN for one that the examples lack."""
    totals = np.zeros((count, _STREAM.width))
    for cepstra, states in examples:
        cepstra = np.pad(cepstra[:, :CEPSTRA], ((0, 0), (0, max(CEPSTRA - cepstra.shape[1], 0))))
        cepstra[:, 0] -= np.percentile(cepstra[:, 0], 95)
        cepstra, states = cepstra[stride // 2 :: stride], states[stride // 2 :: stride]
        totals += sum_by_group(_STREAM.statistics(cepstra)[states >= 0], states[states >= 0], count)
    occupancy, _, sums, _ = _STREAM.split(totals)
    return sums / np.where(occupancy > 0, occupancy, np.nan)


def _guided(statistics: Array, means: Array, *, is_guess: bool) -> Array:
    """Add made-up frames around the guide's `means` to the statistics, shifted to this speaker's average.

    They have the variance that states have on average. Statistics that are only a guess give no more than those two.
    """
    known = ~np.isnan(means[:, 0])
    occupancy, _, sums, squares = _STREAM.split(statistics[known])
    if not occupancy.sum():
        return statistics
    means = means[known] + (sums - occupancy * means[known]).sum(axis=0) / occupancy.sum()
    variance = (squares - 2 * sums * means + occupancy * means**2).sum(axis=0) / occupancy.sum()
    result = statistics.copy()
    if is_guess:
        result[known] = 0
    result[known] += _GUIDE_FRAMES * np.hstack([np.ones_like(occupancy), means, means**2 + variance])
    return result


def _estimate(parts: Sequence[Array], guide: Array | None, *, is_guess: bool = False) -> Array:
    """The states' natural parameters, from the statistics of each chunk."""
    statistics = np.sum(parts, axis=0)
    if guide is not None:
        statistics = _guided(statistics, guide, is_guess=is_guess)
    estimator = Estimator.from_totals(_STREAM, statistics.sum(axis=0), 0.05)
    return estimator.estimate(statistics).natural_parameters(_STREAM)


def flat_start(
    cepstra: Callable[[int], Array],
    training: Sequence[PhoneString],
    wanted: Sequence[PhoneString],
    map_function: MapFunction,
    *,
    stride: int,
    passes: int,
    pause_penalty: float,
    examples: Sequence[tuple[Array, Array]] = (),
) -> list[Array]:
    """Train on `training`, then give the frames of each unit of each `wanted` script: 0 for a pause left out.

    `cepstra` returns an utterance's mel-cepstra, and `stride` of their frames make one coarse frame.
    Each of `examples` holds another voice's mel-cepstra, and each frame's state in the model, or -1 to ignore it.
    """
    count = STATES * (max(int(script.phones.max()) for script in (*training, *wanted)) + 1)
    aligner = _PhoneAligner(cepstra, stride, count, pause_penalty)
    few = sample(training, _ANNEALING_UTTERANCES)  # enough for all but the last two passes
    guide = _guide_means(examples, stride, count) if examples else None
    even = list(map_function(aligner.even_statistics, chunks(few, _CHUNK)))
    natural_parameters = _estimate(even, guide, is_guess=True)
    for number, sharpness in enumerate(np.minimum(np.geomspace(0.03, 1.5, passes), 1.0).tolist(), 1):
        scripts = chunks(training if number >= passes - 1 else few, _CHUNK)
        parts, totals = zip(*map_function(partial(aligner.expect, natural_parameters, sharpness), scripts), strict=True)
        natural_parameters = _estimate(parts, guide)
        score = sum(totals) / sharpness / sum(part[:, 0].sum() for part in parts)
        log.info("flat start pass %d at temperature %.1f: %.3f a frame", number, 1 / sharpness, score)
    decoded = map_function(partial(aligner.decode, natural_parameters), chunks(wanted, _CHUNK))
    return [lengths for chunk in decoded for lengths in chunk]
