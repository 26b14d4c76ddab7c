"""Dates, years, decades and times of day."""

import re

from hts_py.text.english.normaliser.number_words import cardinal, digits, ordinal, pair, plural, year
from hts_py.text.english.normaliser.quantities import UNITS, counted
from hts_py.text.english.normaliser.rules import (
    INNER_DOT,
    WORD_END,
    Match,
    RuleList,
    after,
    before,
    follows,
    is_plural,
    nearby_words,
    one_of,
    source,
    starts_sentence,
    word_after,
    word_before,
)
from hts_py.text.english.tables import word_list

RULES = RuleList()
YEARS = RuleList()  # tried after measures, so that "1500 km" is no year

_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SHORT_MONTHS = {month[:3]: month for month in _MONTHS if month != "May"} | {"Sept": "September"}
_SHORT_DAYS = {day[:3]: day for day in _DAYS} | {"Tues": "Tuesday", "Thur": "Thursday", "Thurs": "Thursday"}
_NAMES = {name: name for name in (*_MONTHS, *_DAYS)} | _SHORT_MONTHS | _SHORT_DAYS
_ALSO_WORDS = ("Jan", "Mar", "Jun", "Mon", "Wed", "Sat", "Sun")

# In small letters, "may" and "march" are verbs.
_MONTH = rf"(?:May|MAY|March|MARCH|(?!may|mar\b|march)(?i:{one_of({*_MONTHS, *_SHORT_MONTHS})}))(?![A-Za-z])"
_WEEKDAY = rf"(?:{one_of([*_DAYS, *_SHORT_DAYS])}|{one_of(day.upper() for day in (*_DAYS, *_SHORT_DAYS))})"
CALENDAR_NAME = rf"(?:{_MONTH}|{_WEEKDAY}(?![A-Za-z]))"
_DAY = r"(?:3[01]|[12]\d|0?[1-9])"
_TH = r"(?i:st|nd|rd|th)"
_NUMBER_END = r"(?![\w%]|[.,:/]\d)"
_HALF_DAY = r"(?i:([ap])(?:\. ?m|m))(?![A-Za-z])"
# The last dot of "p.m." ends no sentence before a day or a time zone.
_HALF_DAY_DOT = rf"(?:\.(?! [A-Z])|\.(?= (?:{CALENDAR_NAME}|[A-Z]{{2,4}}\b|Eastern|Central|Mountain|Pacific)))?"


def _month(written: str) -> str:
    return _NAMES[written.title()]


def _date(month: str, day: str, written_year: str = "") -> str | None:
    if not (1 <= int(month) <= 12 and 1 <= int(day) <= 31):
        return None
    if len(written_year) == 2 and int(written_year) < 40:
        written_year = f"20{written_year}"
    return f"{_MONTHS[int(month) - 1]} {ordinal(day)}" + (f" , {year(written_year)}" if written_year else "")


@RULES.reads(r"([12]\d{3})([-/.])(\d\d?)\2(\d\d?)(?:(T)(?=\d\d:)|(?!\d|[-/.]\d))")
def _year_first(match: Match) -> str | None:
    date = _date(match[3], match[4], match[1])
    return date and date + (" at" if match[5] else "")


@RULES.reads(r"(\d\d?)([-/.])(\d\d?)\2([12]\d{3}|(?<=/)\d\d|(?<=\d\d-\d\d-)\d\d)(?!\d|[-/.]\d)")
def _year_last(match: Match) -> str | None:
    """The month comes first, unless it cannot or the date is written with dots, as in Europe."""
    if match[2] == "-" and len(match[4]) == 2 and not follows(match, "before_date"):
        return None
    month_first, day_first = _date(match[1], match[3], match[4]), _date(match[3], match[1], match[4])
    return (day_first or month_first) if match[2] == "." else (month_first or day_first)


@RULES.reads(rf"(\d\d?)/(\d\d?|[12]\d{{3}}){_NUMBER_END}")
def _month_and_day_or_year(match: Match) -> str | None:
    if not 1 <= int(match[1]) <= 12 or match[0] == "9/11":
        return None
    if len(match[2]) == 4:
        return None if match[2].endswith("000") else f"{_MONTHS[int(match[1]) - 1]} {year(match[2])}"
    has_cue = follows(match, "before_date") or re.search(rf"{_WEEKDAY}\.?,? \Z", before(match))
    is_share = word_after(match) == "of" or (word_before(match) in ("by", "from") and int(match[2]) <= 4)
    if (has_cue and not is_share) or match[1].startswith("0"):
        return _date(match[1], match[2]) or f"{_MONTHS[int(match[1]) - 1]} {year(match[2])}"
    return None


@RULES.reads(rf"({_MONTH})\.? (the )?({_DAY}){_TH}?(?: ?[-–] ?({_DAY}){_TH}?)?{_NUMBER_END}(?! ?{_HALF_DAY})")
def _month_then_day(match: Match) -> str | None:
    if match[1] in ("May", "March") and starts_sentence(before(match)) and is_plural(word_after(match)):
        return None  # "March 10 miles"
    article = source(match.start(2)) + (match[2] or "")
    said = f"{_month(match[1])} {article} {source(match.start(3))} {ordinal(match[3])}"
    return said + (f" to {source(match.start(4))} {ordinal(match[4])}" if match[4] else "")


@RULES.reads(
    rf"({_DAY}){_TH}?(?:[-–]({_DAY}){_TH}?)?(?:( of )| |-)?({_MONTH})(?! {_DAY}{_NUMBER_END})"
    rf"(?:-(\d{{4}}|\d\d)(?!\d))?(?:(?<![a-z]{{4}}){INNER_DOT})?"
)
def _day_then_month(match: Match) -> str:
    article = "" if word_before(match).lower() == "the" else "the"
    days = ordinal(match[1]) + (f" to the {ordinal(match[2])}" if match[2] else "")
    month = f"{source(match.start(3))} of {source(match.start(4))} {_month(match[4])}"
    return f"{article} {days} {month} {year(match[5]) if match[5] else ''}"


@RULES.reads(
    rf"(?=[A-Z])((?i:{one_of([*_SHORT_MONTHS, *_SHORT_DAYS])})){WORD_END}(?:\.(?= {CALENDAR_NAME})|{INNER_DOT})"
)
def _short_name(match: Match) -> str | None:
    is_dated = (
        re.match(rf"(?:,? | ?[-–/&] ?| (?:to|and|or|through|at) )(?:\d|{CALENDAR_NAME})", after(match))
        or re.search(rf"{CALENDAR_NAME}\.?(?:, | ?[-–/&] ?| (?:to|and|or|through) )\Z", before(match))
        or (match[0].endswith(".") and match[1] != "Sun")
        or (match[1].title() in _SHORT_DAYS and word_before(match) in ("on", "next", "every", "last"))
    )
    may_be_word = match[1].title() in _ALSO_WORDS or match[1].isupper()
    return None if may_be_word and not is_dated else _NAMES[match[1].title()]


def _clock(hour: str, minutes: str | None, *, has_half_day: bool) -> str:
    said = cardinal(int(hour))
    if minutes and minutes != "00":
        return f"{said} {pair(minutes)}"
    if has_half_day:
        return said
    return f"{said} o'clock" if 1 <= int(hour) <= 12 else f"{said} hundred"


@RULES.reads(rf"([01]?\d|2[0-3])(?:[:.]([0-5]\d)(?::([0-5]\d))?)? ?{_HALF_DAY}{_HALF_DAY_DOT}")
def _time_with_half_day(match: Match) -> str:
    seconds = f"and {counted(match, 3, 'second', whole=True)}" if match[3] and match[3] != "00" else ""
    return f"{_clock(match[1], match[2], has_half_day=True)} {seconds} {source(match.start(4))} {match[4].upper()}. M."


@RULES.reads(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?(?:\.(\d{1,6}))?(?!\d|[:,]\d)")
def _time(match: Match) -> str | None:
    hour, minutes, seconds, decimals = match.groups()
    is_screen = match[0] == "16:10" and nearby_words(match) & {"screen", "display", "monitor", "aspect"}
    if is_screen or nearby_words(match) & {"ratio", "scale", "odds", "dilution"} or follows(match, "scripture"):
        return None
    point = f"point {digits(decimals)}" if decimals else ""
    if not seconds:
        if decimals or int(hour) > 24:
            return f"{cardinal(int(hour))} {pair(minutes)} {point}"
        return _clock(hour, minutes, has_half_day=bool(re.match(rf" ?[-–] ?[\d:]+ ?{_HALF_DAY}", after(match))))
    last = f"{cardinal(int(seconds))} {point} seconds" if decimals else counted(match, 3, "second", whole=True)
    if follows(match, "before_duration") or int(hour) > 24:
        return f"{counted(match, 1, 'hour', whole=True)} {counted(match, 2, 'minute', whole=True)} and {last}"
    return _clock(hour, minutes, has_half_day=False) + (f" and {last}" if seconds != "00" or decimals else "")


@RULES.reads(r"(?:(?<=[Aa]t )|(?<=[Bb]y )|(?=0))([01]\d|2[0-3])([0-5]\d)(?= (?:hours|hrs)\b)")
def _military_time(match: Match) -> str:
    return f"{pair(match[1])} {'hundred' if match[2] == '00' else pair(match[2])}"


@RULES.reads(rf"(?:'(\d0)|([12]\d\d0)|([1-9]0))'?[sS]{WORD_END}")
def _decade(match: Match) -> str | None:
    """A bare "30s" is a decade after "the" or "her", and seconds elsewhere."""
    cue = r"(?i)(?:\b(?:the|my|your|his|her|our|their|early|mid|late|low|high|upper)[ -]|0'?s(?:,|-| and| or| to) ?)\Z"
    if word_after(match) == "of" and match[0].startswith("10") and not match[0].strip("10's"):
        return None  # "1000s of them"
    is_time = word_after(match) in ("timeout", "delay", "timer", "interval", "limit", "mark", "clip")
    is_style = word_after(match) in ("music", "style", "fashion", "songs", "hits", "movies", "rock", "pop", "kids")
    if match[3] and "'" not in match[0] and not is_style and (is_time or not re.search(cue, before(match))):
        return None
    written = match[1] or match[2] or match[3]
    return "two thousands" if written == "00" else plural(year(written))


@RULES.reads(r"(?<!\w)'(\d\d)(?![\w']|[.,]\d)")
def _short_year(match: Match) -> str:
    return year(match[1])


@YEARS.reads(rf"(1\d{{3}}|20\d\d) ?[-–/] ?(1\d{{3}}|20\d\d|(?<! )\d\d){_NUMBER_END}(?!-\d)")
def _years(match: Match) -> str | None:
    counts = is_plural(word_after(match)) or word_after(match) in UNITS.keys() - {"in"}
    if counts and not follows(match, "before_year"):
        return None
    return f"{year(match[1])} to {source(match.start(2))} {year(match[2])}"


@YEARS.reads(rf"(1\d{{3}}|20\d\d){_NUMBER_END}")
def _year(match: Match) -> str | None:
    """Four digits are a year unless they seem to count something."""
    is_sure = (
        follows(match, "before_year")
        or re.search(rf"{_MONTH}\.?,? (?:{_DAY}{_TH}?,? )?\Z|© ?\Z|\bca?\. ?\Z", before(match))
        or re.match(r" ?(?:B\.?C|A\.?D|CE)\b", after(match))
    )
    counts = is_plural(word_after(match)) or follows(match, "before_count") or int(match[1]) < 1400
    counts = counts or bool(re.match(r"[-–]\d{4}", after(match)) or re.search(r"\d[-–]\Z", before(match)))
    is_operand = re.search(r"[=+*×÷−^] ?\Z|(?<!\w)-\Z", before(match)) or re.match(r" ?[=+*×÷−^] ?\d", after(match))
    return year(match[1]) if not is_operand and (is_sure or not counts) else None


@YEARS.reads(r"([1-9]\d{3})(?= (?:[NSEW]\.? )?(?:[A-Z\d]\w+ ){1,3}([A-Z][a-z]+)\b)")
def _house_number(match: Match) -> str | None:
    names = {word.lower() for word in re.findall("[A-Za-z]+", after(match))[:5]}
    return year(match[1]) if names & word_list("street") else None
