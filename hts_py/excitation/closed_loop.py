"""State-dependent voiced and unvoiced filters, trained in a closed loop (Maia, 2007)."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from hts_py.dsp.epochs import Spikes
from hts_py.dsp.filters import filter_frames, low_pass_response, taps_from_spectra
from hts_py.dsp.framing import next_power_of_two
from hts_py.dsp.mlsa import inverse_mlsa_filter
from hts_py.errors import require
from hts_py.excitation._closed_loop_training import Loop, LoopSchedule, Pulses
from hts_py.excitation._levelling import LevelledSource
from hts_py.excitation.base import HISTORY, Example, Frames, Learned, Material, setting
from hts_py.hmm.gaussians import sum_by_group
from hts_py.hmm.trees import Forest
from hts_py.sequences import grouped, sample
from hts_py.text.labels import centre_phone
from hts_py.text.matching import Matcher
from hts_py.types import Array, Features

log = logging.getLogger(__name__)

_SHAPE = slice(1, 13)  # the mel-cepstra by which frames without labels find their state
_SPIKE_SAMPLE = 40  # recordings of each speaker
_TRIAL_SAMPLE = 24  # recordings on which both kinds of marks are tried
_STATES = "filter_states"
_LOW_BAND_PULSE = "low_band_pulse"  # among what is learned: the taps whose phase the pulses have under the cutoff
_LOW_BAND_REACH = 0.004  # seconds to each side of the pulse; less than a period of most voices


def _response_taps(learned: Learned) -> int:
    return next_power_of_two(max(learned["voiced"].shape[1], 4 * (learned["inverse"].shape[1] - 1)))


def _frame_states(frames: Frames, learned: Learned) -> Array:
    """Twice each frame's unit, plus one if it is voiced. Unit 0 stands for any that training did not see."""
    units = np.zeros(len(frames.f0), np.int64)
    if frames.durations is None:
        if "shapes" in learned:
            shapes = learned["shapes"]
            units = np.argmin((shapes**2).sum(axis=1) - 2 * frames.mel_cepstra[:, _SHAPE] @ shapes.T, axis=1)
    elif "forest" in learned:
        leaves = Forest(**learned["forest"]).leaves(Matcher(learned["questions"])(frames.contexts))
        units = np.repeat(leaves.ravel() + 1, frames.durations.ravel())
    elif "phones" in learned:
        numbers = [learned["phones"].get(centre_phone(context), 0) for context in frames.contexts]
        units = np.repeat(numbers, frames.durations.sum(axis=1))
    return 2 * units + (frames.f0 > 0)


def _phones(example: Example) -> set[str]:
    return {centre_phone(context) for context in example()[1].contexts}


def _residual(samples: Array, frames: Frames) -> Array:
    residual = inverse_mlsa_filter(samples, frames.envelope, alpha=frames.grid.alpha, shift=frames.grid.shift)
    return residual.clip(-100, 100)  # the filter rings on into digital silence


def _spikes(example: Example) -> Spikes:
    samples, frames = example()
    return Spikes.of(samples, _residual(samples, frames), frames.f0, frames.grid)


def _speakers_spikes(material: Material) -> list[Spikes]:
    """For each example, the evidence of its speaker's. One recording alone often gets the polarity wrong."""
    examples = [*material.training, *material.held_out]
    speakers, found = material.speakers or [""] * len(examples), {}
    for speaker, numbers in grouped(range(len(examples)), speakers.__getitem__).items():
        numbers = [number for number in numbers if number < len(material.training)] or numbers
        found[speaker] = sum(material.map(_spikes, [examples[n] for n in sample(numbers, _SPIKE_SAMPLE)]), Spikes())
    return [found[speaker] for speaker in speakers]


def _start(learned: Learned, units: int, snap: bool, job: tuple[int, Example, Spikes]) -> tuple[Array, Pulses, Array]:
    """The residual, pulses at its pitch marks, and each unit's frame count and sum of spectral shapes."""
    number, example, spikes = job
    samples, frames = example()
    grid, states, residual = frames.grid, _frame_states(frames, learned), _residual(samples, frames)
    marks = spikes.marks(samples, residual, frames.f0, grid, snap=snap)
    residual, owners = (spikes.sign * residual).astype(np.float32), marks // grid.shift
    periods = grid.sample_rate / frames.f0[owners]
    # Off a peak, the residual's own value says nothing of the pulse's size.
    amplitudes = residual[marks].clip(0) if snap else np.sqrt(periods, dtype=np.float32)
    shapes = np.column_stack([np.ones(len(states)), frames.mel_cepstra[:, _SHAPE]])
    pulses = Pulses(number, states, marks, amplitudes, owners, periods)
    return residual.reshape(-1, grid.shift), pulses, sum_by_group(shapes, states // 2, units)


def _back_off(counts: Array, least: int) -> Array:
    """For each state, the one whose filters it uses. Those short of data share one for their voicing."""
    table = np.arange(len(counts))
    for voicing in (0, 1):
        members = table[voicing::2].copy()
        scarce = members[counts[members] < least]
        table[scarce] = voicing if counts[scarce].sum() >= least else members[counts[members].argmax()]
    return table


def _mean_voiced_filter(voiced: Array, table: Array) -> Array:
    return voiced[np.unique(table[1::2])].mean(axis=0)


def _low_band_pulse(voiced: Array, table: Array, sample_rate: int) -> Array:
    """The voiced states' mean filter, tapered so that its phase is smooth across frequency.

    Training says nothing of the phase under F0 or between a steady voice's harmonics, so it jumps about there. At
    unit gain those jumps would ring for tens of milliseconds on both sides of each pulse.
    """
    lags = (np.arange(voiced.shape[1]) - voiced.shape[1] // 2) / (_LOW_BAND_REACH * sample_rate)
    return _mean_voiced_filter(voiced, table) * np.cos(np.pi / 2 * lags.clip(-1, 1)) ** 2


@dataclass(frozen=True)
class ClosedLoop(LevelledSource):
    htsvoice_loss = "its trained excitation filters"

    voiced_order: int = setting(
        512, "The order of the voiced filters (the paper's M) at 16 kHz. It scales with the sample rate."
    )
    unvoiced_order: int = setting(
        256, "The order of the unvoiced filters (the paper's L) at 16 kHz. It scales likewise."
    )
    states: Literal["leaves", "phones", "voicing"] = setting(
        "leaves",
        "What gets its own filters: each leaf of a phonetic tree, each phone, or only voiced and unvoiced speech.",
    )
    leaves: int = setting(150, "The most leaves in all the phonetic trees.")
    min_frames: int = setting(200, "States with fewer frames share filters.")
    autocorrelation: Literal["frames", "segments"] = setting(
        "frames", "Whether autocorrelations are averaged over frames (eq. 33) or over segments (eq. 34)."
    )
    marks: Literal["auto", "peaks", "phase"] = setting(
        "auto",
        "Where the pulses are first placed: at the residual's peaks, or at a fixed phase of each period. `auto` tries"
        " both.",
    )
    iterations: int = setting(6, "The most iterations of training.")
    tolerance: float = setting(0.002, "Stop when the voiced filters change by less than this share of their energy.")
    pulse_reach_ms: float = setting(0.25, "How far a pulse may move in one iteration.")
    noise_high_pass_hz: float = setting(
        2000.0, "Voiced frames have no noise below this frequency. 0 gives the paper's synthesis."
    )

    def __post_init__(self) -> None:
        require(
            8 <= self.voiced_order <= 2048 and 8 <= self.unvoiced_order <= 1024, "orders are 8 to 2048 and 8 to 1024"
        )
        require(1 <= self.leaves <= 2000 and self.min_frames >= 1, "leaves is 1 to 2000, and min_frames at least 1")
        require(
            0 <= self.iterations <= 100 and 0 <= self.pulse_reach_ms <= 2, "iterations is 0 to 100, and reach 0 to 2"
        )
        require(self.tolerance >= 0 and self.noise_high_pass_hz >= 0, "tolerance and the high-pass are not negative")

    def _units(self, material: Material) -> tuple[Learned, int]:
        if self.states == "voicing" or material.grow_trees is None:
            return {}, 1
        if self.states == "phones":
            phones = sorted(set().union(*material.map(_phones, material.training)))
            return {"phones": {phone: number for number, phone in enumerate(phones, 1)}}, len(phones) + 1
        questions, forest = material.grow_trees(self.leaves)
        used = np.unique(forest.nodes[:, 0])
        forest = forest.with_questions(np.searchsorted(used, np.arange(len(questions))))
        return {
            "questions": [questions[i].patterns for i in used],
            "forest": asdict(forest),
        }, forest.leaf_counts.sum() + 1

    def train(self, material: Material) -> Learned:
        spikes = _speakers_spikes(material)
        if self.marks != "auto":
            return self._train(material, spikes, snap=self.marks == "peaks")
        # A voice with sharp closures shows where they are. In a breathy one the highest peak is noise.
        numbers = sample(range(len(material.training)), _TRIAL_SAMPLE)
        few, their_spikes = Material([material.training[n] for n in numbers]), [spikes[n] for n in numbers]
        at_phase, at_peaks = (self._train(few, their_spikes, snap=snap)[HISTORY][-1][0] for snap in (False, True))
        log.info("closed loop: marks at one phase reach %.4f a sample, and at the peaks %.4f", at_phase, at_peaks)
        return self._train(material, spikes, snap=at_peaks > at_phase)

    def _train(self, material: Material, spikes: Sequence[Spikes], *, snap: bool) -> Learned:
        learned, units = self._units(material)
        pulses: list[Pulses] = []
        shapes: list[Array] = []

        def residuals() -> Iterator[Features]:
            jobs = list(zip(range(len(spikes)), [*material.training, *material.held_out], spikes, strict=True))
            for residual, found, sums in material.map(partial(_start, learned, units, snap), jobs):
                pulses.append(found)
                shapes.append(sums)
                yield {"residual": residual}

        kept, count = material.keep(residuals()), len(material.training)
        counts = np.bincount(np.concatenate([found.frame_states for found in pulses[:count]]), minlength=2 * units)
        table = np.unique(_back_off(counts, self.min_frames), return_inverse=True)[1]
        pulses = [replace(found, frame_states=table[found.frame_states]) for found in pulses]
        sample_rate = material.training[0]()[1].grid.sample_rate
        scale = sample_rate / 16000
        orders = 2 * round(self.voiced_order * scale / 2), round(self.unvoiced_order * scale)
        reach = round(16 * self.pulse_reach_ms * scale)
        schedule = LoopSchedule(*orders, self.iterations, self.tolerance, reach, self.autocorrelation == "segments")
        loop = Loop(kept, pulses[:count], pulses[count:], int(table.max()) + 1, schedule, material.map)
        filters = loop.run()
        filters.voiced[~filters.voiced.any(axis=1), orders[0] // 2] = 1  # a state that saw no pulses passes them on
        sums = np.sum(shapes[:count], axis=0)
        centres = np.where(sums[:, :1] > 0, sums[:, 1:] / np.maximum(sums[:, :1], 1), 1e3)
        learned[_LOW_BAND_PULSE] = _low_band_pulse(filters.voiced, table, sample_rate)
        return learned | asdict(filters) | {"table": table, "shapes": centres, HISTORY: loop.history}

    def _responses(self, learned: Learned, states: Array, sample_rate: int) -> tuple[Array, Array]:
        """Centred taps for the pulses and for the noise of each state."""
        voiced, inverse = (learned[name].astype(np.float64) for name in ("voiced", "inverse"))
        rows, taps = learned["table"][states], voiced.shape[1]
        size = _response_taps(learned)
        centring = np.exp(2j * np.pi * np.fft.rfftfreq(size) * (taps // 2))
        pulse, noise = np.fft.rfft(voiced[rows], size) * centring, 1 / np.fft.rfft(inverse[rows], size)
        if self.noise_high_pass_hz:
            # The unvoiced filter also holds what the voiced one failed to fit. Below the cutoff the pulses take over
            # all the power, with the states' average phase: a phase that jumped between states would be rough too.
            low = low_pass_response(self.noise_high_pass_hz, sample_rate, size // 2 + 1) ** 2 * (states % 2)[:, None]
            # Older voices hold no tapered pulse, and keep their sound.
            shape = learned.get(_LOW_BAND_PULSE, _mean_voiced_filter(voiced, learned["table"]))
            average = np.fft.rfft(shape, size) * centring
            pulse, noise = pulse * (1 - low) + low * average / (np.abs(average) + 1e-6), noise * np.sqrt(1 - low)
        return taps_from_spectra(pulse), taps_from_spectra(noise)

    def survey(self, frames: Frames, learned: Learned) -> dict[str, Array]:
        return {_STATES: _frame_states(frames, learned)}

    def reach(self, frames: Frames, learned: Learned) -> int:
        return super().reach(frames, learned) + _response_taps(learned) // 2

    def mix(self, frames: Frames, learned: Learned, noise: Array) -> Array:
        grid, states = frames.grid, frames.features[_STATES]
        used, rows = np.unique(states, return_inverse=True)
        pulse_taps, noise_taps = self._responses(learned, used, grid.sample_rate)
        pulses = self.levelled_pulses(frames)
        # A pulse's tails may reach into an unvoiced frame, whose state has no voiced filter to speak of.
        voiced = filter_frames(pulses * frames.voiced_samples, pulse_taps[rows], shift=grid.shift)
        return voiced + filter_frames(noise, noise_taps[rows], shift=grid.shift)


SOURCE = ClosedLoop
