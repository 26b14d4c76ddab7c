"""What the semi_tied, mixtures and mge stages share: training one stream at a time, with the states fixed."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace

from hts_py.hmm.extensions.frames import StreamFrames
from hts_py.hmm.trees import TiedStream
from hts_py.stages.context import Context
from hts_py.stages.records.features import FeatureStore
from hts_py.stages.records.models import load_model, save_model
from hts_py.stages.records.monophones import Monophones
from hts_py.stages.records.segmentation import Segmentation, all_contexts, as_alignment
from hts_py.types import Array

log = logging.getLogger(__name__)

# From a stream, its frames and its variance floor, to the trained stream and the history of its objective.
Training = Callable[[TiedStream, StreamFrames, Array], tuple[TiedStream, list[float]]]


def train_streams(context: Context, names: Sequence[str], train: Training, objective: str) -> None:
    """Train these streams with the states fixed, and save the model. `train` works behind any semi-tied transform."""
    model, store = load_model(context.inputs["model"]), FeatureStore(context.inputs["features"])
    training = Segmentation.load(context.inputs["segmentation"]).training
    estimators = Monophones.load(context.inputs["monophones"]).estimators
    answers = model.answer(all_contexts(training), context.map).to_questions
    streams, curves = dict(model.streams), context.facts.setdefault("curves", [])
    for name in dict.fromkeys(names):
        tied = streams[name]
        if not (frames := StreamFrames.of(tied, answers, as_alignment(training, store))):
            log.warning("%s: has no voiced frames to train on", name)
            continue
        frames = replace(frames, static=tied.transform_features(frames.static))
        trained, history = train(tied.transformed(), frames, tied.transform_floor(estimators[name].floor))
        streams[name] = tied.with_transformed(trained)
        log.info("%s: %s from %.4f to %.4f", name, objective.lower(), history[0], history[-1])
        curves.append({"stream": name, "objective": objective, "values": history})
    save_model(context.folder, replace(model, streams=streams))
