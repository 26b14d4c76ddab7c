"""Dates and times of day."""

import re

from hts_py.text.normaliser.contexts import LETTER, WORD_END, WORD_START, one_of
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.rewriting import DASH, GAP, Match, around, rewrite
from hts_py.text.normaliser.templates import fill
from hts_py.text.tracing import Edit, TracedText

_START, _END = r"(?<![\d/:])(?<!\d[.,-])", r"(?![\d/]|[.,:-]\d)"
_SPACED_DATE = r"(\d\d?)(\.) (\d\d?)\. (\d{4})|(\d{4})(\.) (\d\d?)\. (\d\d?)"
_FULL_DATE = re.compile(rf"{_START}(?:(\d{{1,4}})([-./])(\d\d?)\2(\d{{1,4}})|{_SPACED_DATE}){_END}")
_DAY_AND_MONTH = re.compile(rf"{_START}(\d\d?)([./])(\d\d?){_END}(\.?)")
_MOMENT = r"(?:\d\d?[:h]\d\d|\d\d?\.\d\d?\.\d{4}|\d\d?/\d\d?/\d{4}|\d\d?h)"
_PERIOD = re.compile(rf"(?<!\d){_MOMENT}( ?{DASH} ?)(?={_MOMENT}(?!\d))")
_DAYS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def _follows(match: Match, words: list[str]) -> bool:
    return bool(words and re.search(rf"(?i){WORD_START}{one_of(words)}\s*\Z", around(match).left))


def _without_repeats(said: str, match: Match) -> str:
    """Without a first or last word that the text has there already, such as the word for "day"."""
    first, *_, last = ["", *said.split()][1:] * 2
    if not re.search(r"\d", first) and _follows(match, [first]):
        said = said.removeprefix(first)
    if not re.search(r"\d", last) and re.match(rf"(?i)\s*{re.escape(last)}{WORD_END}", around(match).right):
        said = said.removesuffix(last)
    return said


def _date(match: Match, day: str, month: str, year: str, language: Language) -> str | None:
    is_hijri = len(year) == 4 and year.startswith(("13", "14")) and len(language.words("HIJRI")) == 12
    months = language.words("HIJRI") if is_hijri else language.cldr.months()
    if not (months and 1 <= int(month) <= 12 and 1 <= int(day) <= max(_DAYS[int(month) - 1], 31 * (len(year) == 4))):
        return None
    if not (template := language.phrase("date" if year else "day")):
        # The abbreviations of "year" and "day" that some of CLDR's patterns hold would be spelt out.
        template = re.sub(
            rf"(?<=\}})(?:\s*{LETTER}{{1,2}}\.|\.$)", "", language.cldr.date_template(with_year=bool(year))
        )
    values = {"day": str(int(day)), "month": months[int(month) - 1], "m": str(int(month)), "year": year}
    said = fill(template, values, language)
    return said and _without_repeats(said, match)


def _full_date(match: Match, language: Language) -> str | None:
    first, mark, second, third = filter(None, match.groups())
    if len(first) == 4:
        return _date(match, third, second, first, language) if len(third) <= 2 else None
    is_version = (
        len(third) == 2 and mark != "/" and len(first + second) < 4 and not _follows(match, language.words("DATE"))
    )
    if len(first) > 2 or len(third) not in (2, 4) or is_version:
        return None
    if language.cldr.date_order == "ymd" and len(third) == 2:
        return _date(match, third, second, first, language)
    day, month = (second, first) if language.cldr.date_order == "mdy" else (first, second)
    return _date(match, day, month, third, language) or _date(match, month, day, third, language)


def _day_and_month(match: Match, language: Language) -> Edit | None:
    """Only a word before it, or a full stop after both numbers, tells it from a fraction or a decimal."""
    first, mark, second, stop = match.groups()
    right, is_announced = around(match).right, _follows(match, language.words("DATE"))
    is_dotted = mark == "." and bool(stop) and bool(language.setting("ordinal_dot"))
    if not ((is_announced and (mark == "/" or is_dotted)) or (is_dotted and not language.may_end_sentence(right))):
        return None
    day, month = (first, second) if language.cldr.date_order == "dmy" or is_dotted else (second, first)
    said = _date(match, day, month, "", language)
    keeps_stop = stop and (not is_dotted or language.may_end_sentence(right))
    return (match.start(), match.end(3) if keeps_stop else match.end(), said) if said else None


def _times(language: Language) -> re.Pattern[str]:
    signs, words = one_of(language.words("TIME_SIGN")), one_of(language.words("AFTER_TIME"))
    return re.compile(
        rf"{_START}(?P<hour>[01]?\d|2[0-4])(?P<mark>[:.]| ?{signs} ?)(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?"
        rf"(?![\d%]|[.,:]\d)(?P<word>\s?{words}{WORD_END})?"
    )


def _time(match: Match, language: Language) -> Edit | None:
    side = around(match)
    starts_period = re.match(
        rf"\s*(?:{DASH}|{LETTER}+)\s*\d\d?\.\d\d\s?{one_of(language.words('AFTER_TIME'))}", side.right
    )
    if match["mark"] == "." and not (match["word"] or starts_period or _follows(match, language.words("BEFORE_TIME"))):
        return None
    second = match["second"] if match["second"] != "00" else None
    values = {"hour": str(int(match["hour"])), "minute": str(int(match["minute"])), "mm": match["minute"]}
    names = [f"time{values['hour']}:{match['minute']}", f"time:{match['minute']}"]
    names = ["time"] if second else [*names, "hour" if match["minute"] == "00" else "time"]
    said = fill(next(filter(None, (language.phrase(name, side) for name in names)), ""), values, language)
    if said and second:
        seconds = fill(language.phrase("seconds") or "{second}", {"second": str(int(second))}, language)
        said = seconds and f"{said} {seconds}"
    keeps_stop = match[0].endswith(".") and language.may_end_sentence(side.right)
    return (match.start(), match.end() - 1 if keeps_stop else match.end(), said) if said else None


def _period(match: Match, language: Language) -> Edit:
    return *match.span(1), f" {language.phrase('range', around(match)) or GAP} "


def read_dates_and_times(text: TracedText, language: Language) -> TracedText:
    text = text.edited(_period(match, language) for match in _PERIOD.finditer(text.text))
    text = rewrite(text, _FULL_DATE, _full_date, language)
    text = rewrite(text, language.made(_times), _time, language)
    return rewrite(text, _DAY_AND_MONTH, _day_and_month, language)
