"""Two networks that predict what listeners would say: Distill-MOS of quality, and Resemblyzer of the speaker."""

import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np

from hts_py.evaluation.audio import RATE
from hts_py.types import Array

_SILENCE_DB, _MARGIN = 35, RATE // 10
_LEVEL, NOISE_FLOOR = 0.05, 3e-5  # RMS, where full scale is 1


@contextmanager
def _importing_without(unused: str) -> Iterator[None]:
    """Let a package load, quietly, without a dependency that only its other features use.

    torchaudio fails to load beside a PyTorch of another version, and webrtcvad beside a recent setuptools.
    """
    placeholder = ModuleType(unused)
    sys.modules.setdefault(unused, placeholder)
    try:
        with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
            warnings.simplefilter("ignore")
            yield
    finally:
        if sys.modules[unused] is placeholder:
            del sys.modules[unused]


@cache
def _opinion_model() -> Any:
    with _importing_without("torchaudio"):
        from distillmos import ConvTransformerSQAModel

        return ConvTransformerSQAModel().eval()


@cache
def _speaker_encoder() -> Any:
    with _importing_without("webrtcvad"):
        from resemblyzer import VoiceEncoder

        return VoiceEncoder(device="cpu")


def standardise(samples: Array) -> Array:
    """The networks respond to level, to silence at the ends and to digital zeros, so make those the same for all."""
    from librosa.effects import trim

    _, (first, last) = trim(samples / np.abs(samples).max(), top_db=_SILENCE_DB, frame_length=400, hop_length=80)
    speech = samples[max(first - _MARGIN, 0) : last + _MARGIN]
    floor = NOISE_FLOOR * np.random.default_rng(0).standard_normal(len(speech))
    return (_LEVEL * speech / speech.std() + floor).astype(np.float32)


def predicted_opinion(samples: Array) -> float:
    """From 1 (bad) to 5 (excellent)."""
    import torch

    with torch.inference_mode():
        return float(_opinion_model()(torch.as_tensor(standardise(samples)).unsqueeze(0)))


def speaker_embedding(samples: Array) -> Array:
    """A unit vector. The cosine between two says how alike their speakers sound."""
    return _speaker_encoder().embed_utterance(standardise(samples)).astype(np.float64)
