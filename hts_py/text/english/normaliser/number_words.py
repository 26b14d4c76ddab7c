"""The ways to say a number, given as it is written."""

import re

_DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_LONGEST = 15  # digits; nobody follows a longer number in words, unless it is written in groups
_LONGEST_GROUPED = 36

# 1,250,000 or, in India, 12,50,000. Spaces group too, where the groups are unlikely to be a list of numbers.
INTEGER = (
    r"(?:[1-9]\d{0,2}(?:,\d{3})+(?!,?\d)|[1-9]\d?(?:,\d\d)+,\d{3}(?!,?\d)"
    r"|(?:[1-9]\d?|[1-9]\d\d(?= 0| \d{3} 0))(?: \d{3})+(?![\d/⁄:-]|,\d)|\d+)"
)
DECIMAL = rf"(?:{INTEGER}(?:\.\d+)?|\.\d+)"
FRACTION = r"(?:(?:\d{1,4}[ -])?(?:\d{1,3}⁄\d{1,3}|[1-9]\d?/(?:16|32|64|[2-8])(?![\d/]|[.,]\d)))"
NUMBER = rf"(?:{FRACTION}|{DECIMAL})"


def _in_words(value: int, kind: str) -> str:
    from num2words import num2words

    # US readers leave out the "and" of "one hundred and one".
    return " ".join(word for word in re.findall("[a-z]+", num2words(value, to=kind)) if word != "and")


def digits(written: str) -> str:
    return " ".join(_DIGITS[int(char)] for char in written if char.isdigit())


def cardinal(written: str | int) -> str:
    """A whole number. Zeros in front, or great length, show that it is a code, which is read digit by digit."""
    bare = re.sub("[, ]", "", str(written))
    if bare.startswith("0") or len(bare) > (_LONGEST if bare == str(written) else _LONGEST_GROUPED):
        return digits(bare)
    return _in_words(int(bare), "cardinal")


def ordinal(written: str | int) -> str:
    bare = re.sub("[, ]", "", str(written))
    if len(bare) > _LONGEST:
        return f"{digits(bare[:-1])} {ordinal(bare[-1])}"
    return _in_words(int(bare), "ordinal")


def pair(written: str) -> str:
    """The last two digits of a year or a time: "oh five", "forty five"."""
    return f"oh {digits(written[1]).replace('zero', 'oh')}" if written[0] == "0" else cardinal(written)


def year(written: str) -> str:
    """A year of two or four digits, in pairs where readers do so."""
    if len(written) == 2:
        return pair(written)
    if len(written) != 4 or written[0] == "0" or written[1:3] == "00":
        return cardinal(written)
    return f"{cardinal(written[:2])} {'hundred' if written.endswith('00') else pair(written[2:])}"


def plural(words: str) -> str:
    """The plural of the last word, as in "the nineteen eighties"."""
    if words.endswith("y"):
        return words[:-1] + "ies"
    return words + ("es" if words.endswith("x") else "s")


def fraction(numerator: str, denominator: str, *, after_whole: bool = False) -> str:
    if int(denominator) < 2:
        return f"{cardinal(numerator)} over {cardinal(denominator)}"
    part = {2: "half", 4: "quarter"}.get(int(denominator)) or ordinal(denominator).removeprefix("one ")
    if int(numerator) != 1:
        return f"{cardinal(numerator)} {'halves' if part == 'half' else part + 's'}"
    article = "an" if part.startswith("e") else "a"
    return f"{article if after_whole else 'one'} {part}"


def number(written: str) -> str:
    """Anything that NUMBER matches. Every digit after the point is said."""
    if parts := re.fullmatch(r"(?:(\d+)[ -])?(\d+)[/⁄](\d+)", written):
        whole = f"{cardinal(parts[1])} and " if parts[1] else ""
        return whole + fraction(parts[2], parts[3], after_whole=bool(whole))
    whole, point, decimals = written.partition(".")
    return f"{cardinal(whole) if whole else ''} {'point ' + digits(decimals) if point else ''}".strip()
