"""The interface of a source model."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from hts_py import plugins
from hts_py.dsp.framing import Grid
from hts_py.hmm.trees import Forest
from hts_py.text.questions import Question
from hts_py.types import Array, Features, MapFunction

# Whatever a source learns outside the HMMs, as plain values and arrays. It is stored in the voice.
Learned = dict[str, Any]
# Under this key it may list each iteration's training and held-out log-likelihood, for the report.
HISTORY = "log_likelihoods"


@dataclass(frozen=True)
class Frames:
    """What is known about an utterance's frames. Its states are unknown in copy synthesis without labels."""

    grid: Grid
    f0: Array  # Hz; 0 where unvoiced
    mel_cepstra: Array
    features: Features
    contexts: Sequence[str] = ()
    durations: Array | None = None  # (phones, states)
    notch: Array | float = 0.0  # what the analysis added to `mel_cepstra`, to keep the pulses' mean out of the speech
    zero_mean_pulses: bool = False  # the other way to keep it out

    @property
    def envelope(self) -> Array:
        """The mel-cepstra of the speech itself. Inverse filtering by `mel_cepstra` would turn the notch into a peak."""
        return self.mel_cepstra - self.notch

    @property
    def voiced_samples(self) -> Array:
        return np.repeat(self.f0 > 0, self.grid.shift)


# Reads one utterance: its samples, `shift` for each frame, and its frames.
Example = Callable[[], tuple[Array, Frames]]


@dataclass(frozen=True)
class Material:
    """What a source may learn from, and the means to do it at scale."""

    training: Sequence[Example]
    held_out: Sequence[Example] = ()  # for the log only
    map: MapFunction = map
    # Keeps per-frame arrays where workers can read them without copying.
    keep: Callable[[Iterable[Features]], Sequence[Features]] = list
    # Phonetic trees, one for each state, with at most this many leaves in all. None if there are no labels.
    grow_trees: Callable[[int], tuple[Sequence[Question], Forest]] | None = None
    speakers: Sequence[str] = ()  # of the training and then the held-out examples; empty if all are one


@dataclass(frozen=True)
class Source(ABC):
    """The fields of a subclass are its settings, under `excitation.<module name>` in a config.

    It should check them in `__post_init__`, with `require`.
    """

    # What an .htsvoice would lose, if it cannot hold this source.
    htsvoice_loss: ClassVar[str] = ""
    # Or what an .htsvoice holds in its place, if `low_passes` gives something close enough.
    htsvoice_substitute: ClassVar[str] = ""
    # The names of the features that `analyse` returns. Each becomes a context-clustered HMM stream.
    streams: ClassVar[tuple[str, ...]] = ()
    # Whether they are the same in every frame of every utterance, so that one utterance is enough to learn them.
    constant_streams: ClassVar[bool] = False

    @property
    def name(self) -> str:
        """That of its file here, or of the plugin that offers it."""
        package, _, module = type(self).__module__.rpartition(".")
        offering = (plugin.name for plugin in plugins.loaded() if plugin.get("SOURCE") is type(self))
        return module if package == __package__ else next(offering, module)

    def analyse(self, samples: Array, frames: Frames) -> dict[str, Array]:
        """This source's own features, each (frames, size) and free of NaN."""
        return {}

    def train(self, material: Material) -> Learned:
        return {}

    def low_passes(self, means: Array, learned: Learned, grid: Grid) -> Array | None:
        """For an .htsvoice: a filter (states, taps) for each of these means (states, size) of the first stream.

        hts_engine sends the pulses through it, and gives the rest of the band to noise. None if no filter is close.
        """
        return None

    @abstractmethod
    def excite(self, frames: Frames, learned: Learned, random: np.random.Generator) -> Array:
        """An excitation of about unit power, `shift` samples for each frame."""

    def stream(
        self, frames: Frames, learned: Learned, random: np.random.Generator, ends: Sequence[int]
    ) -> Iterator[Array]:
        """The same, in blocks that end at these frames. A source that can make one block at a time overrides this."""
        yield from np.split(self.excite(frames, learned, random), [end * frames.grid.shift for end in ends[:-1]])


def setting(default: Any, help: str) -> Any:
    """A field of a source, with its line in the config reference."""
    return field(default=default, metadata={"help": help})


def fill_gaps(values: Array, known: Array, frames: int, default: float = 0.0) -> Array:
    """(frames, size) from values at the frame positions `known`, by straight lines between them."""
    if not len(known):
        return np.full((frames, values.shape[1]), default)
    return np.column_stack([np.interp(np.arange(frames), known, column) for column in values.T])
