"""What the tests of other languages share."""

import ctypes
import os
from functools import cache

import numpy as np
import pytest
import soundfile

from hts_py.config.layering import load_config
from hts_py.engine.parallel import ParallelMap
from hts_py.stages.prepare.reading import prepare_corpus
from hts_py.text.any_language.profile import Profile
from hts_py.text.espeak.engine import engines
from hts_py.text.formats import GENERAL
from hts_py.text.normaliser.table import Table
from hts_py.text.reader import Reader

needs_espeak = pytest.mark.skipif(not next(engines(), None), reason="needs the espeak extra, or espeak-ng")


def reader(front_end, code="", lexicon=None, **profile):
    profile = {"notation": "" if front_end == "letters" else "ipa", "table": Table(code)} | profile
    return Reader(front_end, GENERAL.name, ("pau",), lexicon or {}, profile=Profile(code, **profile))


def words_of(reader, text):
    return [word for sentence in reader.front_end.sentences(text) for word in sentence]


def said(reader, text):
    """Each word's phones, with spaces between them and | between words."""
    return " | ".join(" ".join(word.phones) for word in words_of(reader, text))


def write_corpus(root, texts, lexicon=""):
    """With noise for audio, which is enough to prepare it."""
    root.mkdir(exist_ok=True)
    for number, text in enumerate(texts):
        soundfile.write(root / f"t{number:02d}.wav", np.random.default_rng(0).normal(0, 0.1, 24000), 8000)
        (root / f"t{number:02d}.txt").write_text(text, encoding="utf-8")
    if lexicon:
        (root / "lexicon.txt").write_text(lexicon, encoding="utf-8")
    return root


def prepare(root, **settings):
    config = load_config(None, [], [(f"corpus.{key}", value) for key, value in settings.items()])
    return prepare_corpus(config.corpus, root, ParallelMap(1))


@cache
def _synthesizer():
    loader = pytest.importorskip("espeakng_loader", reason="needs the espeak extra")
    library = ctypes.CDLL(loader.get_library_path())
    return library, library.espeak_Initialize(2, 0, os.path.dirname(loader.get_data_path()).encode(), 0)


def rendered(code, text, variant=""):
    """Synthetic speech by eSpeak NG itself, and its sample rate."""
    (library, rate), pieces = _synthesizer(), [np.zeros(4000)]

    @ctypes.CFUNCTYPE(ctypes.c_int, ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.c_void_p)
    def keep(samples, count, events):
        pieces.append(np.array(samples[:count] if count > 0 else [], float))
        return 0

    library.espeak_SetSynthCallback(keep)
    library.espeak_SetVoiceByName((code + variant).encode())
    data = text.encode() + b"\0"
    library.espeak_Synth(data, ctypes.c_size_t(len(data)), 0, 1, 0, 1, None, None)
    samples = np.concatenate([*pieces, np.zeros(4000)]) / 65536
    return samples + np.random.default_rng(0).normal(0, 1e-4, len(samples)), rate
