"""What Unicode's locale data (CLDR) says of a language: separators, plurals, dates, units and currencies.

Where CLDR knows nothing, it falls back on symbols and English abbreviations. Those are not passed on as words.
"""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cache, cached_property
from typing import Any

from babel import Locale, UnknownLocaleError

from hts_py.text.normaliser.contexts import JOINED, LETTER

_CATEGORIES = ("zero", "one", "two", "few", "many", "other")
_WORDS = re.compile(rf"(?:{LETTER}|[\s'’/\u200c\u200d-])+")
_DIRECTION_MARKS = re.compile("[\u200e\u200f\u061c]")


@cache
def _locale(name: str) -> Locale:
    parts = name.replace("_", "-").split("-")
    for count in range(len(parts), 0, -1):
        with suppress(UnknownLocaleError, ValueError):
            return Locale.parse("-".join(parts[:count]), sep="-")
    return Locale("root")


def _without_number(pattern: str) -> str:
    return " ".join(_DIRECTION_MARKS.sub("", pattern).replace("{0}", " ").split())


def _name_parts(name: str) -> list[str]:
    return re.split(r"[\s-]+", name)


class LocaleData:
    def __init__(self, name: str) -> None:
        self._locale = _locale(name)
        self.name = str(self._locale)
        self._data: Any = self._locale._data  # Babel has no public way to list the forms of units and currencies

    @cached_property
    def decimal_mark(self) -> str:
        """Empty if the language is not known."""
        return "" if self.name == "root" else self._locale.number_symbols["latn"]["decimal"]

    @cached_property
    def plural_categories(self) -> list[str]:
        return [name for name in _CATEGORIES if name in self._locale.plural_form.tags or name == "other"]

    def plural(self, number: Decimal) -> str:
        return self._locale.plural_form(number)

    def months(self, context: str = "format", width: str = "wide") -> list[str]:
        """From January; none if they are not known."""
        names = [self._locale.months[context][width][number] for number in range(1, 13)]
        return [] if re.fullmatch(r"M0?1", names[0]) else names

    @cached_property
    def date_order(self) -> str:
        """Such as "dmy"."""
        return "".join(dict.fromkeys(re.findall("[dmy]", self._locale.date_formats["short"].pattern.lower())))

    def date_template(self, *, with_year: bool) -> str:
        """With {day}, {year}, and {month} for its name or {m} for its number."""
        pattern = self._locale.date_formats["long"] if with_year else self._locale.datetime_skeletons["MMMMd"]
        slots = {"d": "{day}", "y": "{year}", "G": "", ",": "", "،": ""}

        def slot(match: re.Match[str]) -> str:
            if match[0][0] in "ML":
                return "{month}" if len(match[0]) > 2 else "{m}"
            return slots.get(match[0][0], match[0].strip("'"))

        return re.sub(r"'[^']*'|[ML]+|d+|y+|G+|[,،]", slot, _DIRECTION_MARKS.sub("", pattern.pattern))

    def has_unit(self, name: str) -> bool:
        """Whether it is one of CLDR's names for units, such as length-meter."""
        return "-" in name and name in _locale_data("en")._data["unit_patterns"]

    def _unit_patterns(self, unit: str, length: str) -> Mapping[str, str]:
        patterns = self._data["unit_patterns"].get(unit, {}).get(length, {})
        return {category: patterns[category] for category in _CATEGORIES if category in patterns}

    def unit_templates(self, unit: str) -> dict[str, str]:
        """By plural category, with {} for the number."""
        symbols = {_without_number(pattern) for pattern in _locale_data("root")._unit_patterns(unit, "short").values()}
        return {
            category: pattern.replace("{0}", "{}")
            for category, pattern in self._unit_patterns(unit, "long").items()
            if "{0}" in pattern and _WORDS.fullmatch(name := _without_number(pattern)) and name not in symbols
        }

    def unit_symbols(self, unit: str) -> set[str]:
        """Its abbreviations after a number, except those that could be taken for words."""
        names = {_without_number(pattern) for pattern in self._unit_patterns(unit, "long").values()}
        patterns = self._unit_patterns(unit, "short").values()
        symbols = {_without_number(pattern) for pattern in patterns if pattern.startswith("{0}")} - names
        return {symbol for symbol in symbols if len(symbol) > 1 and ("." in symbol or not re.search(JOINED, symbol))}

    @cached_property
    def per_template(self) -> str:
        """With {amount} and {unit}."""
        pattern = self._data["compound_unit_patterns"].get("per", {}).get("long", {}).get("compound", "{0}/{1}")
        return pattern.replace("{0}", "{amount}").replace("{1}", "{unit}")

    @cached_property
    def currency_symbols(self) -> dict[str, str]:
        """The ISO code of each symbol."""
        symbols = self._locale.currency_symbols.items()
        return {_DIRECTION_MARKS.sub("", symbol): code for code, symbol in symbols if symbol != code}

    def _currency_name(self, code: str, category: str) -> str:
        names = self._data["currency_names_plural"].get(code, {})
        name = names.get(category) or names.get("other") or self._locale.currencies.get(code, "")
        return re.sub(r"\s*\(.*\)", "", name) if name != code else ""

    def currency_name(self, code: str, category: str, *, short: bool) -> str:
        """If `short`, without its country: only the words that it shares with its namesakes, such as other dollars."""
        name, english = self._currency_name(code, category), _locale("en").currencies
        if not (short and name and code in english):
            return name
        kind = english[code].split()[-1]
        namesakes = [
            self._currency_name(str(other), category) for other in english if english[other].endswith(f" {kind}")
        ]
        uses = Counter(word for other in namesakes for word in set(_name_parts(other.lower())))
        word = max(_name_parts(name), key=lambda part: uses[part.lower()])
        return word if uses[word.lower()] > 1 else name

    @cached_property
    def magnitudes(self) -> dict[str, dict[str, str]]:
        """Words such as "million" by plural category, under each of their forms and abbreviations."""

        def words(length: str, size: str) -> dict[str, str]:
            formats = self._locale.compact_decimal_formats.get(length, {})
            patterns = {category: sizes[size].pattern for category, sizes in formats.items() if size in sizes}
            found = {category: re.fullmatch(r"0+\s*([^\d;]+)", pattern) for category, pattern in patterns.items()}
            return {category: match[1].replace("'", "") for category, match in found.items() if match}

        magnitudes: dict[str, dict[str, str]] = {}
        for size in (str(10**power) for power in (3, 4, 5, 6, 7, 8, 9, 12)):
            names = words("long", size)
            if "other" in names and not re.fullmatch("[A-Z]", names["other"]):
                magnitudes |= {short: names for short in words("short", size).values() if short not in magnitudes}
                magnitudes |= {name: {"other": name} for name in names.values()}
        return magnitudes


@cache
def _locale_data(name: str) -> LocaleData:
    return LocaleData(name)


def locale_data(name: str, scripts: Collection[str] = ()) -> LocaleData:
    """In the first of `scripts`, for a language that is written in several."""
    script = {"Latin": "Latn", "Cyrillic": "Cyrl", "Arabic": "Arab"}.get(next(iter(scripts), ""))
    usual = _locale_data(name)
    if script and (other := _locale_data(f"{usual.name.partition('_')[0]}_{script}")).months() != usual.months():
        return other if other.name.endswith(script) else usual
    return usual
