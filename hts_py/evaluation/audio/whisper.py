"""Recognising speech with Whisper (Radford et al., 2022), in any of its languages."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from hts_py.errors import InputError
from hts_py.evaluation.audio import RATE
from hts_py.evaluation.hub import model_folder, model_settings, unloadable
from hts_py.text.languages import closest_code, language_code, language_name, suggested_codes
from hts_py.types import Array

WINDOW_SECONDS = 24  # of joined files
_LONGEST_INPUT = 30 * RATE  # Whisper silently drops whatever follows
_PAUSE = RATE // 5
_WHISPER_CODES = {"cmn": "zh", "fil": "tl", "jv": "jw", "nb": "no"}  # where they are not ours


class UnknownLanguageError(InputError):
    """The model was not trained on this language."""


def _languages(folder: Path) -> list[str]:
    """Whisper's codes for those that it has a token for. A model for English alone has none."""
    settings = model_settings(folder / "generation_config.json")
    tokens = settings.get("lang_to_id", {}) if settings.get("is_multilingual", True) else {}
    return [token.strip("<|>") for token in tokens]


def _whisper_code(typed: str, known: list[str], name: str) -> str:
    code = language_code(typed)
    if found := closest_code(code, [*known, *(ours for ours, its in _WHISPER_CODES.items() if its in known)]):
        return _WHISPER_CODES.get(found, found)
    near = " or ".join(map(language_name, suggested_codes(code, known, None)))
    advice = f" Did you mean {near}?" if near else ""
    raise UnknownLanguageError(
        f"{name} does not know the language {language_name(code)}.{advice} It knows: {' '.join(sorted(known))}."
    )


def pieces(samples: Array) -> list[Array]:
    """Parts that Whisper hears whole. Each is cut at the quietest moment in the last third of what would fit."""
    found = []
    while len(samples) > _LONGEST_INPUT:
        earliest = 2 * _LONGEST_INPUT // 3
        power = np.square(samples[earliest:_LONGEST_INPUT]).reshape(-1, _PAUSE).sum(axis=1)
        cut = earliest + int(power.argmin()) * _PAUSE + _PAUSE // 2
        found.append(samples[:cut])
        samples = samples[cut:]
    return [*found, samples]


@cache
def _network(folder: Path) -> tuple[Any, Any]:
    """The model, and the processor that makes its input and spells its output."""
    from transformers import WhisperForConditionalGeneration, WhisperProcessor
    from transformers.utils import logging

    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        model, report = WhisperForConditionalGeneration.from_pretrained(
            folder, use_safetensors=True, output_loading_info=True
        )
        processor = WhisperProcessor.from_pretrained(folder)
    except Exception as error:
        raise unloadable(folder, error) from None
    # The library would fill these gaps with random weights and an empty vocabulary.
    if report["missing_keys"] or len(processor.tokenizer) < model.config.eos_token_id:
        raise unloadable(folder, ValueError("some of its weights or its vocabulary are missing"))
    return model.float().eval(), processor


@dataclass(frozen=True)
class Whisper:
    folder: Path
    language: str  # Whisper's own code

    @classmethod
    def find(cls, name: str, setting: str, language: str | None) -> "Whisper":
        """The model in this folder, or with this name on the hub. `setting` is the option or key that named it.

        With no `language`, the model is only checked and fetched.
        """
        folder = model_folder(name, setting, weights=False)
        if model_settings(folder / "config.json").get("model_type") != "whisper":
            raise InputError(f"{name}: is not a Whisper model in the format of Transformers. Change {setting}.")
        if not (folder / "generation_config.json").is_file():
            raise InputError(f"{name}: lacks generation_config.json, which lists its languages. Change {setting}.")
        code = "" if language is None else _whisper_code(language, _languages(folder) or ["en"], name)
        return cls(model_folder(name, setting), code)

    def transcribe(self, samples: Array) -> str:
        """By greedy search, so the same audio always gives the same text."""
        import torch

        model, processor = _network(self.folder)
        task = {"language": self.language, "task": "transcribe"} if _languages(self.folder) else {}
        texts = []
        for piece in pieces(samples):
            features = processor(piece, sampling_rate=RATE, return_tensors="pt").input_features
            with torch.inference_mode():
                tokens = model.generate(features, num_beams=1, do_sample=False, **task)
            texts.append(processor.decode(tokens[0], skip_special_tokens=True))
        return " ".join(texts)
