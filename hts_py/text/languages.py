"""Languages' codes and names, and guessing a text's language."""

import difflib
from collections.abc import Collection, Sequence
from functools import cache

from hts_py.sequences import sample

# The names and codes that Unicode's locale data lacks, or gives to another language than eSpeak NG does.
_ALIASES = {"jp": "ja", "zh-hk": "yue", "no": "nb", "mandarin": "cmn", "farsi": "fa", "norwegian": "nb"}
_MOST_TEXTS = 200  # to guess from


@cache
def language_names() -> dict[str, str]:
    """The English name of each language in Unicode's locale data, by its code."""
    from babel import Locale

    return {code.lower().replace("_", "-"): name for code, name in Locale("en").languages.items()}


def without_region(code: str) -> str:
    return code.partition("-")[0]


def language_name(code: str) -> str:
    """Such as "German (de)"; only the code if its name is not known."""
    name = language_names().get(code) or language_names().get("zh" if code == "cmn" else without_region(code))
    return f"{name} ({code})" if name else code


def is_language(code: str) -> bool:
    return without_region(code) in language_names()


def language_code(typed: str) -> str:
    """The usual code, in small letters, for a code of any common kind or an English name. Others stay as they are."""
    code = typed.strip().lower().replace("_", "-")
    if code in ("auto", "none", "en", "ja", "cmn"):  # the locale data is slow to load
        return code
    from babel.core import get_global

    named = {name.lower(): known for known, name in language_names().items() if name.lower() not in language_names()}
    if found := _ALIASES.get(code) or named.get(code):
        return found
    first, hyphen, rest = code.partition("-")
    if hyphen:
        return f"{language_code(first)}-{rest}"
    return code if code in language_names() else get_global("language_aliases").get(code, code).lower().split("_")[0]


def is_mandarin(code: str) -> bool:
    """In characters. eSpeak NG has voices of other kinds of Chinese, and one for pinyin."""
    return without_region(code) in ("cmn", "zh") and not {"yue", "hak", "latn"} & set(code.split("-"))


def is_same_language(code: str, other: str) -> bool:
    """Whatever their regions. Both are as `language_code` gives them."""
    return without_region(code) == without_region(other) or (is_mandarin(code) and is_mandarin(other))


def may_be_english(typed: str) -> bool:
    return without_region(language_code(typed)) in ("auto", "en")


def closest_code(code: str, known: Collection[str]) -> str | None:
    """The code itself if it is known, or else without its region and the like."""
    parts = code.split("-")
    return next((short for count in range(len(parts), 0, -1) if (short := "-".join(parts[:count])) in known), None)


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
    alike = [spellings[close] for close in difflib.get_close_matches(typed, spellings, 8, 0.5)]
    ranked = sorted([of_country, *alike], key=lambda code: code != likely)
    return [code for code in dict.fromkeys(ranked) if code in known][:3]


def likely_languages(texts: Sequence[str]) -> list[str]:
    """Every language that the identifier knows, the likeliest first."""
    from importlib import import_module

    ranked = import_module("py3langid").rank(" ".join(sample(texts, _MOST_TEXTS)).lower())
    return [language_code(code) for code, _ in ranked if code != "zxx"]
