"""What the trajectory and waveform stages share: the training loop, with its state saved after each iteration."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from hts_py.config.schema import Refinement
from hts_py.errors import InputError
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.trees import TiedStream
from hts_py.plain import from_plain
from hts_py.stages.context import Context
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.files import load_result, save_result
from hts_py.stages.records.models import load_model, save_model
from hts_py.stages.records.monophones import Monophones
from hts_py.stages.records.segmentation import Segmentation, all_contexts, as_alignment
from hts_py.stages.records.spectra import SpectraReader
from hts_py.trajectory.optimiser import Prior
from hts_py.trajectory.training import TrajectoryTrainer
from hts_py.trajectory.utterances import Schedule
from hts_py.types import SPECTRUM, Features

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Transformed(Sequence[Features]):
    """The features, with the spectrum behind its stream's semi-tied transform, if there is one."""

    store: FeatureStore
    spectrum: TiedStream

    def __len__(self) -> int:
        return len(self.store)

    def __getitem__(self, index: Any) -> Any:
        features = self.store[index]
        return features | {SPECTRUM: self.spectrum.transform_features(features[SPECTRUM])}


def refine(context: Context, settings: Refinement, steps: str, spectra: SpectraReader | None = None) -> None:
    """Start from the clustered HMMs and run `steps` in each iteration."""
    store, origin = FeatureStore(context.inputs["features"]), load_model(context.inputs["model"])
    training = Segmentation.load(context.inputs["segmentation"]).training
    prior = Prior(settings.mean_prior, settings.precision_prior)
    schedule = Schedule(
        settings.streams, settings.delay, settings.band, settings.beam, settings.steps, prior, settings.update
    )
    estimators = Monophones.load(context.inputs["monophones"]).estimators
    answers = origin.answer(all_contexts(training), context.map).to_questions
    # Semi-tied covariances are diagonal behind their transform, so the training happens there.
    spectrum = origin.streams[SPECTRUM]
    origin = replace(origin, streams=origin.streams | {SPECTRUM: spectrum.transformed()})
    estimators[SPECTRUM] = replace(estimators[SPECTRUM], floor=spectrum.transform_floor(estimators[SPECTRUM].floor))
    alignment = as_alignment(training, _Transformed(store, spectrum))
    spectra = spectra and replace(spectra, transform=spectrum.transform)
    trainer = TrajectoryTrainer(origin, estimators, answers, alignment, schedule, context.map, spectra)
    history: list[tuple[str, float]] = []
    with suppress(InputError):  # no checkpoint, or a damaged one: start afresh
        saved = load_result(context.checkpoints, "checkpoint")
        trainer.model, history = from_plain(AcousticModel, saved["model"]), saved["history"]
        trainer.boundaries = np.split(saved["boundaries"], np.cumsum([len(b) for b in trainer.boundaries])[:-1])
        log.info("resuming after iteration %d", len(history))
    if settings.fixed_states and not history:
        trainer.iterate("B")
    for number in range(len(history) + 1, settings.iterations + 1):
        log.info("iteration %d of %d", number, settings.iterations)
        history.append(
            (f"iteration {number}", trainer.iterate(steps.replace("B", "") if settings.fixed_states else steps))
        )
        state = {
            "model": asdict(trainer.model),
            "boundaries": np.concatenate(trainer.boundaries),
            "history": history,
        }
        save_result(context.checkpoints, "checkpoint", state)
    trained = {SPECTRUM: spectrum.with_transformed(trainer.model.streams[SPECTRUM])}
    save_model(context.folder, replace(trainer.model, streams=trainer.model.streams | trained))
    context.facts["likelihoods"] = history
