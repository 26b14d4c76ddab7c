"""Analysis settings from a config, with what it leaves open worked out from the audio."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from hts_py.config.schema import Features
from hts_py.dsp.analysis import Analysis
from hts_py.dsp.framing import Grid, default_alpha
from hts_py.dsp.pitch import speaker_range
from hts_py.errors import InputError
from hts_py.sequences import sample
from hts_py.types import Array, MapFunction

_RANGE_SAMPLE = 40  # recordings


def make_analysis(features: Features, sample_rate: int) -> Analysis:
    """With a wide search range for F0, which `for_speaker` narrows."""
    alpha = default_alpha(sample_rate) if features.alpha is None else features.alpha
    grid = Grid(sample_rate, round(features.shift_ms * sample_rate / 1000), alpha)
    # At low rates order 34 would follow the harmonics and not the envelope.
    order = features.order or min(34, round(34 * sample_rate / 16000))
    analysis = Analysis(
        grid,
        round(features.window_ms * sample_rate / 1000),
        order,
        coding=features.coding,
        envelope=features.envelope,
        lsf_gap=features.lsf_gap,
    )
    # Warping spreads the low bins apart; past this order they are too few to pin the spectrum down.
    if features.envelope == "stft" and order > (most := int(analysis.bins * (1 - alpha) / (1 + alpha) * 0.75)):
        raise InputError(
            f"features.order is too high for this window and alpha at {sample_rate} Hz. Use at most {most}."
        )
    return analysis


def _track(analysis: Analysis, read: Callable[[], Array]) -> Array:
    return analysis.f0(read())


def for_speaker(
    analysis: Analysis, features: Features, recordings: Sequence[Callable[[], Array]], map_function: MapFunction
) -> Analysis:
    """With one speaker's range of F0. Each of `recordings` returns its samples, at the analysis's rate."""
    low, high = features.f0_min, features.f0_max
    if not (low and high):
        found = speaker_range(map_function(partial(_track, analysis), sample(recordings, _RANGE_SAMPLE)))
        low = low or min(found[0], (high or found[1]) / 1.5)
        high = high or max(found[1], 1.5 * low)
    return replace(analysis, f0_range=(low, high))
