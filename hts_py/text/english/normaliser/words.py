"""Runs of letters: whether each is a word, or is spelled."""

import re
from collections.abc import Callable

from hts_py.text.english.dictionary import in_dictionary
from hts_py.text.english.normaliser.characters import GREEK
from hts_py.text.english.normaliser.rules import (
    Match,
    RuleList,
    after,
    before,
    follows,
    is_shouted,
    spell,
    starts_sentence,
    word_after,
    word_before,
)
from hts_py.text.english.tables import grammar_words, word_list
from hts_py.text.words import PRONOUNCED

# The parts of "iPhone", "HTMLParser" and "CPUs".
CASE_RUN = r"[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+"
_LETTERS = rf"[^\W\d_{GREEK}]+"
_ONSET = r"(?:[^aeiouy]|[bcfgp][lr]|[dt]r|[cpstwgk]h|s[cklmnptw]|[dtg]w|[st]hr|s[cpt]r|spl|s?ch[lr]?|ph[lr]|[kg]n|wr)?"
_CODA = r"(?:[lrnw]?[^aeiouy]|[dn]st|[cstpg]h|[cs]k|[sfpcx]t|[sm]p|mb|ss|ff|tt|tz|ght|[tnr]ch|[rn]th)?s?"
_VOWELS = r"[aeiouy]{1,3}"


def is_pronounceable(word: str, *, strictly: bool) -> bool:
    """Whether English syllables can be made of these small letters. `strictly` also wants a consonant first."""
    first, *middle, last = re.split(_VOWELS, word) if re.search("[aeiouy]", word) else (word, word, word)
    if strictly and (not first or re.search("aa|ii|uu", word)):
        return False
    fits_ends = re.search("[aeiouy]", word) and re.fullmatch(_ONSET, first) and re.fullmatch(_CODA, last)
    return bool(fits_ends) and all(re.fullmatch(_CODA + _ONSET, consonants) for consonants in middle)


def _is_letter_a(match: Match) -> bool:
    """The letter, and not the article."""
    left, right, following = before(match), after(match), word_after(match).lower()
    if re.search(r"(?<![A-Za-z])[A-Za-z]-\Z", left) or re.match(r"-[A-Za-z](?![A-Za-z])", right):
        return True  # "c-a-t"
    if re.search(r"(?:\d|[&+=*/^]| [-−×<>] ?|[+=] )\Z", left) and not re.match(r" [A-Za-z]{2}", right):
        return True
    if re.match(r"""[\d&+=*/^,;:!?)]|\.(?!\.)|["']?\Z| [-+=*/^×<>] ?\w\b| [=&]|["'](?!\w)|-(?![a-z]+ing)""", right):
        return not (match[0] == "a" and re.match(r"-[a-z]", right))  # "once-a-day"
    if match[0] == "a":
        return bool(re.search(r"\d\Z", left) or re.match(r" (?:and|or|to) [b-z]\b| (?:is|equals) ", right))
    if re.search(r"(?:\d|[&/]|\b[A-Z] ?& )\Z", left) or re.match(
        r" (?:(?:and|or|AND|OR|to|through) )[B-HJ-Z]\b", right
    ):
        return True
    if is_shouted(match):
        return word_before(match) in ("VITAMIN", "HEPATITIS") or following in ("is", "was", "and", "or")
    if starts_sentence(left):
        return following in ("is", "was", "and", "or", "comes", "stands", "equals")
    # Inside a sentence the article has no capital, except in titles: "Once Upon A Time".
    return follows(match, "lettered") or not word_after(match)[:1].isupper()


def _stands_as_noun(match: Match) -> bool:
    """Whether "US", "IT" or "WHO" is an initialism: "the US", "in IT", but "do IT now"."""
    word, previous, following = match[1].lower(), word_before(match).lower(), word_after(match).lower()
    has_noun_after = bool(following) and following not in grammar_words()
    if is_shouted(match):
        if word != "us":
            return False
        is_headline = any(_is_unsayable(other) for other in re.findall("[A-Z]{2,}", before(match) + " " + after(match)))
        return previous == "the" or (has_noun_after and (is_headline or not before(match)))
    if word in ("ad", "am"):
        return bool(re.search(r"\d ?\Z|century \Z", before(match)) or re.match(r" ?\d|/", after(match))) or (
            has_noun_after and previous != "i" and word == "am"
        )
    if word == "us":
        return previous in ("the", "a", "") or has_noun_after or previous not in ("of", "with", "for", "about", "not")
    if word == "who":
        return previous == "the" or (has_noun_after and following.endswith("s") and not after(match).endswith("?"))
    if word == "it":
        return previous in word_list("determiner") | {"in"} or (has_noun_after and not following.endswith(("ed", "s")))
    if not previous and starts_sentence(before(match)):
        return has_noun_after and word != "act"
    return word in ("ups", "rip") or previous not in word_list("subject", "auxiliary", "adverb") | {"to", ""}


def _is_unsayable(capitals: str) -> bool:
    word = capitals.lower()
    return len(word) <= 4 and not in_dictionary(word) and not is_pronounceable(word, strictly=False)


def _capitals_are_word(word: str, *, shouted: bool) -> bool:
    """For a word in capitals, given in small letters."""
    if word in word_list("acronym"):
        return True
    if word in word_list("initialism"):
        return shouted and in_dictionary(word) and word not in ("ai", "ngo", "eeg")
    if len(word) == 2 and not shouted:
        return word in word_list("two_letter_word")
    if in_dictionary(word):
        return True
    if shouted:
        return len(word) > 5 or is_pronounceable(word, strictly=False)
    return len(word) > 3 and is_pronounceable(word, strictly=len(word) == 4)


def _has_no_vowel(word: str) -> bool:
    return word.isascii() and not re.search("[aeiouy]", word) and word not in word_list("vowelless_word")


def _run(written: str, *, shouted: bool) -> str:
    """Letters of one case, or capitalised, with no apostrophe."""
    word = written.lower()
    if re.fullmatch("[A-Z]{2,}s", written):
        stem = _run(written[:-1], shouted=False)
        return stem + "s"
    if len(word) == 1 or _has_no_vowel(word) or (written in ("MM", "HM", "SH", "NG") and not shouted):
        return spell(word)
    if written.isupper():
        return word if _capitals_are_word(word, shouted=shouted) else spell(word)
    return spell(word) if word in word_list("initialism") and not in_dictionary(word) else written


def _word(match: Match, is_listed: Callable[[str], bool]) -> str:
    written, ending = match[1], match[2].lower()
    whole = written + ending
    if written in ("a", "A") and not ending:
        return "A." if _is_letter_a(match) else written
    if written in ("n", "N") and not ending and (before(match).endswith("'") or after(match).startswith("'")):
        return "'n'"
    if written in ("I", "i") and ending != "'s":
        is_letter = re.search(r"\d\Z|[&/]\Z", before(match)) or re.match(r"-\d|\d|[&/]", after(match))
        return "I." if is_letter and not ending else whole
    if len(whole) > 1 and is_listed(whole) and whole.lower() not in word_list("word_or_initialism"):
        return whole
    if ending not in ("", "'s"):
        return whole.lower() if written.isupper() and len(written) > 1 else whole
    if is_listed(written) and ending and len(written) > 1:
        return whole
    if written.isupper() and written.lower() in word_list("word_or_initialism"):
        return (spell(written) if _stands_as_noun(match) else written.lower()) + ending
    if written in ("UN", "AI", "ID") and word_before(match) in ("THE", "AN", "YOUR"):
        return spell(written) + ending
    is_mixed = re.search("[a-z][A-Z]|[A-Z]{2}[a-z]", written) and not re.match("Ma?c[A-Z][a-z]", written)
    is_known = (
        len(written) > 2 and in_dictionary(written) and not re.fullmatch("[A-Z]+s|[a-z]?[A-Z][a-z]?[A-Z]+", written)
    )
    if is_mixed and not is_known and written != "NaN" and written.lower() not in word_list("acronym"):
        return " ".join(_run(part, shouted=False) for part in re.findall(CASE_RUN, written)) + ending
    return _run(written, shouted=written.isupper() and is_shouted(match)) + ending


RULES = RuleList()


@RULES.reads(r"([A-Z]{1,2})&([A-Z]{1,2})('?s)?\b")
def _initials_with_and(match: Match) -> str:
    return f"{spell(match[1])} and {spell(match[2])}{match[3] or ''}"


@RULES.reads(r"(?<![\w'])[A-Za-z][a-z]{1,3}(?=\d|-\d+\b(?![-.,]\w))")
def _letters_before_number(match: Match) -> str | None:
    """As in "utf8" and "ipv6"; but "base64" and "win32"."""
    letters = match[0].lower()
    is_sayable = in_dictionary(letters) or is_pronounceable(letters, strictly=False)
    is_word = is_sayable if len(letters) > 2 else letters in word_list("two_letter_word")
    return None if is_word else spell(letters)


def listed_rules(is_listed: Callable[[str], bool]) -> RuleList:
    """For words that are already pronounced, and for listed tokens that other rules would take apart, such as "mp3"."""
    rules = RuleList()
    rules.reads(PRONOUNCED)(lambda match: match[0])

    @rules.reads(r"(?<![\w-])(?=[A-Za-z]{0,30}[\d&+#-])[A-Za-z\d][A-Za-z\d&+#-]{1,60}(?![\w'])")
    def listed(match: Match) -> str | None:
        return match[0] if re.search("[A-Za-z]", match[0]) and is_listed(match[0]) else None

    return rules


def word_rules(is_listed: Callable[[str], bool]) -> RuleList:
    """`is_listed` says whether a word is in the user's lexicon. Such a word is never spelled."""
    rules = RuleList(RULES)
    rules.reads(rf"({_LETTERS})((?:'{_LETTERS})*)")(lambda match: _word(match, is_listed))
    return rules
