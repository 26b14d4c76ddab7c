"""Languages' codes and names, and guessing a text's language."""

import difflib
from collections.abc import Collection, Sequence

from hts_py.sequences import sample
from hts_py.text.any_language.habits import language_names

_SAME = {"jp": "ja", "zh-hk": "yue", "no": "nb", "mandarin": "cmn", "farsi": "fa", "norwegian": "nb"}
_MOST_TEXTS = 200  # to guess from


def is_language(code: str) -> bool:
    return code.partition("-")[0] in language_names()


def language_code(typed: str) -> str:
    """The usual code, in small letters, for a code of any common kind or an English name. Others stay as they are."""
    from babel.core import get_global

    code = typed.strip().lower().replace("_", "-")
    named = {name.lower(): own for own, name in language_names().items()}
    if code in _SAME or (code in named and code not in language_names()):
        return _SAME.get(code) or named[code]
    first, hyphen, rest = code.partition("-")
    if first not in language_names() and first != "cmn":
        first = get_global("language_aliases").get(first, first).lower().partition("_")[0]
    return first + hyphen + rest


def closest_code(code: str, known: Collection[str]) -> str | None:
    """The code itself if it is known, or else without its region and the like."""
    parts = code.split("-")
    return next((own for count in range(len(parts), 0, -1) if (own := "-".join(parts[:count])) in known), None)


def suggested_codes(typed: str, known: Collection[str], likely: str | None) -> list[str]:
    """What may have been meant: the language of a country with that code, or a code or name that is spelt alike."""
    from babel import Locale, UnknownLocaleError
    from babel.core import get_global

    spellings = {code: code for code in known}
    for code in known:
        spellings[language_names().get(code, code).lower()] = code
        try:
            spellings[(Locale.parse(code, sep="-").language_name or code).lower()] = code
        except (UnknownLocaleError, ValueError):
            continue
    of_country = get_global("likely_subtags").get(f"und_{typed.upper()}", "").partition("_")[0]
    alike = [spellings[own] for own in difflib.get_close_matches(typed, spellings, 8, 0.5)]
    ranked = sorted([of_country, *alike], key=lambda code: code != likely)
    return [code for code in dict.fromkeys(ranked) if code in known][:3]


def likely_languages(texts: Sequence[str]) -> list[str]:
    """Every language that the identifier knows, the likeliest first."""
    from importlib import import_module

    ranked = import_module("py3langid").rank(" ".join(sample(texts, _MOST_TEXTS)).lower())
    return [language_code(code) for code, _ in ranked if code != "zxx"]
