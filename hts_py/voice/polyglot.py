"""A voice in each language that its texts have asked for so far."""

import logging
from functools import cached_property
from typing import NamedTuple

from hts_py.errors import InputError
from hts_py.text.any_language.scripts import HAN
from hts_py.text.languages import language_code, language_name, without_region
from hts_py.text.script.language_runs import LanguageSplitter
from hts_py.text.script.reading import ScriptReader
from hts_py.voice.languages import in_language, is_own_language, multilingual_networks
from hts_py.voice.trained import TrainedVoice

log = logging.getLogger(__name__)

OWN = ""  # in place of a code: the language that the voice was trained in
_STANDARD_SCRIPTS = {"en": ("Latin",), "ja": (HAN, "Kana", "Latin")}
_TRIED_CHARACTERS, _MOST_LANGUAGES = 200, 256


class InLanguage(NamedTuple):
    voice: TrainedVoice
    reader: ScriptReader


class Polyglot:
    """If `lenient`, it warns of nothing, since what a screen reader says must stay out of the log."""

    def __init__(self, voice: TrainedVoice, *, lenient: bool = False) -> None:
        self._voice, self._lenient = voice, lenient
        self._spoken: dict[str, InLanguage | InputError] = {}
        self._warnings: set[str] = set()

    def _code(self, typed: str) -> str:
        return OWN if not typed or is_own_language(self._voice, typed) else language_code(typed)

    def _attempt(self, code: str) -> InLanguage | InputError:
        if code not in self._spoken:
            if len(self._spoken) >= _MOST_LANGUAGES:
                self._spoken.clear()
            try:
                voice = in_language(self._voice, code) if code else self._voice
                self._spoken[code] = InLanguage(voice, ScriptReader(voice.reader, lenient=self._lenient))
            except InputError as error:
                self._spoken[code] = error
        return self._spoken[code]

    def __getitem__(self, typed: str) -> InLanguage:
        """Raises InputError if the voice cannot speak that language."""
        if isinstance(found := self._attempt(self._code(typed)), InputError):
            raise InputError(str(found))
        return found

    def require(self, typed: str) -> str:
        """The code of that language, which the voice must be able to speak."""
        _ = self[typed]
        return self._code(typed)

    def _warn_once(self, message: str) -> None:
        if not self._lenient and message not in self._warnings:
            self._warnings.add(message)
            log.warning("%s", message)

    def resolve(self, typed: str) -> str:
        """The code of that language, or `OWN` if the voice cannot speak it. SSML asks that speech go on then."""
        if (code := self._code(typed)) and isinstance(fault := self._attempt(code), InputError):
            self._warn_once(f"xml:lang={typed!r} has no effect: {fault}")
            return OWN
        return code

    def _scripts(self, code: str) -> tuple[str, ...]:
        reader = self[code].voice.reader
        return reader.profile.scripts or _STANDARD_SCRIPTS.get(without_region(reader.language), ())

    def _takes_over(self, code: str, text: str, other: str) -> bool:
        if not multilingual_networks(self._voice.home or self._voice) or self[code].reader.can_read(
            text := text[:_TRIED_CHARACTERS]
        ):
            return False
        if isinstance(found := self._attempt(self._code(other)), InputError):
            self._warn_once(f"Words such as {text[:20]!r} cannot be read as {language_name(other)}: {found}")
        elif found.reader.can_read(text):
            self._warn_once(f"Words in the script of {language_name(other)} are read in it. xml:lang can name another.")
            return True
        return False

    @cached_property
    def splitter(self) -> LanguageSplitter:
        return LanguageSplitter(self.resolve, self._scripts, self._takes_over)
