"""Money and measures: a number, or a range of them, with a currency or a unit."""

import re

from hts_py.text.english.normaliser.number_words import DECIMAL, NUMBER, cardinal, number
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
    word_after,
)
from hts_py.text.english.tables import by_spelling, grammar_words, word_list

RULES = RuleList()

CURRENCIES = by_spelling("currencies", 5)
UNITS = by_spelling("units", 3)
_MAGNITUDES = {
    **dict.fromkeys(("k", "K"), "thousand"),
    **dict.fromkeys(("m", "M", "mn", "MM", "mil"), "million"),
    **dict.fromkeys(("b", "B", "bn", "BN"), "billion"),
    **dict.fromkeys(("T", "tn"), "trillion"),
}
_CURRENCY = one_of(CURRENCIES)
_LARGE = r"(?i:hundred|thousand|[mb]illion|trillion|lakh|crore)"
_MAGNITUDE = rf"(?:[ -]{_LARGE}|{one_of(_MAGNITUDES)}| (?:bn|mn|mil))(?![A-Za-z])"
# Any short word is tried as a unit, and looked up afterwards.
_UNIT = r"(?:(?:sq|cu|fl)\.? ?)?(?:° ?[CFKNSEW](?![A-Za-z])|[°%‰¢]|[A-Za-zμΩ]{1,5}(?![A-Za-z]))(?:\^[23](?!\d))?"
_PER = r"(?:/(?:\d{1,4} ?)?(?:(?:sq|cu)\.? ?)?[A-Za-zμ]{1,8}(?![A-Za-z])(?:\^[23](?!\d))?){0,3}"
_TO = r"(?: ?[-–] ?| to )"
_HEAT = frozenset({"oven", "bake", "preheat", "heat", "temperature", "fever", "high", "low", "outside", "roast"})
_CURRENT = frozenset({"current", "draws", "draw", "fuse", "breaker", "circuit", "charger", "rated", "v", "supply"})


def _unit(written: str, *, plural: bool) -> str | None:
    """The name of a unit, which may be square or cubic; None if it is no unit."""
    symbol, _, power = written.partition("^")
    shape = {"2": "square ", "3": "cubic "}.get(power, "")
    if symbol not in UNITS and (
        prefixed := re.fullmatch(r"(sq|cu|fl)\.? ?([ckm]?m|in|ft|yds?|mi|oz|feet|foot|miles?|yards)", symbol)
    ):
        symbol, shape = prefixed[2], {"sq": "square ", "cu": "cubic ", "fl": "fluid "}[prefixed[1]]
        if symbol in ("feet", "foot", "miles", "mile", "yards"):
            return shape + symbol
    if (names := UNITS.get(symbol.replace(" ", ""))) is None:
        return None
    name = (names[1] or f"{names[0]}s") if plural else names[0]
    return f"{name} {'squared' if power == '2' else 'cubed'}" if power and names[0] == "second" else shape + name


def counted(match: Match, group: int, unit: str, *, whole: bool = False) -> str:
    """A group's number of a unit; empty if it did not match. A `whole` number is said without its leading zeros."""
    if not match[group]:
        return ""
    count = str(int(match[group])) if whole else match[group]
    return f"{source(match.start(group))} {number(count)} {unit if count == '1' else unit + 's'}"


def _per(written: str) -> str:
    """What follows a quantity after slashes, as in "/month" and "/100 km"."""
    said = ""
    for count, unit in re.findall(r"/(\d*) ?([^/]+)", written):
        said += f" per {cardinal(count) if count else ''} {_unit(unit, plural=bool(count)) or _plain(unit)}"
    return said


def _plain(unit: str) -> str:
    word, _, power = unit.partition("^")
    return word.replace(".", " ") + {"2": " squared", "3": " cubed"}.get(power, "")


def _describes_noun(match: Match) -> bool:
    """Whether the quantity stands between an article and its noun, as in "a $20 bill", and so is singular."""
    following = word_after(match).lower()
    article = re.search(
        r"(?i)\b(?:(?:an?|the|this|that|my|your|his|our|their|each|one)|an? [a-z]+) (?:[\d.]+\W? ?[-–x×] ?)?\Z",
        before(match),
    )
    if not article or not following or following in grammar_words():
        return False
    between = re.findall("[a-z]{2,}|^a", article[0].lower())[1:]
    return not set(between) & grammar_words() and not re.fullmatch(r"[a-z]{3,}ed|each|left|spent|paid", following)


def _size(match: Match, group: str | int) -> str:
    """The word for a magnitude, such as the "m" of "$5m"; empty if the group did not match."""
    name = (match[group] or "").strip(" -")
    return name and source(match.start(group)) + _MAGNITUDES.get(name, name.lower())


def _sum(written: str, size: str, match: Match, *, singular: bool) -> str:
    """An amount of the match's group `currency`."""
    one, many, one_part, many_parts = CURRENCIES[match["currency"]]
    one, many = (source(match.start("currency")) + name for name in (one, many))
    whole, _, hundredths = written.partition(".")
    if size or len(hundredths) != 2 or not one_part:
        return f"{number(written)} {size} {one if singular or (written == '1' and not size) else many}"
    said = []
    if whole.strip("0") or hundredths == "00":
        said += [cardinal(whole or "0"), one if singular or whole == "1" else many]
    if hundredths != "00":
        said += [cardinal(int(hundredths)), one_part if singular or hundredths == "01" else many_parts]
    return " ".join(said)


@RULES.reads(
    rf"(?P<currency>{_CURRENCY}) ?(?P<minus>[-−])?(?P<low>{NUMBER})(?P<low_size>{_MAGNITUDE})?"
    rf"(?:(?P<to>[-–]|{_TO}(?=(?P=currency))|{_TO}(?=[\d.]+ {_LARGE}))(?P=currency)?"
    rf"(?P<high>{DECIMAL})(?P<high_size>{_MAGNITUDE})?)?(?P<plus>\+(?![\d$]))?(?P<per>{_PER})"
)
def _money(match: Match) -> str:
    singular, low_size = _describes_noun(match), _size(match, "low_size")
    said, bare = _sum(match["low"], low_size, match, singular=singular), f"{number(match['low'])} {low_size}"
    if match["high"]:
        has_hundredths = re.search(r"\.\d\d$", match["low"]) and not match["high_size"]
        high = _sum(match["high"], _size(match, "high_size"), match, singular=singular)
        said = f"{said if has_hundredths else bare} {source(match.start('to'))} to {source(match.end('to'))} {high}"
    elif re.match(r" (?:dollars?|euros?|pounds?)\b", after(match)) and "." not in match["low"]:
        said = bare  # "$5 million dollars" names its currency twice
    return f"{'minus' if match['minus'] else ''} {said} {'plus' if match['plus'] else ''} {_per(match['per'])}"


@RULES.reads(r"(\d{1,3}(?:\.\d{3})*),(\d\d) ?(?P<currency>€)")
def _continental_money(match: Match) -> str:
    return _sum(f"{match[1].replace('.', '')}.{match[2]}", "", match, singular=False)


@RULES.reads(rf"({DECIMAL})({_MAGNITUDE})? ?(?P<currency>{_CURRENCY})(?![A-Za-z]| ?\.?\d)({_PER})")
def _money_with_sign_last(match: Match) -> str:
    return _sum(match[1], _size(match, 2), match, singular=_describes_noun(match)) + _per(match[4])


@RULES.reads(r"""(\d{1,3})° ?(\d\d?(?:\.\d+)?)['′] ?(?:(\d\d?(?:\.\d+)?)(?:["″]|''))?(?: ?([NSEW])\b)?""")
def _angle(match: Match) -> str:
    said = " ".join(counted(match, group, unit) for group, unit in enumerate(("degree", "minute", "second"), 1))
    return said + source(match.start(4)) + {"N": "north", "S": "south", "E": "east", "W": "west"}.get(match[4], "")


@RULES.reads(rf"""(\d\d?)['′] ?(?=\d)({NUMBER})(?:["″]|''|(?![\w']))""")
def _height(match: Match) -> str:
    return f"{cardinal(match[1])} foot {source(match.start(2))} {number(match[2])}"


@RULES.reads(rf"""({NUMBER})(["″]|''|['′])(?![A-Za-wyz])""")
def _feet_or_inches(match: Match) -> str | None:
    paragraph = match.string[max(match.start() - 1000, 0) : match.start()]
    if re.search(rf"(?<![\w.,!?]){match[2][0]}(?=\S)[^{match[2][0]}]*\Z", paragraph):
        return None  # it closes a quotation
    plural = not re.fullmatch(r"1|\d+[/⁄]\d+", match[1]) and not _describes_noun(match)
    return f"{number(match[1])} {_unit('ft' if match[2] in ('′', chr(39)) else 'in', plural=plural)}"


@RULES.reads(rf"(\d{{1,2}})h ?(\d{{1,2}})m(?: ?(\d{{1,2}})s)?{WORD_END}|(\d{{1,2}})m ?(\d{{1,2}})s{WORD_END}")
def _duration(match: Match) -> str:
    units = "hour", "minute", "second", "minute", "second"
    return " ".join(counted(match, group, unit, whole=True) for group, unit in enumerate(units, 1))


@RULES.reads(rf"({DECIMAL})(k|K|M|B|bn|m){WORD_END}")
def _large_count(match: Match) -> str | None:
    """As in "10k followers" and "3M views"; but "a 5K run", "Seat 12B" and "400m"."""
    counts = is_plural(word_after(match)) and not re.search(r"(?i)\b(?:an?|the) \Z", before(match))
    is_sure = match[2] in ("k", "bn") or (match[2] != "m" and "." in match[1])
    if follows(match, "label") or match[0].lower() == "401k" or not (counts or is_sure):
        return None
    return f"{number(match[1])} {_size(match, 2)}"


def _is_unit_here(match: Match) -> bool:
    """Short units are also words and letters: "3 in a row", "Gate 12A", "3d"."""
    unit, attached, rest = match["unit"], not match["gap"], after(match)
    if unit == "in":
        measures = re.match(r" ?(?:[x×]|by|tall|long|wide|deep|high|thick|of)\b", rest)
        after_feet = re.search(r"\d ?ft\.?,? \Z|\d ?(?:in )?[x×] ?\Z", before(match))
        return bool(match["gap"] != " " or measures or after_feet or match["dot"])
    if len(unit) > 1 or not unit.isalpha() or match["per"] or unit == "Ω":
        return True
    if follows(match, "label") or re.match(r"[-.&]?\w", rest) or re.search(r"[A-Za-z]-?\Z", before(match)):
        return False
    if unit == "p":
        return attached and len(match["count"]) <= 2
    if unit == "c":
        return attached or bool(match["dot"])
    if unit in "CF":
        return bool(nearby_words(match) & _HEAT or before(match).endswith("-") or not attached)
    if unit == "A":
        return bool(nearby_words(match) & _CURRENT)
    if unit in "KNJtd":
        return not attached and not re.match(r"\.? [A-Z]", rest)
    return not (unit == "W" and re.match(r"\.? [A-Z\d]", rest))  # "12 W 5th Street"


@RULES.reads(
    rf"(?P<count>{NUMBER})(?P<size> {_LARGE})?"
    rf"(?P<gap>[ -]?)(?P<unit>{_UNIT})(?!'[a-z])(?P<per>{_PER})(?P<dot>{INNER_DOT})"
)
def _measure(match: Match) -> str | None:
    is_part = re.fullmatch(r"\d+[/⁄]\d+", match["count"])
    is_one = match["count"] == "1" and not match["size"]
    plural = not (is_one or is_part or match["gap"] == "-" or _describes_noun(match))
    unit = _unit(match["unit"], plural=plural)
    if unit is None and match["per"] and match["per"][1:] in word_list("period") | UNITS.keys():
        unit = match["unit"] if is_plural(match["unit"]) else None  # "20 miles/hr"
    if match["unit"] == "c" and not match["gap"]:
        unit = _unit("¢", plural=plural)
    if unit is None or not _is_unit_here(match):
        return None
    return f"{number(match['count'])} {_size(match, 'size')} {source(match.start('unit'))} {unit} {_per(match['per'])}"


@RULES.reads(
    rf"(?<=per )({_UNIT})(?!'[a-z])|((?:[kc]?m|[mk]?g|ft|mi|[KMG]B)(?:\^[23])?)(/(?:s|h|hr|d?[lL]|kg|m[lL])\b)"
)
def _unit_alone(match: Match) -> str | None:
    if match[1]:
        return _unit(match[1], plural=False) if len(match[1]) > 1 and match[1] != "in" else None
    return f"{_unit(match[2], plural=True)} {_per(match[3])}"
