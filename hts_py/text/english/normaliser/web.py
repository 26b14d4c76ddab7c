"""Addresses on the web, mail addresses, and the names and paths of files."""

import re

from hts_py.text.english.dictionary import in_dictionary
from hts_py.text.english.normaliser.number_words import cardinal, digits, year
from hts_py.text.english.normaliser.rules import Match, RuleList, spell
from hts_py.text.english.normaliser.words import CASE_RUN, is_pronounceable
from hts_py.text.english.tables import by_spelling, grammar_words, word_list

RULES = RuleList()

_NAMES = {symbol: row[0] for symbol, row in by_spelling("symbols", 2).items()} | {
    ".": "dot", "-": "dash", "_": "underscore", ":": "colon", "?": "question mark", "#": "hash", "$": "dollar",
    ",": "comma", ";": "semicolon", "!": "exclamation mark",
}  # fmt: skip
_LABEL = r"[A-Za-z0-9][A-Za-z0-9_-]{0,62}"
_REST = r"(?:[A-Za-z0-9_.:/?#@&=+%~,;!$-]{0,2000}[A-Za-z0-9_/=])"  # the last mark belongs to the sentence
_ENDINGS = r"(?:COM|ORG|NET|GOV|EDU|TXT|PDF|EXE|MD|JPG|PNG|CSV|DOCX?|ZIP|HTML)"


def _letters(run: str) -> str:
    word = run.lower()
    if word in word_list("web_word") or (len(word) == 2 and word in word_list("two_letter_word") - {"us", "in", "it"}):
        return word
    if len(word) <= 2 or word in word_list("web_letters") or not re.search("[aeiouy]", word):
        return spell(word)
    return (
        word
        if in_dictionary(word) or (len(word) > 3 and is_pronounceable(word, strictly=len(word) < 6))
        else spell(word)
    )


def _address(match: Match) -> str:
    """Every character is spoken."""
    said = []
    for part in re.findall(rf"{CASE_RUN}|\d+|.", match[0].removesuffix("'s")):
        if part.isalpha():
            said.append(_letters(part))
        elif re.fullmatch(r"(?:19|20)\d\d", part):
            said.append(year(part))
        elif part.isdigit():
            said.append(cardinal(part) if len(part) <= 2 else digits(part))
        else:
            said.append(_NAMES[part])
    return " ".join(said) + ("'s" if match[0].endswith("'s") else "")


for _pattern in (
    rf"[A-Za-z]{{2,8}}://{_REST}|mailto:{_REST}|localhost:\d{_REST}?",
    rf"[A-Za-z0-9][A-Za-z0-9_.+-]{{0,63}}@{_LABEL}(?:\.{_LABEL})+",  # mail
    r"(?<![^ (\"'])(?:~|\.\.?)?(?:/\.?[A-Za-z][A-Za-z0-9_.-]{0,60}(?<!\.))+/?",  # a path
    r"[A-Z]:(?:\\[A-Za-z0-9_.-]{0,60}(?<!\.))+",  # a path on Windows
    r"(?<![^ (\"])\*?\.(?:[a-z][a-z0-9]{1,11}|NET)\b",  # an extension alone
):
    RULES.reads(_pattern)(_address)


@RULES.reads(
    rf"((?:{_LABEL}\.){{1,8}})([a-z][a-z0-9]{{1,11}}|[ch](?!\.)|{_ENDINGS})(?!\w)(?:'s\b|(?:/|:(?=\d)){_REST}?)?"
)
def _domain_or_file(match: Match) -> str | None:
    is_number = re.fullmatch(r"[\d.]+", match[1]) and not re.fullmatch(r"jpg|png|txt|pdf|wav|com|csv", match[2])
    lacks_space = match[2] in grammar_words() - word_list("web_letters") - {"me", "to", "am", "so"}
    is_abbreviation = re.fullmatch(r"(?:sq|cu|fl)\.", match[1])
    return None if is_number or lacks_space or is_abbreviation else _address(match)
