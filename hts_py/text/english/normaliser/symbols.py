"""Mathematics, other symbols, and punctuation."""

import re
import unicodedata

from hts_py.text.english.normaliser.characters import GREEK
from hts_py.text.english.normaliser.dates import CALENDAR_NAME
from hts_py.text.english.normaliser.number_words import number, ordinal
from hts_py.text.english.normaliser.quantities import CURRENCIES
from hts_py.text.english.normaliser.rules import (
    Match,
    RuleList,
    after,
    before,
    follows,
    nearby_words,
    one_of,
    word_after,
    word_before,
)
from hts_py.text.english.tables import by_spelling, word_list

OPERATORS = RuleList()  # tried before words, since they may be letters
RULES = RuleList()

_NAMES = {symbol: row[0] for symbol, row in by_spelling("symbols", 2).items()}
_MONEY = "".join(sign for sign in CURRENCIES if len(sign) == 1)
_AMOUNT = rf"[{_MONEY}]?\.?\d"
_LEFT_OPERAND = rf"(?:[\d)%{GREEK}]|(?<![A-Za-z'])[A-Za-z]) ?\Z"
_RIGHT_OPERAND = rf" ?(?:[-−]?{_AMOUNT}|[(√{GREEK}]|[A-Za-z](?![A-Za-z']))"


def in_equation(match: Match) -> bool:
    """Whether the numbers and letters around the match hold an equals sign or an operator, or ask for a result."""
    term = r"(?:[^A-Za-z,;:?.]|\.\d|(?<![A-Za-z])[A-Za-z](?![A-Za-z]))"
    left = re.search(rf"{term}*\Z", before(match)[-40:])
    right = re.match(rf"{term}*", after(match))
    assert left and right
    asks = re.search(r"(?i)(?:what is|what's|calculate|compute|solve)\Z", before(match).removesuffix(left[0]))
    states = after(match)[right.end() :].startswith("equals")
    return bool(asks or states or re.search(r"[=≠≈÷√^]|\+ ?\d", left[0] + " " + right[0]))


def _between_operands(match: Match) -> bool:
    return bool(re.search(_LEFT_OPERAND, before(match)) and re.match(_RIGHT_OPERAND, after(match)))


def _joins_range(match: Match) -> bool:
    left = rf"(?:\d(?: ?[A-Za-z°%]{{1,3}})?|\d ?[apAP]\.[mM]\.|noon|midnight|{CALENDAR_NAME}\.?) ?\Z"
    right = rf" ?(?:-?{_AMOUNT}|noon|midnight|[Pp]resent\b|{CALENDAR_NAME})"
    return bool(re.search(left, before(match)) and re.match(right, after(match)))


@RULES.reads(r"(?<![-+<])[-–](?![->])")
def _dash(match: Match) -> str:
    """A minus sign, a range, a hyphen or a pause."""
    left, right = before(match), after(match)
    if _between_operands(match) and in_equation(match):
        return "minus"
    if re.match(rf"{_AMOUNT}|[∞√]", right) and re.search(r"(?:\A|[ (\[=:,;~<>≤≥≈×*/\"–]|\d-)\Z", left):
        return "minus"
    if _joins_range(match):
        first, second = re.search(r"([\d.]*\d) \Z", left), re.match(r" (\d+(?:\.\d+)?)(?![\d:,])", right)
        falls = first and second and first[1].count(".") < 2 and float(first[1]) > float(second[1])
        is_time = re.search(r":\d\d \Z", left)
        return "minus" if falls and not is_time and not nearby_words(match) & word_list("game") else "to"
    if re.search(r"(?<![\w'-])(?:[A-D]|AB|O)\Z", left) and re.match(r"[.,;)]|\Z| (?!and |or )", right):
        return "minus"  # a grade or a blood group
    if re.search(r"(?<![\w'-])A\Z", left) and re.match(r"Z\b", right):
        return "to"
    if re.search(r"(?:\A|[ (=])\Z", left) and re.match(r"[A-Za-z]\b(?!')", right):
        return "minus" if in_equation(match) else "dash"
    return "," if left.endswith(" ") and right.startswith(" ") else ""


@RULES.reads(r"(?<=[\w),.])\^(?:\(([-−+]?\d+)\)|([-−+]?\d+(?:\.\d+)?)|(?=[A-Za-z(]))")
def _power(match: Match) -> str:
    written = match[1] or match[2]
    if not written:
        return "to the power of"
    if written.isdigit() and re.search(r"(?:[A-Za-z]{4}|[A-Za-z][.,])\Z", before(match)):
        return f", footnote {number(written)} ,"
    if written in ("2", "3"):
        return "squared" if written == "2" else "cubed"
    sign, size = "minus" if written[0] in "-−" else "", written.lstrip("-−+")
    is_whole = size.isdigit() and size.strip("0")
    return f"to the {sign} {ordinal(size)}" if is_whole else f"to the power of {sign} {number(size)}"


@OPERATORS.reads(r"[xX×](?![A-Za-z])")
def _cross(match: Match) -> str | None:
    left, right = before(match), after(match)
    if match[0] != "×" and left.endswith(" ") and re.match(r"(?:32|64|86|26[45])(?![\d.,]?\d)", right):
        return None  # the name of a processor or a codec, as in "Windows 10 x64"
    if re.search(r"""\d(?:["'″′]| ?(?:[cm]?m|in|ft))? ?\Z""", left) and re.match(r" ?\.?\d", right):
        is_product = in_equation(match) or re.match(r" ?[\d.]+ is \d", right)
        return "times" if is_product else "by"
    is_multiple = re.match(r" (?:\w+er|more|less|as|the|a|per|daily)\b", right)
    return "times" if is_multiple and re.search(r"\d\Z", left) else None


@RULES.reads(r"\*\*?|·")
def _star(match: Match) -> str | None:
    left, right = before(match), after(match)
    if _between_operands(match):
        return "to the power of" if match[0] == "**" else "times"
    if match[0] == "·":
        return ","
    if match[0] == "*" and left.endswith(" ") and right.startswith(" ") and "=" in left + right:
        return "times"
    if match[0] == "**" and (left[-1:].isalpha() != right[:1].isalpha()):
        return ""  # half of Markdown's bold, whose other half is on another line
    return "star" if right[:1].isdigit() or left[-1:].isdigit() or word_before(match).lower() == "press" else None


@RULES.reads("/")
def _slash(match: Match) -> str | None:
    if _between_operands(match) and in_equation(match):
        return "divided by"
    is_rate = word_after(match) in word_list("period") and word_before(match).lower() not in word_list("period")
    return "per" if is_rate and not before(match).endswith(" ") else None


@RULES.reads(r"(?<=\d):(?=\d)")
def _ratio(match: Match) -> str:
    return "colon" if re.search(r"\d\.\d+\.\d+\Z", before(match)) else "to"


@RULES.reads(rf"[~≈](?= ?-?{_AMOUNT})")
def _roughly(match: Match) -> str | None:
    if re.search(_LEFT_OPERAND, before(match)) and word_before(match).lower() != "a":
        return "to" if match[0] == "~" else None
    return "" if word_before(match).lower() in ("about", "around", "approximately", "roughly") else "about"


@RULES.reads("#")
def _hash(match: Match) -> str:
    if re.search(r"(?<![A-Za-z])[A-G]\Z", before(match)):
        return "sharp"
    if re.match(r" ?\d| of\b", after(match)) or follows(match, "before_digits"):
        return "" if word_before(match).lower() == "number" else "number"
    if after(match)[:1].isalpha():
        return "hashtag"
    return "pound" if nearby_words(match) & {"press", "key", "dial"} else "hash"


@RULES.reads(r"(?<= )\|(?= )|(?<=[A-Za-z] )>(?= [A-Z][a-z])")
def _separator(match: Match) -> str | None:
    """As in "Home | About" and "File > Save"."""
    return None if _between_operands(match) else ","


@RULES.reads(r"(?<![^ (])--(?=[a-z]{2,20}(?![\w ]*--))")
def _option(match: Match) -> str | None:
    """As in "--help". In prose a dash has a space on both sides or on neither."""
    return "dash dash" if before(match) else None


@RULES.reads(r"\([cC]\)(?= ?[12]\d{3})|©")
def _copyright(match: Match) -> str:
    return "" if word_before(match).lower() == "copyright" else "copyright"


@RULES.reads(r"(?<=[A-Za-z\d])_(?=[A-Za-z\d])")
def _underscore(match: Match) -> str:
    return "underscore"


@RULES.reads(r"(?<![\w)]):-?[()DP](?!\w)|(?<![\w)]);-?\)|(?<=[a-z])\(s\)|[=*<>~]{4,}")
def _decoration(match: Match) -> str:
    """Smileys, the "(s)" of "file(s)", and rows of one symbol."""
    return ""


@RULES.reads(one_of(_NAMES))
def _named_symbol(match: Match) -> str:
    return _NAMES[match[0]]


@RULES.reads(f"[{_MONEY}]")
def _currency(match: Match) -> str:
    return CURRENCIES[match[0]][0] if word_after(match) in ("sign", "symbol") else CURRENCIES[match[0]][1]


@RULES.reads(f"[{GREEK}]")
def _greek_letter(match: Match) -> str:
    return unicodedata.name(match[0], "sigma").split()[-1].lower().replace("lamda", "lambda")


@RULES.reads(r"[()]")
def _bracket(match: Match) -> str:
    is_argument = re.search(r"\b[fgh]\Z", before(match)) and re.match(r"\w\)", after(match))
    return "of" if is_argument and match[0] == "(" else ","


@RULES.reads(r"""\.{2,}(?= ?[a-z])|\.(?=["']?,)|--+|––+|[,;:\[\]{}•]""")
def _pause(match: Match) -> str:
    return ","


@RULES.reads(r"\.{2,}|[.!?]")
def _stop(match: Match) -> str:
    return "?" if match[0] == "?" else "."


@RULES.reads(r"(?s).")
def _other_character(match: Match) -> str:
    """A sign of mathematics, money or number gets its Unicode name. Quotes, emoji and ornaments are not spoken."""
    if unicodedata.category(match[0]) not in ("Sm", "Sc", "No", "Nl"):
        return ""
    return " ".join(re.findall("[a-z]+", unicodedata.name(match[0], "").lower().removesuffix(" sign")))
