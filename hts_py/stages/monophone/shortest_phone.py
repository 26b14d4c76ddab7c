"""Whether the model can fit the speech. Every state lasts a frame or more, so a phone has a shortest length."""

import math

import numpy as np

from hts_py.corpus.timing import FASTEST_PHONE, mean_phone_seconds
from hts_py.corpus.utterances import Utterance
from hts_py.errors import InputError
from hts_py.hmm.training.flat_start import STATES as FLAT_START_STATES
from hts_py.problems import Problem
from hts_py.stages.records.corpus import Prepared

_MOST_TOO_FAST = 0.2  # the share of utterances whose mean phone may be shorter than the shortest that the model allows
_TIGHT = 0.7  # of the mean phone. With a shortest phone above this, over a third of all phones are stretched


def _least_frames(utterance: Utterance, states: int) -> int:
    """Of one phone. Labels without times go through the flat start, which has its own number of states."""
    return states if utterance.labels.ends else max(states, FLAT_START_STATES)


def _cause(frames: int, states: int, shift: float) -> str:
    source = f"model.states={states}" if frames == states else f"the {frames} states of the first alignment"
    return f"{source} and features.shift_ms={1000 * shift:.3g}, no phone can be under {1000 * frames * shift:.0f} ms"


def check_shortest_phone(prepared: Prepared, states: int, shift: float) -> list[Problem]:
    """Refuse a number of states and a frame shift, in seconds, that the corpus as a whole is too fast for."""
    frames = max((_least_frames(utterance, states) for utterance in prepared.utterances), default=0)
    shortest = frames * shift
    if shortest < FASTEST_PHONE:  # any speech has room, so an utterance that has none is itself at fault
        return []
    means = mean_phone_seconds(prepared.utterances, prepared.reader.silent_phones)
    if not len(means):
        return []
    usual = float(np.median(means))
    message = (
        f"With {_cause(frames, states, shift)}, but the phones of this corpus last {1000 * usual:.0f} ms on average "
        "and many are much shorter. Lower model.states or features.shift_ms; 5 states at 5 ms are usual."
    )
    if np.mean(means < shortest) > _MOST_TOO_FAST:
        raise InputError(message)
    return [Problem("states too long", message)] if shortest > _TIGHT * usual else []


def too_short(prepared: Prepared, states: int, shift: float) -> dict[int, Problem]:
    """The utterances, by index, that have fewer frames than states."""
    lost = {}
    for index, utterance in enumerate(prepared.utterances):
        phones, frames = len(utterance.labels.contexts), _least_frames(utterance, states)
        if phones * frames > math.floor(utterance.seconds / shift + 1e-6):
            message = (
                f"{utterance.recording.path}: is too short for its {phones} phones, at {utterance.seconds:.1f} s: with "
                f"{_cause(frames, states, shift)}. Lower one of those settings, or check that its text is right."
            )
            lost[index] = Problem("cannot be aligned", message, utterance.id)
    return lost
