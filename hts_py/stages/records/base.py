"""The voice to adapt from, in the analysis of this corpus."""

from dataclasses import dataclass

from hts_py.hmm.model import AcousticModel
from hts_py.hmm.trees import TiedStream
from hts_py.network.acoustic import AcousticNetwork
from hts_py.stages.records.files import Stored


@dataclass(frozen=True)
class Base(Stored):
    name: str
    model: AcousticModel  # its spectrum, log F0 and durations


@dataclass(frozen=True)
class BaseSource(Stored):
    """Its trees ask the questions of the base's model, which an adapted model keeps."""

    name: str  # of the source model
    streams: list[TiedStream]  # none if the base has another rate, at which they would mean something else


@dataclass(frozen=True)
class BaseNetwork(Stored):
    name: str
    network: AcousticNetwork  # of the average speaker. It takes the labels of this corpus
    source: str  # the name of the source model whose streams it predicts
    knows_sounds: bool  # if not, it has only a guess at what each of the corpus's phones is
