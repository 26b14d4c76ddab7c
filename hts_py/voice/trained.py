"""A trained voice: labels to parameters, and parameters to audio. `speaker` speaks text with it."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from hts_py.dsp.framing import Grid
from hts_py.errors import InputError
from hts_py.hmm.generation.durations import durations_until, timed_durations
from hts_py.hmm.generation.timing import Timing, predict_timing
from hts_py.hmm.model import AcousticModel
from hts_py.mapping.repository import LsfMapping
from hts_py.network.acoustic import AcousticNetwork
from hts_py.text.any_language.labels import escape_phone
from hts_py.text.labels import TICKS_PER_SECOND, Labels
from hts_py.text.reader import Reader
from hts_py.types import SPECTRUM, Array, Features
from hts_py.voice.generation import Generator
from hts_py.voice.phone_check import KnownPhones
from hts_py.voice.vocoder import Vocoder

log = logging.getLogger(__name__)

MAX_UTTERANCE_SECONDS = 600
MAX_TEXT_CHARACTERS = 5_000_000
NO_WORDS = "the text holds no words to speak. Give some letters or digits."


def checked_text(text: str) -> str:
    if len(text) > MAX_TEXT_CHARACTERS:
        raise InputError(f"the text has more than {MAX_TEXT_CHARACTERS:,} characters. Speak it in parts.")
    return text


@dataclass(frozen=True)
class Settings:
    """How a voice speaks unless told otherwise: the config's `synthesis` section."""

    global_variance: bool = True
    postfilter: float = 0.0
    voicing_threshold: float = 0.5
    seed: int = 0
    global_variance_method: str = "hts_engine"


@dataclass(frozen=True)
class Delivery:
    speed: float = 1.0
    pitch: float = 0.0  # semitones
    volume: float = 0.0  # dB

    def __post_init__(self) -> None:
        for name, low, high in (("speed", 0.1, 10), ("pitch", -36, 36), ("volume", -60, 40)):
            if not low <= getattr(self, name) <= high:
                raise InputError(f"{name} is {getattr(self, name)}. Choose a value from {low} to {high}.")


PLAIN = Delivery()


@dataclass(frozen=True)
class TrainedVoice:
    model: AcousticModel
    vocoder: Vocoder
    reader: Reader
    settings: Settings = Settings()
    about: dict[str, Any] = field(default_factory=dict)
    mapping: LsfMapping | None = None
    networks: tuple[AcousticNetwork, ...] = ()  # which speak in place of the trees. Only a mix has more than one
    foreign_networks: tuple[AcousticNetwork, ...] = ()  # which speak other languages, if the first ones cannot
    home: "TrainedVoice | None" = None  # if it is speaking another language, the voice as it was trained

    @property
    def grid(self) -> Grid:
        return self.vocoder.analysis.grid

    @cached_property
    def known_phones(self) -> KnownPhones:
        known, heard = KnownPhones.of(self.model, self.reader.silent_phones), self.reader.profile.heard
        return replace(known, asked=frozenset(map(escape_phone, heard)), is_large=True) if heard else known

    def _generator(self, labels: Labels) -> Generator:
        """The last one is kept, since an utterance's durations and its features are asked for in turn."""
        generator = self.__dict__.get("_last_generator")
        if generator is None or generator.contexts is not labels.contexts:
            generator = self.__dict__["_last_generator"] = Generator(self.model, self.networks, labels.contexts)
        return generator

    def fitting(self, labels: Labels) -> Labels:
        """The labels with full contexts, if their phones are this voice's."""
        labels = self.reader.styled(self.reader.with_contexts(labels))
        self.known_phones.check(labels.phones)
        return labels

    def check_length(self, frames: float) -> None:
        if frames > MAX_UTTERANCE_SECONDS / self.grid.seconds:
            raise InputError(f"would last over {MAX_UTTERANCE_SECONDS} s, the limit for one utterance. Split it up.")

    def timing(self, labels: Labels, *, label_times: bool = False, speed: float | Array = 1.0) -> Timing:
        """Without `label_times`, `speed` may have a factor for each phone."""
        self.check_length(len(labels.contexts) * self.model.states)
        mean, variance = self._generator(labels).duration_gaussians()
        if not label_times:
            speeds = np.broadcast_to(speed, len(mean))
            resample = bool(self.networks)  # a network slurs a short phone, as its speaker did
            self.check_length((np.maximum(mean, 1).sum(axis=1) / (speeds.clip(max=1) if resample else speeds)).sum())
            runs = pairwise([0, *np.flatnonzero(np.diff(speeds)) + 1, len(speeds)])
            return Timing.join(
                [predict_timing(mean[a:b], variance[a:b], speeds[a], resample=resample) for a, b in runs]
            )
        if labels.ends is None:
            raise InputError("has no times. Add START END to each line, or let the voice predict the durations.")
        grid = self.grid
        frames_a_tick = grid.sample_rate / (grid.shift * float(TICKS_PER_SECOND))
        ends = np.array(labels.ends) * frames_a_tick / speed
        self.check_length(ends[-1])
        if labels.state_ends and len(labels.state_ends) == mean.size:
            durations = durations_until(np.array(labels.state_ends) * frames_a_tick / speed).reshape(mean.shape)
        else:
            if labels.state_ends:
                log.warning(
                    "The labels do not have this voice's %d states, so only phones keep their times.", mean.shape[1]
                )
            durations = timed_durations(mean, variance, ends).reshape(mean.shape)
        return Timing.within(durations, ends[-1] if speed > 1 else durations.sum())

    def durations(self, labels: Labels, *, label_times: bool = False, speed: float = 1.0) -> Array:
        """Frames for each state, (phones, states)."""
        timing = self.timing(labels, label_times=label_times, speed=speed)
        return np.maximum(timing.spoken, 1) if self.networks else timing.generated

    def generate(self, labels: Labels, durations: Array, *, global_variance: bool) -> dict[str, Array]:
        """Each stream's static features, (frames, size)."""
        features = self._generator(labels).features(
            durations,
            global_variance=global_variance,
            voicing_threshold=self.settings.voicing_threshold,
            variance_method=self.settings.global_variance_method,
        )
        if self.mapping:
            analysis = self.vocoder.analysis
            features[SPECTRUM] = self.mapping(
                features[SPECTRUM], labels.phones, durations.sum(axis=1), analysis.grid.alpha, analysis.lsf_gap
            )
        return features

    def tracks(self, labels: Labels, timing: Timing) -> Features:
        """The features to speak."""
        return timing.apply(self.generate(labels, timing.generated, global_variance=self.settings.global_variance))

    def vocoding(self, labels: Labels, timing: Timing, delivery: Delivery) -> dict[str, Any]:
        """The keyword arguments of `Vocoder.stream` and `Vocoder.render` for one utterance."""
        options = {"sharpening": self.settings.postfilter, "seed": self.settings.seed}
        options |= {"pitch": delivery.pitch, "volume": delivery.volume}
        return {"contexts": labels.contexts, "durations": timing.spoken, **options}

    def render(self, labels: Labels, timing: Timing | Array, delivery: Delivery = PLAIN) -> Array:
        """The audio of one utterance. `timing` may also be plain durations (phones, states)."""
        timing = timing if isinstance(timing, Timing) else Timing(timing, timing)
        return self.vocoder.render(self.tracks(labels, timing), **self.vocoding(labels, timing, delivery))

    def synthesize(self, labels: Labels, delivery: Delivery = PLAIN, *, label_times: bool = False) -> Array:
        labels = self.fitting(labels)
        return self.render(labels, self.timing(labels, label_times=label_times, speed=delivery.speed), delivery)

    def read(self, text: str) -> Iterator[Labels]:
        """The labels of one sentence at a time, so that long texts need little memory."""
        spoken = False
        for labels in self.reader.sentence_labels(checked_text(text)):
            spoken = True
            yield labels
        if not spoken:
            raise InputError(NO_WORDS)
