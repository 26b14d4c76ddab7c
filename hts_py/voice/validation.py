"""Checks on a voice read from a file, so that a damaged one fails at once and not in a kernel."""

import numpy as np

from hts_py.errors import require
from hts_py.excitation.bap import BAP, band_filters
from hts_py.hmm.generation.global_variance import METHODS
from hts_py.hmm.trees import TiedStream
from hts_py.types import DURATION, LOG_F0, SPECTRUM
from hts_py.voice.trained import TrainedVoice


def _check_stream(tied: TiedStream, trees: int, questions: int) -> None:
    stream, forest, gaussians = tied.stream, tied.forest, tied.gaussians
    name, leaves = stream.name, len(gaussians)
    require(stream.size > 0 and 0 < len(stream.windows) <= 5, f"{name} has no dimensions, or a bad number of windows")
    require(
        all(len(w) % 2 and len(w) < 20 and np.isfinite(w).all() for w in stream.windows), f"{name} has a bad window"
    )
    require(len(stream.windows[0]) == 1 and 1e-3 < abs(stream.windows[0][0]) < 1e3, f"{name} has no static window")
    shapes = [array.shape for array in vars(gaussians).values()]
    require(shapes == [(leaves, stream.dimensions)] * 2 + [(leaves, stream.spaces)], f"{name} has misshapen Gaussians")
    require(all((np.abs(a) < 1e12).all() for a in vars(gaussians).values()), f"{name} has numbers out of range")
    require((gaussians.variance >= 0).all(), f"{name} has a negative variance")
    require(forest.roots.shape == forest.leaf_counts.shape == (trees,), f"{name} has the wrong number of trees")
    require(forest.nodes.shape[1:] == (3,) and forest.leaf_counts.sum() == leaves, f"{name} has misshapen trees")
    require(all(array.dtype.kind == "i" for array in vars(forest).values()), f"{name} has misshapen trees")
    asked, children = forest.nodes[:, 0], forest.nodes[:, 1:]
    references = np.concatenate([forest.roots, children.ravel()])
    require(((asked >= 0) & (asked < questions)).all(), f"{name} asks a question that is not defined")
    require(((references >= -leaves) & (references < len(asked))).all(), f"{name} refers to a missing node or leaf")
    require(((children < 0) | (children > np.arange(len(asked))[:, None])).all(), f"{name} has a tree with a loop")


def _check_transform_and_mixtures(tied: TiedStream) -> None:
    stream, name = tied.stream, tied.stream.name
    if (transform := tied.transform) is not None:
        require(transform.shape == (stream.size,) * 2 and transform.dtype == "f8", f"{name} has a misshapen transform")
        require((np.abs(transform) < 1e6).all(), f"{name} has a transform with numbers out of range")
        require(np.linalg.svd(transform, compute_uv=False).min() > 1e-6, f"{name} has a transform with no inverse")
    if mixtures := tied.mixtures:
        weight, arrays = mixtures.weight, vars(mixtures).values()
        shape = (len(tied.gaussians), weight.shape[-1], len(stream.windows), stream.size)
        fitting = [a.shape for a in arrays] == [shape[:2], shape, shape] and all(a.dtype.kind == "f" for a in arrays)
        require(fitting, f"{name} has misshapen mixtures")
        in_range = all((np.abs(a) < 1e12).all() for a in arrays) and (mixtures.variance > 1e-19).all()
        require(in_range, f"{name} has mixtures with numbers out of range")
        require((weight >= 0).all() and np.allclose(weight.sum(axis=1), 1), f"{name} has bad mixture weights")


def check_voice(voice: TrainedVoice) -> TrainedVoice:
    """Raises ValueError with the first fault found."""
    model, grid = voice.model, voice.grid
    require(4000 <= grid.sample_rate <= 192000 and 1 < grid.shift <= grid.sample_rate // 10, "its rate or shift is odd")
    require(abs(grid.alpha) < 0.95, "its alpha is out of range")
    require(SPECTRUM in model.streams and LOG_F0 in model.streams, "it lacks a spectrum or a log F0 stream")
    require(not model.streams[SPECTRUM].stream.multi_space, "its spectrum is a multi-space stream")
    require(
        model.streams[SPECTRUM].stream.size > 1 and model.streams[LOG_F0].stream.size == 1, "a stream's size is odd"
    )
    require(set(voice.vocoder.source.streams) <= set(model.streams), "it lacks a stream that its source needs")
    if tied := model.streams.get(BAP):
        filters = np.asarray(band_filters(voice.vocoder.learned, grid.sample_rate), float)
        fitting = filters.ndim == 2 and len(filters) == tied.stream.size and np.isfinite(filters).all()
        require(fitting, "its band-pass filters do not fit its bands")
    _check_stream(model.duration, 1, len(model.questions))
    require((model.duration.gaussians.variance > 1e-10).all(), "a duration has no variance")
    for tied in model.streams.values():
        _check_stream(tied, model.states, len(model.questions))
        _check_transform_and_mixtures(tied)
    for tied in (model.duration, *model.global_variance.values()):
        require(
            tied.transform is None and not tied.mixtures, "its durations or global variance are not plain Gaussians"
        )
    for name, shares in model.shares.items():
        own = model.duration if name == DURATION else model.streams[name]
        weights = [share.weight for share in shares]
        require(min(weights) > 0 and sum(weights) < 1 and not model.contrast, f"{name} is mixed with bad weights")
        for tied in (own, *(share.tied for share in shares)):
            _check_stream(tied, len(own.forest.roots), len(model.questions))
            shapes = [(part.stream.dimensions, part.stream.spaces) for part in (tied, own)]
            require(
                shapes[0] == shapes[1] and tied.transform is None and not tied.mixtures, f"{name} mixes unlike streams"
            )
    for name, tied in model.global_variance.items():
        _check_stream(tied, 1, len(model.questions))
        require(tied.stream.size == model.streams[name].stream.size, f"the global variance of {name} is misshapen")
        require((tied.gaussians.mean >= 0).all(), f"the global variance of {name} is negative")
    require(voice.settings.global_variance_method in METHODS, "its method of global variance is unknown")
    if contrast := model.contrast:
        shape = (model.streams[SPECTRUM].stream.size,)
        require(contrast.centre.shape == contrast.gain.shape == shape, "its contrast is misshapen")
        in_range = (np.abs([contrast.centre, contrast.gain]) < 1e3).all() and 1e-3 <= contrast.dynamic_weight <= 1e3
        require(in_range, "its contrast has numbers out of range")
        spectrum = model.streams[SPECTRUM]
        divides = spectrum.transform is not None or spectrum.mixtures
        require(not divides or (contrast.gain > 1e-6).all(), "its contrast has a gain that is not positive")
    return voice
