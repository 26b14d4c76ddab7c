"""The front end for a language that a voice was not trained in, so that no corpus can set it up."""

from contextlib import suppress

from babel import Locale, UnknownLocaleError

from hts_py.errors import InputError
from hts_py.text.any_language.profile import Profile
from hts_py.text.any_language.scripts import HAN, usual_scripts
from hts_py.text.espeak.engine import known_languages
from hts_py.text.espeak.front_end import espeak_voice
from hts_py.text.formats import GENERAL
from hts_py.text.front_end import front_end_class
from hts_py.text.ipa.notations import IPA
from hts_py.text.languages import closest_code, is_language, is_mandarin, language_name, suggested_codes, without_region
from hts_py.text.mandarin import pinyin
from hts_py.text.normaliser.table import Table
from hts_py.text.reader import STANDARD_FRONT_ENDS, Reader

_SILENCES = ("pau", "sil")


def _scripts(code: str) -> tuple[str, ...]:
    """Those of the language's name for itself. Empty, which allows any, if that is not known."""
    if is_mandarin(code):
        return (HAN, "Latin")
    with suppress(UnknownLocaleError, ValueError):
        return usual_scripts([Locale.parse(without_region(code)).language_name or ""])
    return ()


def usual_reader(code: str) -> Reader:
    """`code` is as `language_code` gives it. Raises InputError if no front end has that language."""
    for label_format, (name, language) in STANDARD_FRONT_ENDS.items():
        if without_region(code) == language:
            return Reader(
                name, label_format, _SILENCES, {}, front_end_class(name).usual_edge, profile=Profile(language)
            )
    if is_mandarin(code) and pinyin.is_installed():
        name, spoken = "mandarin", "cmn"
    elif closest_code("cmn" if is_mandarin(code) else code, known_languages()):
        name, spoken = "espeak", espeak_voice("cmn" if is_mandarin(code) else code)
    else:
        close = [] if is_language(code) else suggested_codes(code, known_languages(), None)
        advice = f"Did you mean {' or '.join(map(language_name, close))}?" if close else "Train a voice in it."
        raise InputError(f"there is no front end for {language_name(code)}, because eSpeak NG lacks it. {advice}")
    profile = Profile(spoken, notation=IPA, scripts=_scripts(code), table=Table(spoken), any_phone=True)
    return Reader(name, GENERAL.name, _SILENCES, profile=profile)
