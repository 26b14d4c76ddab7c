"""The pretrained models that a config's scores need."""

from hts_py.config.schema import Config, Evaluate
from hts_py.evaluation.audio.aesthetics import Aesthetics
from hts_py.evaluation.audio.whisper import Whisper


def find_whisper(settings: Evaluate, language: str | None) -> Whisper:
    return Whisper.find(settings.whisper_model, "evaluate.whisper_model", language)


def find_aesthetics(settings: Evaluate) -> Aesthetics:
    return Aesthetics.find(settings.aesthetics_model, "evaluate.aesthetics_model")


def fetch_models(config: Config) -> None:
    """For a run to call before it trains, so that a wrong name or language, or no network, stops it at once."""
    settings = config.evaluate
    if "whisper" in settings.groups:
        named = None if config.corpus.language in ("auto", "none") else config.corpus.language
        find_whisper(settings, settings.language or named)
    if "taste" in settings.groups:
        find_aesthetics(settings)
