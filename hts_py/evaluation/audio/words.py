"""Word errors under PocketSphinx, with the US English models that its package holds."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from hts_py.evaluation.audio import RATE
from hts_py.evaluation.metrics import Mean
from hts_py.text.english.front_end import EnglishFrontEnd
from hts_py.types import Array

_PEAK, _NOISE = 2**14, 4.0  # at 16-bit scale


@cache
def _decoder() -> Any:
    from pocketsphinx import Decoder

    return Decoder(samprate=RATE, loglevel="FATAL")


def recognise(samples: Array) -> str:
    """The words heard. They do not depend on the level, nor on what was recognised before."""
    padded = np.pad(samples * (_PEAK / (np.abs(samples).max() or 1)), RATE // 4)
    # A faint noise floor, since the recogniser has never met digital silence.
    padded += _NOISE * np.random.default_rng(0).standard_normal(len(padded))
    decoder = _decoder()
    decoder.reinit_feat()  # forget the last sentence's noise and cepstral mean
    decoder.start_utt()
    decoder.process_raw(padded.astype(np.int16).tobytes(), full_utt=True)
    decoder.end_utt()
    return getattr(decoder.hyp(), "hypstr", "")


def spoken_words(text: str) -> list[str]:
    """In lower case, without punctuation, and with numbers written out as the recogniser writes them."""
    if re.search(r"[0-9]", text):
        text = " ".join(word.text for sentence in EnglishFrontEnd({}).sentences(text) for word in sentence)
    return re.findall(r"[^\W_]+(?:'[^\W_]+)*", text.lower().replace("’", "'"))


def count_mistakes(wanted: Sequence[str], heard: Sequence[str]) -> int:
    """The fewest substitutions, insertions and deletions that turn one list of words into the other."""
    got, steps = np.array(heard, str), np.arange(len(heard) + 1)
    costs = steps  # of reaching each prefix of `heard` from the words so far
    for word in wanted:
        without_insertions = np.minimum(costs + 1, np.append(np.inf, costs[:-1] + (got != word)))
        costs = np.minimum.accumulate(without_insertions - steps) + steps
    return int(costs[-1])


def word_errors(text: str, samples: Array) -> Mean:
    """Mistakes over the number of words in `text`. Empty if it has none."""
    wanted = spoken_words(text)
    return Mean(count_mistakes(wanted, spoken_words(recognise(samples))), len(wanted)) if wanted else Mean.of([])
