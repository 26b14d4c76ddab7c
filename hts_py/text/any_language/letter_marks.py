"""Punctuation marks that a spelling uses as letters, such as an apostrophe for a glottal stop or a colon for length.

While a text is read, each is replaced by a character that Unicode counts as a letter, so nothing else needs to know.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from hts_py.errors import InputError
from hts_py.problems import Problem
from hts_py.text.any_language.scripts import cleaned, is_unspaced
from hts_py.text.front_end import DOUBTFUL_FRONT_END, TrainingText
from hts_py.text.letters.graphemes import is_vowel
from hts_py.text.normaliser.contexts import LETTER
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.table import Table
from hts_py.text.tracing import TracedText
from hts_py.text.words import Word

APOSTROPHES = "'‘`´ʼʻ"  # writers mix them, so they are all one letter
LENGTH = "ː"
_TURNED = "‘ʻ"
_COLONS = ":꞉"
_STAND_INS = "".join(map(chr, range(0xA717, 0xA720)))  # letters that no spelling uses
_NOTICED = APOSTROPHES + _COLONS + "¸·^~7?!@=+"
_LEAST_SHARE = 0.01  # of the words have a mark between two letters, if it is a letter itself


def _family(mark: str) -> str:
    return next((family for family in (APOSTROPHES, _COLONS) if mark in family), mark)


def _is_sound(match: re.Match[str]) -> bool:
    """Whether this use of a mark is as a letter.

    A colon that ends a word after a consonant is punctuation if a capital, a quotation or a number follows.
    """
    text, (start, end) = match.string, match.span()
    following = text[end : end + 2]
    introduces = following[:1].isspace() and not following[1:].islower()
    if match[0][0] in _COLONS:
        letters = [char for char in text[max(start - 4, 0) : start] if unicodedata.category(char)[0] != "M"]
        return bool(letters) and letters[-1].isalpha() and (not introduces or is_vowel(letters[-1].lower()))
    return True


class LetterMarks:
    def __init__(self, marks: Sequence[str]) -> None:
        self._patterns: list[tuple[re.Pattern[str], str]] = []
        self._written: dict[int, str] = {}
        for mark, stand_in in zip(marks, _STAND_INS, strict=False):
            shapes = f"[{re.escape(_family(mark))}]"
            pattern = rf"(?<={LETTER}){shapes}|{shapes}(?={LETTER})"
            if mark in APOSTROPHES:
                stand_in = "ʻ" if mark in _TURNED else "ʼ"
                if mark not in _TURNED:  # then a turned one before a word opens a quotation
                    pattern = rf"(?<={LETTER}){shapes}|(?!‘){shapes}(?={LETTER})"
                # A quotation's closing mark stands after its punctuation, where no letter can.
                pattern = rf"(?!(?<!\S)['‘](?:(?!\s['‘])[^\n]){{1,200}}[.,!?]')(?:{pattern})"
            elif mark in _COLONS:
                stand_in = LENGTH
            else:
                self._written[ord(stand_in)] = mark
                pattern = rf"(?<!\d)(?:{pattern})(?!\d)" if mark.isdigit() else pattern
                pattern = rf"{shapes}(?={LETTER})" if mark in "?!.," else pattern  # at a word's end, they end sentences
            self._patterns.append((re.compile(pattern), stand_in))

    def as_letters(self, text: TracedText) -> TracedText:
        for pattern, stand_in in self._patterns:
            text = text.edited((*match.span(), stand_in) for match in pattern.finditer(text.text) if _is_sound(match))
        return text

    def as_written(self, word: Word) -> Word:
        """With the marks back, except apostrophes and colons, for which Unicode has letters of their own."""
        if not self._written:
            return word
        syllables = [
            replace(old, phones=tuple(phone.translate(self._written) for phone in old.phones)) for old in word.syllables
        ]
        return replace(word, text=word.text.translate(self._written), syllables=tuple(syllables))


def _noticed(texts: Sequence[str], candidates: str) -> dict[str, str]:
    """Each mark that stands inside many words, in its commonest shape, with one such word."""
    words = [word for text in texts for word in cleaned(text).split() if not is_unspaced(word)]
    inside = re.compile(rf"(?<={LETTER})[{re.escape(candidates)}](?={LETTER})")
    uses = [
        (match[0], word)
        for word in words
        for match in inside.finditer(word)
        if not (word[match.end()].isupper() and word[match.start() - 1].islower())  # a space was left out
    ]
    if "'" in candidates:  # one that ends a word closes no quotation, if its text opens none
        unquoted = [text for text in map(cleaned, texts) if not re.search(r"(?<!\w)['‘‚`]\w", text)]
        uses += [("'", word) for text in unquoted for word in text.split() if re.search(rf"{LETTER}'\W*$", word)]
    families, noticed = Counter(_family(mark) for mark, _ in uses), {}
    for mark, _ in Counter(mark for mark, _ in uses).most_common():
        if families.pop(_family(mark), 0) >= _LEAST_SHARE * len(words):
            noticed[mark] = next(word for used, word in uses if used == mark)
    return noticed


def _declared(marks: Sequence[str]) -> tuple[str, ...]:
    shapes = [cleaned(mark) for mark in marks]
    for mark in shapes:
        if len(mark) != 1 or mark.isspace() or (mark.isalpha() and mark not in APOSTROPHES):
            raise InputError(f"""corpus.letter_marks has {mark!r}. List single marks, as in ["'", ":"].""")
    if len(shapes) > len(_STAND_INS):
        raise InputError(f"corpus.letter_marks has {len(shapes)} marks. List no more than {len(_STAND_INS)}.")
    return tuple({_family(mark): mark for mark in shapes}.values())


def choose_letter_marks(corpus: TrainingText, unnoticed: str) -> tuple[str, ...]:
    """Those that the user declared, or else those that the text shows, which the user is told of."""
    if corpus.letter_marks is not None:
        return _declared(corpus.letter_marks)
    ruled_out = "".join(map(_family, unnoticed + Language(Table(corpus.language)).setting("not_letters")))
    noticed = _noticed(corpus.texts, "".join(mark for mark in _NOTICED if mark not in ruled_out))
    marks = tuple(noticed)[: len(_STAND_INS)]
    if typed := [f"{mark} (as in {noticed[mark]})" for mark in marks if not mark.isalpha()]:
        message = (
            f"Many words have {' or '.join(typed)} in them, so such marks are read as letters and not as punctuation. "
            "To decide yourself, list them in corpus.letter_marks, or set it to [] for none."
        )
        corpus.notes.append(Problem(DOUBTFUL_FRONT_END, message))
    return marks
