"""Training the acoustic network, an epoch at a time.

Each batch is cut into shards of a fixed size. Threads take the shards' gradients, which are then added in one order,
so the result does not depend on the number of threads. Every random choice is seeded by its place in the schedule, so
neither does it depend on where training was interrupted.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from hts_py.errors import InputError
from hts_py.hmm.windows import apply_windows
from hts_py.network import architecture
from hts_py.network.gradients import constants, differentiate
from hts_py.network.objective import Example, Objective
from hts_py.network.optimiser import Adam, learning_rate
from hts_py.network.outputs import StreamOutputs, spans
from hts_py.network.speakers import for_speaker
from hts_py.sequences import chunks, grouped, sample
from hts_py.types import Array

SHARD = 2  # sentences
_WARM_UP = 0.1  # the share of a phase's steps in which the learning rate rises
_VARIANCE_SAMPLE = 48  # sentences

T = TypeVar("T")
ThreadMap = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


@dataclass(frozen=True)
class Phase:
    """A run of epochs under one objective, through which the learning rate rises and falls once."""

    objective: Objective
    epochs: int
    rate: float
    # Factors on the rate, by the name of an array of weights. One may have a factor for each row. 0 holds it still.
    rate_factors: Mapping[str, Array | float] = field(default_factory=dict)


@dataclass
class Progress:
    """All that changes in training, and so all that a checkpoint must hold."""

    optimiser: Adam
    streams: tuple[StreamOutputs, ...]
    steps: int = 0
    # After each epoch, by the name of the loss: its value on training sentences, and on any held-out ones.
    history: list[dict[str, list[float]]] = field(default_factory=list)


def _shards(examples: Sequence[Example]) -> list[Sequence[Example]]:
    """Each holds sentences of one speaker."""
    by_speaker = grouped(examples, lambda example: str(example.speaker))
    return [shard for spoken in by_speaker.values() for shard in chunks(spoken, SHARD)]


def _dealt(items: Sequence[T], size: Callable[[T], int], hands: int) -> list[list[T]]:
    """The items in so many groups, dealt to and fro from the largest down, so that the groups come out about equal."""
    groups: list[list[T]] = [[] for _ in range(hands)]
    for number, item in enumerate(sorted(items, key=size, reverse=True)):
        turn, place = divmod(number, hands)
        groups[-1 - place if turn % 2 else place].append(item)
    return groups


def _balanced(shards: Iterable[Sequence[Example]]) -> list[Sequence[Example]]:
    """The same sentences, with each speaker's shards about equally long. A step waits for its longest."""
    by_speaker = grouped((example for shard in shards for example in shard), lambda example: str(example.speaker))
    return [
        shard
        for spoken in by_speaker.values()
        for shard in _dealt(spoken, lambda example: int(example.durations.sum()), -(-len(spoken) // SHARD))
    ]


@dataclass(frozen=True)
class NetworkTrainer:
    training: Sequence[Example]
    held_out: Sequence[Example]
    phases: Sequence[Phase]
    batch: int  # sentences
    decay: float
    seed: int
    threads: ThreadMap = map

    @property
    def epochs(self) -> list[tuple[Phase, int]]:
        """Each epoch's phase, and its number within that."""
        return [(phase, number) for phase in self.phases for number in range(phase.epochs)]

    def _batches(self, epoch: int) -> list[list[Sequence[Example]]]:
        """The shards of each step."""
        random = np.random.default_rng([self.seed, 0, epoch])
        shards = _shards([self.training[index] for index in random.permutation(len(self.training))])
        steps = -(-len(shards) // -(-self.batch // SHARD))
        batches = np.array_split(random.permutation(len(shards)), steps)
        return [_balanced(shards[index] for index in batch) for batch in batches]

    def _step(self, progress: Progress, phase: Phase, shards: Sequence[Sequence[Example]], rate: float) -> None:
        optimiser, objective = progress.optimiser, phase.objective
        progress.steps += 1

        def of_shard(job: tuple[int, Sequence[Example]]) -> tuple[float, dict[str, Array]]:
            random = np.random.default_rng([self.seed, 1, progress.steps, job[0]])
            with np.errstate(all="ignore"):
                return differentiate(partial(objective.loss, examples=job[1], random=random), optimiser.weights)

        losses, gradients = zip(*self.threads(of_shard, enumerate(shards)), strict=True)
        _require_finite(losses, progress.steps)

        def update(name: str) -> None:
            total = gradients[0][name]
            with np.errstate(all="ignore"):
                for other in gradients[1:]:
                    total += other[name]
                factor = phase.rate_factors.get(name, 1.0)
                optimiser.update(name, total, step=progress.steps, rate=rate * factor, decay=self.decay)

        moving = [name for name in optimiser.weights if np.any(phase.rate_factors.get(name, 1))]
        groups = _dealt(moving, lambda name: optimiser.weights[name].size, len(shards))
        list(self.threads(lambda names: [*map(update, names)], groups))

    def _losses(self, progress: Progress, examples: Sequence[Example]) -> dict[str, float]:
        """By one objective in every epoch, so that they make a curve."""
        objective, weights = self.phases[0].objective, constants(progress.optimiser.weights)

        def of_shard(shard: Sequence[Example]) -> dict[str, float]:
            with np.errstate(all="ignore"):
                return {name: float(term.array) for name, term in objective.terms(weights, shard).items()}

        shards = list(self.threads(of_shard, _shards(examples)))
        losses = {name: sum(terms[name] for terms in shards) / len(examples) for name in shards[0]}
        _require_finite(list(losses.values()), progress.steps)
        return losses

    def _with_variances(self, progress: Progress) -> tuple[StreamOutputs, ...]:
        """The streams, with the variance of each feature around its prediction."""

        def errors(example: Example) -> list[Array]:
            weights = for_speaker(constants(progress.optimiser.weights), example.speaker)
            vectors = architecture.phone_vectors(weights, example.inputs, np.zeros(len(example.inputs)))
            predicted = architecture.utterance_outputs(weights, vectors, example.durations)
            return [
                outputs.means(predicted[:, span])
                - apply_windows(example.features[outputs.stream.name], outputs.stream.windows)
                for outputs, span in spans(progress.streams)
            ]

        by_stream = zip(*self.threads(errors, sample(self.training, _VARIANCE_SAMPLE)), strict=True)
        return tuple(
            outputs.with_errors(np.vstack(found)) for outputs, found in zip(progress.streams, by_stream, strict=True)
        )

    def run_epoch(self, progress: Progress, on_step: Callable[[int, int], None] = lambda done, total: None) -> None:
        """Run the next one. `on_step` is told how many of all the steps are done."""
        epoch = len(progress.history)
        phase, number = self.epochs[epoch]
        batches, phase = (
            self._batches(epoch),
            replace(phase, objective=replace(phase.objective, streams=progress.streams)),
        )
        for step, batch in enumerate(batches, number * len(batches) + 1):
            rate = learning_rate(phase.rate, step, phase.epochs * len(batches), _WARM_UP)
            self._step(progress, phase, batch, rate)
            on_step(progress.steps, len(self.epochs) * len(batches))
        parts = [sample(self.training, len(self.held_out)), self.held_out] if self.held_out else [self.training[:1]]
        losses = [self._losses(progress, part) for part in parts]
        progress.history.append({name: [found[name] for found in losses] for name in losses[0]})
        if number == phase.epochs - 1:
            progress.streams = self._with_variances(progress)


def _require_finite(losses: Sequence[float], step: int) -> None:
    if not np.isfinite(losses).all():
        raise InputError(f"the network's loss stopped being finite at step {step}. Lower network.learning_rate.")
