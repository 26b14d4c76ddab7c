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


def _order_and_alpha(features: Features, sample_rate: int) -> tuple[int, float]:
    ratio, alpha = sample_rate / 16000, default_alpha(sample_rate)
    # The periodogram's harmonics would show through a higher order, and LSFs crowd together.
    fine = features.detail == "fine" and features.envelope != "stft" and features.coding == "mel_cepstrum"
    order = 49 * min(ratio, 1) ** 0.5 if fine else 34 * min(ratio, 1)
    if fine and ratio > 1:
        # Detail at low frequencies is order * stretch / rate, where stretch = (1 + alpha) / (1 - alpha). The usual
        # alphas let it fall to half at 48 kHz. The stretch makes up most of that, and the order the rest.
        stretch = (1 + default_alpha(16000)) / (1 - default_alpha(16000)) * ratio**0.75
        order, alpha = order * ratio**0.17, round((stretch - 1) / (stretch + 1), 2)
    return features.order or round(order), alpha if features.alpha is None else features.alpha


def make_analysis(features: Features, sample_rate: int) -> Analysis:
    """The analysis that the config asks for. Its search range for F0 is wide, until `for_speaker` narrows it."""
    order, alpha = _order_and_alpha(features, sample_rate)
    grid = Grid(sample_rate, round(features.shift_ms * sample_rate / 1000), alpha)
    analysis = Analysis(
        grid,
        round(features.window_ms * sample_rate / 1000),
        order,
        coding=features.coding,
        envelope=features.envelope,
        lsf_gap=features.lsf_gap,
        pitch=features.pitch,
        zero_mean_pulses=features.zero_mean_pulses,
        unvoiced_gain_db=features.unvoiced_gain_db,
    )
    # Warping spreads the low bins apart; past this order they are too few to pin the spectrum down.
    if features.envelope == "stft" and order > (most := int(analysis.bins * (1 - alpha) / (1 + alpha) * 0.75)):
        raise InputError(
            f"features.order is too high for this window and alpha at {sample_rate} Hz. Use at most {most}."
        )
    return analysis


def _track(analysis: Analysis, read: Callable[[], Array]) -> Array:
    return analysis.rough_f0(read())


def for_speaker(
    analysis: Analysis, features: Features, recordings: Sequence[Callable[[], Array]], map_function: MapFunction
) -> Analysis:
    """The analysis with one speaker's range of F0. Each of `recordings` returns its samples when it is called."""
    low, high = features.f0_min, features.f0_max
    if not (low and high):
        found = speaker_range(map_function(partial(_track, analysis), sample(recordings, _RANGE_SAMPLE)))
        low = low or min(found[0], (high or found[1]) / 1.5)
        high = high or max(found[1], 1.5 * low)
    return replace(analysis, f0_range=(low, high))
