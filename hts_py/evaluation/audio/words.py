"""Word errors under PocketSphinx, with the US English models that its package holds."""

import re
from functools import cache
from typing import Any

import numpy as np
from rapidfuzz.distance import Levenshtein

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
        text = " ".join(EnglishFrontEnd().spoken_words(text))
    return re.findall(r"[^\W_]+(?:'[^\W_]+)*", text.lower().replace("’", "'"))


def word_errors(text: str, samples: Array) -> Mean:
    """Mistakes over the number of words in `text`. Empty if it has none."""
    if not (wanted := spoken_words(text)):
        return Mean.of([])
    return Mean(Levenshtein.distance(wanted, spoken_words(recognise(samples))), len(wanted))
