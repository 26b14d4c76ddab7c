"""Checks on a voice read from a file, so that a damaged one fails at once and not in a kernel."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from hts_py.dsp.band_noise import BAND_CENTRES_HZ
from hts_py.dsp.framing import Grid
from hts_py.errors import require
from hts_py.excitation.bap import BAP, band_filters
from hts_py.excitation.base import Learned
from hts_py.excitation.natural_source import NOISE
from hts_py.hmm.generation.global_variance import METHODS
from hts_py.hmm.model import AcousticModel
from hts_py.hmm.trees import Forest, TiedStream
from hts_py.mapping.repository import LsfMapping
from hts_py.types import DURATION, LOG_F0, SPECTRUM
from hts_py.voice.network_checks import check_networks
from hts_py.voice.trained import TrainedVoice

# Speaking takes memory in proportion to these. Each is well above what any configuration can train.
MOST_WINDOWS = 5
_MOST_STATES, _MOST_STREAMS, _MOST_SHARES, _MOST_COMPONENTS = 64, 32, 256, 64
_HIGHEST_ORDER, _LARGEST_STREAM, _MOST_TAPS = 255, 2049, 8193
_MOST_FRAMES_A_SECOND = 2000
_MOST_VALUES_A_PHONE = 4_000_000  # over a minute of the shipped voice's frames
_MOST_PATTERN_CHARACTERS = 500_000
_DEEPEST_NESTING = 50


def _check_forest(forest: Forest, name: str, trees: int, leaves: int, questions: int) -> None:
    require(forest.roots.shape == forest.leaf_counts.shape == (trees,), f"{name} has the wrong number of trees")
    require(forest.nodes.shape[1:] == (3,) and forest.leaf_counts.sum() == leaves, f"{name} has misshapen trees")
    require(all(array.dtype.kind == "i" for array in vars(forest).values()), f"{name} has misshapen trees")
    asked, children = forest.nodes[:, 0], forest.nodes[:, 1:]
    references = np.concatenate([forest.roots, children.ravel()])
    require(((asked >= 0) & (asked < questions)).all(), f"{name} asks a question that is not defined")
    require(((references >= -leaves) & (references < len(asked))).all(), f"{name} refers to a missing node or leaf")
    require(((children < 0) | (children > np.arange(len(asked))[:, None])).all(), f"{name} has a tree with a loop")


def _check_stream(tied: TiedStream, trees: int, questions: int) -> None:
    stream, gaussians = tied.stream, tied.gaussians
    name, leaves = stream.name, len(gaussians)
    require(
        stream.size > 0 and 0 < len(stream.windows) <= MOST_WINDOWS,
        f"{name} has no dimensions, or a bad number of windows",
    )
    require(
        all(len(w) % 2 and len(w) < 20 and np.isfinite(w).all() for w in stream.windows), f"{name} has a bad window"
    )
    require(len(stream.windows[0]) == 1 and 1e-3 < abs(stream.windows[0][0]) < 1e3, f"{name} has no static window")
    shapes = [array.shape for array in vars(gaussians).values()]
    require(shapes == [(leaves, stream.dimensions)] * 2 + [(leaves, stream.spaces)], f"{name} has misshapen Gaussians")
    require(all((np.abs(a) < 1e12).all() for a in vars(gaussians).values()), f"{name} has numbers out of range")
    require((gaussians.variance >= 0).all(), f"{name} has a negative variance")
    _check_forest(tied.forest, name, trees, leaves, questions)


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


def check_grid(grid: Grid) -> None:
    rate = grid.sample_rate
    require(
        4000 <= rate <= 192000 and rate / _MOST_FRAMES_A_SECOND <= grid.shift <= rate / 10, "its rate or shift is odd"
    )
    require(abs(grid.alpha) < 0.95, "its alpha is out of range")


def _check_patterns(groups: Sequence[Sequence[str]]) -> None:
    characters = sum(len(pattern.encode()) + 1 for pattern in set(chain.from_iterable(groups)))
    require(max(characters, len(groups)) <= _MOST_PATTERN_CHARACTERS, "its questions are too many or too long")


def _check_nesting(value: object, depth: int = 0) -> None:
    require(depth <= _DEEPEST_NESTING, "its values are nested too deeply")
    if isinstance(value, (dict, list)):
        for inner in value.values() if isinstance(value, dict) else value:
            _check_nesting(inner, depth + 1)


def _check_model_size(model: AcousticModel) -> None:
    """Refuse a model that would need too much memory to speak. Zeros pack so well that a file's size cannot tell."""
    require(model.states <= _MOST_STATES and len(model.streams) <= _MOST_STREAMS, "it has too many states or streams")
    values_a_frame = 0
    for name, tied in model.streams.items():
        largest = _HIGHEST_ORDER + 1 if name == SPECTRUM or tied.transform is not None else _LARGEST_STREAM
        require(tied.stream.size <= largest, f"{name} has more than {largest} dimensions")
        components = tied.mixtures.weight.shape[-1] if tied.mixtures else 1
        require(components <= _MOST_COMPONENTS, f"{name} has too many mixture components")
        values_a_frame += tied.stream.dimensions
    durations = [model.duration, *(share.tied for share in model.shares.get(DURATION, ()))]
    longest = max(np.maximum(tied.gaussians.mean, 1).sum(axis=1).max() for tied in durations)
    require(longest * values_a_frame <= _MOST_VALUES_A_PHONE, f"one of its phones lasts {longest:.0f} frames")
    _check_patterns([*(question.patterns for question in model.questions), model.silence_patterns])


def _check_settings(voice: TrainedVoice) -> None:
    analysis, settings = voice.vocoder.analysis, voice.settings
    require(0 < analysis.order <= _HIGHEST_ORDER, "its order is out of range")
    require(0 < analysis.window <= voice.grid.sample_rate / 2, "its window is out of range")
    low, high = analysis.f0_range
    require(10 <= low <= high <= 10_000 and 0 <= analysis.lsf_gap < 1, "its F0 range or LSF gap is out of range")
    require(0 <= settings.postfilter <= 10 and settings.seed >= 0, "its post-filter or seed is out of range")
    require(settings.global_variance_method in METHODS, "its method of global variance is unknown")
    _check_nesting([voice.about, voice.vocoder.learned])


def _check_closed_loop(learned: Learned, states: int) -> None:
    voiced, inverse, table = learned["voiced"], learned["inverse"], learned["table"]
    require(voiced.ndim == inverse.ndim == 2 and len(voiced) == len(inverse), "its excitation filters are misshapen")
    require(all(1 < filters.shape[1] <= _MOST_TAPS for filters in (voiced, inverse)), "its filters are too long")
    require(table.ndim == 1 and ((table >= 0) & (table < len(voiced))).all(), "it refers to a missing filter")
    require(learned.get("low_band_pulse", voiced[0]).shape == voiced[0].shape, "its low-band pulse is misshapen")
    if "forest" in learned:
        _check_patterns(learned["questions"])
        _check_forest(Forest(**learned["forest"]), "its source", states, len(table) // 2 - 1, len(learned["questions"]))


def _check_mapping(mapping: LsfMapping) -> None:
    require(0 < mapping.order <= _HIGHEST_ORDER, "its mapping's order is out of range")
    require(0 < mapping.smoothing < 100 and len(mapping.weights) < 100, "its mapping looks at too many frames")
    require(all(len(r.centroids) <= 65536 for r in mapping.repositories.values()), "its mapping has too many cells")


def check_voice(voice: TrainedVoice) -> TrainedVoice:
    """Raises ValueError with the first fault found."""
    model, grid = voice.model, voice.grid
    check_grid(grid)
    _check_settings(voice)
    require(SPECTRUM in model.streams and LOG_F0 in model.streams, "it lacks a spectrum or a log F0 stream")
    require(not model.streams[SPECTRUM].stream.multi_space, "its spectrum is a multi-space stream")
    require(
        model.streams[SPECTRUM].stream.size > 1 and model.streams[LOG_F0].stream.size == 1, "a stream's size is odd"
    )
    require(set(voice.vocoder.source.streams) <= set(model.streams), "it lacks a stream that its source needs")
    if voice.vocoder.source.name == "natural_source":
        require(model.streams[NOISE].stream.size == len(BAND_CENTRES_HZ), "its noise has the wrong number of bands")
    if tied := model.streams.get(BAP):
        filters = np.asarray(band_filters(voice.vocoder.learned, grid.sample_rate), float)
        fitting = filters.ndim == 2 and len(filters) == tied.stream.size and np.isfinite(filters).all()
        require(fitting and filters.shape[1] <= _MOST_TAPS, "its band-pass filters do not fit its bands")
    _check_stream(model.duration, 1, len(model.questions))
    _check_model_size(model)
    check_networks(voice.networks, model)
    check_networks(voice.foreign_networks, model)
    for network in (*voice.networks, *voice.foreign_networks):
        asked = (*network.questions, *(network.rise.questions if network.rise else ()))
        _check_patterns([question.patterns for question in asked])
    if voice.vocoder.source.name == "closed_loop" and voice.vocoder.learned:
        _check_closed_loop(voice.vocoder.learned, model.states)
    if voice.vocoder.hybrid:
        voice.vocoder.hybrid.check(grid)
    if voice.mapping:
        _check_mapping(voice.mapping)
    require((model.duration.gaussians.variance > 1e-10).all(), "a duration has no variance")
    for tied in model.streams.values():
        _check_stream(tied, model.states, len(model.questions))
        _check_transform_and_mixtures(tied)
    for tied in (model.duration, *model.global_variance.values()):
        require(
            tied.transform is None and not tied.mixtures, "its durations or global variance are not plain Gaussians"
        )
    for name, shares in model.shares.items():
        main = model.duration if name == DURATION else model.streams[name]
        require(len(shares) <= _MOST_SHARES, f"{name} mixes too many voices")
        weights = [share.weight for share in shares]
        require(min(weights) > 0 and sum(weights) < 1 and not model.contrast, f"{name} is mixed with bad weights")
        for tied in (main, *(share.tied for share in shares)):
            _check_stream(tied, len(main.forest.roots), len(model.questions))
            shapes = [(part.stream.dimensions, part.stream.spaces) for part in (tied, main)]
            require(
                shapes[0] == shapes[1] and tied.transform is None and not tied.mixtures, f"{name} mixes unlike streams"
            )
    for name, tied in model.global_variance.items():
        _check_stream(tied, 1, len(model.questions))
        require(tied.stream.size == model.streams[name].stream.size, f"the global variance of {name} is misshapen")
        require((tied.gaussians.mean >= 0).all(), f"the global variance of {name} is negative")
    if contrast := model.contrast:
        shape = (model.streams[SPECTRUM].stream.size,)
        require(contrast.centre.shape == contrast.gain.shape == shape, "its contrast is misshapen")
        in_range = (np.abs([contrast.centre, contrast.gain]) < 1e3).all() and 1e-3 <= contrast.dynamic_weight <= 1e3
        require(in_range, "its contrast has numbers out of range")
        spectrum = model.streams[SPECTRUM]
        divides = spectrum.transform is not None or spectrum.mixtures
        require(not divides or (contrast.gain > 1e-6).all(), "its contrast has a gain that is not positive")
    return voice
