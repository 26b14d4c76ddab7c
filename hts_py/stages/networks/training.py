"""Running a network's training inside a stage: its threads, checkpoints, log and curves."""

import logging
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, replace

import numpy as np

from hts_py.config.schema import NetworkSettings
from hts_py.errors import InputError
from hts_py.network.architecture import initial_network
from hts_py.network.objective import Example, Hiding, Objective
from hts_py.network.outputs import StreamOutputs, output_count
from hts_py.network.training import SHARD, NetworkTrainer, Phase, Progress
from hts_py.plain import from_plain
from hts_py.stages.context import Context
from hts_py.stages.records.files import load_result, save_result
from hts_py.types import Array

log = logging.getLogger(__name__)

_HELD_OUT_SHARE, _MOST_HELD_OUT = 0.02, 32
_CHECKPOINT_SECONDS = 20
_TRAJECTORY_RATE = 0.12  # times the learning rate of the first phase


def first_weights(settings: NetworkSettings, example: Example, streams: Sequence[StreamOutputs]) -> dict[str, Array]:
    return initial_network(
        np.random.default_rng(settings.seed),
        inputs=example.inputs.shape[1],
        states=example.durations.shape[1],
        outputs=output_count(streams),
        units=settings.units,
        phone_layers=settings.phone_layers,
        frame_layers=settings.frame_layers,
    )


def usual_size(examples: Sequence[Example]) -> tuple[float, float]:
    """The frames and the phones of the average sentence."""
    frames, phones = np.mean([(example.durations.sum(), len(example.durations)) for example in examples], axis=0)
    return float(frames), float(phones)


def trainer_from_scratch(
    settings: NetworkSettings,
    examples: Sequence[Example],
    streams: Sequence[StreamOutputs],
    is_count: Array,
    hiding: Hiding | None = None,
) -> NetworkTrainer:
    """It holds some sentences out. `is_count` says which inputs get noise."""
    count = min(max(round(_HELD_OUT_SHARE * len(examples)), 1), _MOST_HELD_OUT)
    held_out = {(2 * number + 1) * len(examples) // (2 * count) for number in range(count)}
    training = [example for number, example in enumerate(examples) if number not in held_out]
    if not training:
        raise InputError("the network needs two or more training sentences. Set network.enabled=false.")
    noise = settings.count_noise * is_count
    on_frames = Objective(streams, *usual_size(training), settings.dropout, settings.frame_share, noise, hiding=hiding)
    on_trajectory = replace(on_frames, on_trajectory=True, variance_weight=settings.variance_weight)
    phases = [
        Phase(on_frames, settings.epochs, settings.learning_rate),
        Phase(on_trajectory, settings.trajectory_epochs, _TRAJECTORY_RATE * settings.learning_rate),
    ]
    held = [examples[number] for number in sorted(held_out)]
    return NetworkTrainer(training, held, phases, settings.batch, settings.weight_decay, settings.seed)


def train(context: Context, trainer: NetworkTrainer, progress: Progress) -> Progress:
    """Go on from the stage's checkpoint if it has one, and otherwise from `progress`."""
    size = sum(array.size for array in progress.optimiser.weights.values())
    log.info("%d weights; %d sentences train, and %d are held out", size, len(trainer.training), len(trainer.held_out))
    with suppress(InputError):  # no checkpoint, or a damaged one
        progress = from_plain(Progress, load_result(context.checkpoints, "checkpoint"))
        log.info("resuming after epoch %d", len(progress.history))
    saved_at = -np.inf
    with ThreadPoolExecutor(min(context.map.local_jobs, -(-trainer.batch // SHARD))) as pool:
        trainer = replace(trainer, threads=map if context.map.local_jobs == 1 else pool.map)
        while len(progress.history) < len(trainer.epochs):
            trainer.run_epoch(progress, context.map.progress)
            if time.monotonic() - saved_at > _CHECKPOINT_SECONDS:
                save_result(context.checkpoints, "checkpoint", asdict(progress))
                saved_at = time.monotonic()
            trained, *held = np.sum(list(progress.history[-1].values()), axis=0)
            of_held = f", and {held[0]:.4f} on held-out ones" if held else ""
            message = "epoch %d of %d: loss %.4f on training sentences%s"
            log.info(message, len(progress.history), len(trainer.epochs), trained, of_held)
    if progress.history:
        context.facts["losses"] = {name: [epoch[name] for epoch in progress.history] for name in progress.history[0]}
    return progress


def halved(weights: dict[str, Array]) -> dict[str, Array]:
    """In half precision, as files hold them."""
    return {name: array.astype(np.float16) for name, array in weights.items()}
