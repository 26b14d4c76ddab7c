"""A trained voice: labels or text to parameters, and parameters to audio."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from hts_py.dsp.framing import Grid
from hts_py.errors import InputError
from hts_py.hmm.generation.durations import timed_durations
from hts_py.hmm.generation.timing import Timing, predict_timing
from hts_py.hmm.model import AcousticModel, Answers
from hts_py.mapping.repository import LsfMapping
from hts_py.text.any_language.labels import escape_phone
from hts_py.text.labels import TICKS_PER_SECOND, Labels
from hts_py.text.reader import Reader
from hts_py.types import SPECTRUM, Array, Features
from hts_py.voice.phone_check import KnownPhones
from hts_py.voice.vocoder import Vocoder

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


_PLAIN = Delivery()


@dataclass(frozen=True)
class TrainedVoice:
    model: AcousticModel
    vocoder: Vocoder
    reader: Reader
    settings: Settings = Settings()
    about: dict[str, Any] = field(default_factory=dict)
    mapping: LsfMapping | None = None

    @property
    def grid(self) -> Grid:
        return self.vocoder.analysis.grid

    @cached_property
    def known_phones(self) -> KnownPhones:
        known, heard = KnownPhones.of(self.model, self.reader.silent_phones), self.reader.profile.heard
        return replace(known, asked=frozenset(map(escape_phone, heard)), is_large=True) if heard else known

    def answers(self, labels: Labels) -> Answers:
        """Durations and generation ask about the same labels in turn, so the last answers are kept."""
        contexts, answers = self.__dict__.get("_answered", (None, None))
        if contexts is not labels.contexts:
            answers = self.model.answer(labels.contexts)
            self.__dict__["_answered"] = labels.contexts, answers
        return answers

    def fitting(self, labels: Labels) -> Labels:
        """The labels with full contexts, if their phones are this voice's."""
        labels = self.reader.with_contexts(labels)
        self.known_phones.check(labels.phones)
        return labels

    def check_length(self, frames: float) -> None:
        if frames > MAX_UTTERANCE_SECONDS / self.grid.seconds:
            raise InputError(f"would last over {MAX_UTTERANCE_SECONDS} s, the limit for one utterance. Split it up.")

    def timing(self, labels: Labels, *, label_times: bool = False, speed: float | Array = 1.0) -> Timing:
        """Without `label_times`, `speed` may have a factor for each phone."""
        self.check_length(len(labels.contexts) * self.model.states)
        mean, variance = self.model.duration_gaussians(self.answers(labels))
        if not label_times:
            speeds = np.broadcast_to(speed, len(mean))
            self.check_length((np.maximum(mean, 1).sum(axis=1) / speeds).sum())
            runs = pairwise([0, *np.flatnonzero(np.diff(speeds)) + 1, len(speeds)])
            return Timing.join([predict_timing(mean[a:b], variance[a:b], speeds[a]) for a, b in runs])
        if labels.ends is None:
            raise InputError("has no times. Add START END to each line, or let the voice predict the durations.")
        grid = self.grid
        ends = np.array(labels.ends) * (grid.sample_rate / (grid.shift * float(TICKS_PER_SECOND))) / speed
        self.check_length(ends[-1])
        durations = timed_durations(mean, variance, ends).reshape(mean.shape)
        return Timing.within(durations, ends[-1] if speed > 1 else durations.sum())

    def durations(self, labels: Labels, *, label_times: bool = False, speed: float = 1.0) -> Array:
        """Frames for each state, (phones, states)."""
        return self.timing(labels, label_times=label_times, speed=speed).generated

    def generate(self, labels: Labels, durations: Array, *, global_variance: bool) -> dict[str, Array]:
        """Each stream's static features, (frames, size)."""
        states = self.model.state_sequence(self.answers(labels), global_variance=global_variance)
        features = states.generate(
            durations,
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
        """The vocoder's options for those."""
        own = {"sharpening": self.settings.postfilter, "seed": self.settings.seed}
        own |= {"pitch": delivery.pitch, "volume": delivery.volume}
        return {"contexts": labels.contexts, "durations": timing.spoken, **own}

    def render(self, labels: Labels, timing: Timing | Array, delivery: Delivery = _PLAIN) -> Array:
        """`timing` may be plain durations."""
        timing = timing if isinstance(timing, Timing) else Timing(timing, timing)
        return self.vocoder.render(self.tracks(labels, timing), **self.vocoding(labels, timing, delivery))

    def synthesize(self, labels: Labels, delivery: Delivery = _PLAIN, *, label_times: bool = False) -> Array:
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

    def sentences(self, text: str, delivery: Delivery = _PLAIN) -> Iterator[Array]:
        """Audio for one sentence at a time."""
        for labels in self.read(text):  # the front end was checked as a whole, when the voice was loaded
            yield self.render(labels, self.timing(labels, speed=delivery.speed), delivery)
