"""Comparing how a line is read with how it is spelt out."""

import re
import unicodedata
from functools import cache
from itertools import product
from pathlib import Path

from language_helpers import reader

from hts_py import InputError
from hts_py.text.any_language.scripts import clean
from hts_py.text.any_language.tokens import split_sentences
from hts_py.text.espeak.engine import engines
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.pipeline import normalise
from hts_py.text.normaliser.table import Table
from hts_py.text.punctuation import with_dandas
from hts_py.text.tracing import TracedText


@cache
def language(code):
    return Language(Table(code))


def normalised(code, text):
    return normalise(clean(TracedText(text)), language(code))


def sentence_tokens(code, text):
    paragraphs = clean(with_dandas(TracedText(text))).paragraphs()
    return [
        tokens for part in paragraphs for tokens in split_sentences(normalise(part, language(code)), language(code))
    ]


def spellings(spelt):
    """Each way to choose among the alternatives in {a|b}."""
    return ["".join(parts) for parts in product(*(part.split("|") for part in re.split("[{}]", spelt)))]


def _letters(code, text):
    """Those of each sentence."""
    sentences = ("".join(token.text for token in tokens) for tokens in split_sentences(text, language(code)))
    plain = (re.sub("[\u064b-\u0652]", "", sentence.replace("İ", "i").lower()) for sentence in sentences)
    return [
        "".join(char for char in sentence if unicodedata.category(char)[0] not in "PZC" or char == "%")
        for sentence in plain
    ]


def _phones(code, text):
    try:
        sentences = reader("espeak", code).front_end.sentences(text)
        return ["".join(phone for word in words for phone in word.phones) for words in sentences]
    except InputError:
        return None


def is_read_as(code, written, spelt):
    if _letters(code, normalised(code, written)) in [
        _letters(code, clean(TracedText(one))) for one in spellings(spelt)
    ]:
        return True
    phones = next(engines(), None) and _phones(code, written)
    return bool(phones) and phones in [_phones(code, one) for one in spellings(spelt)]


def lines_of(name):
    text = (Path(__file__).parent / "text" / "normaliser" / name).read_text(encoding="utf-8")
    return [tuple(line.split("\t")) for line in text.splitlines() if not line.startswith("#")]
