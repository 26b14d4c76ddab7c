"""Which voice speaks a message, and in which language."""

import os
import re
from collections.abc import Iterable

from hts_py.live.speechd.settings import Settings
from hts_py.live.speechd.voice_list import ListedVoice
from hts_py.text.languages import without_region
from hts_py.voice.polyglot import OWN


def _code(locale: str) -> str:
    """de_AT.UTF-8 is de-at."""
    return re.split("[.@]", locale)[0].lower().replace("_", "-")


def _is_named(voice: ListedVoice, settings: Settings) -> bool:
    return voice.name.lower() == settings.get("synthesis_voice", "").lower()


def chosen_voice(voices: Iterable[ListedVoice], settings: Settings) -> ListedVoice:
    """The one that was named, or else the first that is nearest in language."""
    wanted = _code(settings.get("language", ""))

    def fit(voice: ListedVoice) -> tuple[bool, ...]:
        code = voice.language.lower()
        return _is_named(voice, settings), code == wanted, without_region(code) == without_region(wanted)

    return max(voices, key=fit)


def chosen_language(voice: ListedVoice, settings: Settings) -> str:
    """That of the settings, with one exception.

    A client that only names a voice still sends a language: English, or the desktop's. That says nothing of its text.
    """
    wanted = _code(settings.get("language", ""))
    desktop = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    unasked = ("en", without_region(_code(desktop))) if _is_named(voice, settings) else ()
    is_own = without_region(wanted) in ("", "null", "c", without_region(voice.language.lower()), *unasked)
    return OWN if is_own else wanted
