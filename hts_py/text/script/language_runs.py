"""Cutting a passage wherever its language changes: as its markup says, or where a word is in another script."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

from hts_py.text.any_language.scripts import HAN, script_of, scripts_in
from hts_py.text.script import Break, Item, Mark, Passage, Text

# The language that most text in each script is in, of those that we have a front end for.
_LANGUAGE_OF_SCRIPT = dict(
    pair.split(":")
    for pair in (
        f"Latin:en Cyrillic:ru Greek:el Arabic:ar Hebrew:he Armenian:hy Georgian:ka Ethiopic:am Hangul:ko {HAN}:cmn "
        "Kana:ja Devanagari:hi Bengali:bn Gurmukhi:pa Gujarati:gu Oriya:or Tamil:ta Telugu:te Kannada:kn Malayalam:ml "
        "Sinhala:si Thai:th Myanmar:my"
    ).split()
)
# Letters that show a text to be in another language of the same script. The first that matches decides.
_OWN_LETTERS = {"ru": {"be": "ў", "uk": "іїєґ", "sr": "ђћџљњј"}, "ar": {"ur": "ٹڈڑںے", "fa": "پچژگکی"}}
_JAPANESE, _LOOK_ALIKE = {HAN, "Kana"}, {"Latin", "Cyrillic", "Greek"}
_WORD_END = re.compile(r"[^\s\w]*")


@dataclass(frozen=True)
class LanguageRun:
    language: str
    passage: Passage
    is_first: bool = True  # of its passage
    runs_on: bool = False  # whether its last word leads straight into the next run, with no punctuation


def _language(script: str, text: str) -> str | None:
    """Of the words in this script, judged by the whole text."""
    if script == HAN and "Kana" in scripts_in(text):
        return "ja"
    usual, lowered = _LANGUAGE_OF_SCRIPT.get(script), text.lower()
    marked = (code for code, letters in _OWN_LETTERS.get(usual or "", {}).items() if any(c in lowered for c in letters))
    return next(marked, usual)


def _stretches(text: str, scripts: Collection[str]) -> Iterator[tuple[int, int, str]]:
    """Where each stretch in another script starts and ends, and its language. It keeps the punctuation at its end."""
    letters = [(place, script) for place, char in enumerate(text) if (script := script_of(char))]
    first, language_of = 0, cache(partial(_language, text=text))
    while first < len(letters):
        script, last = letters[first][1], first
        alike = _JAPANESE if script in _JAPANESE else {script}
        while last + 1 < len(letters) and letters[last + 1][1] in alike:
            last += 1
        start, end, first = letters[first][0], letters[last][0] + 1, last + 1
        while end < len(text) and unicodedata.category(text[end])[0] == "M":
            end += 1
        # Look-alike letters inside a word are a typing error, and not a word of another language.
        is_slip = (
            script in _LOOK_ALIKE and scripts_in(text[max(start - 1, 0) : start] + text[end : end + 1]) & _LOOK_ALIKE
        )
        is_foreign = scripts_in(text[start:end]).difference(scripts) and not is_slip
        if is_foreign and (language := language_of(script)) and (ending := _WORD_END.match(text, end)):
            yield start, ending.end(), language


@dataclass(frozen=True)
class LanguageSplitter:
    resolve: Callable[[str], str]  # from a language in the markup to the one that will be spoken
    scripts: Callable[[str], Collection[str]]  # of a language that will be spoken
    takes_over: Callable[[str, str, str], bool]  # whether, in one language, some text is to be read in a second one

    def _pieces(self, item: Item, default: str) -> Iterator[tuple[str | None, Item]]:
        """Each with its language, or with None if it belongs with whatever came before."""
        if isinstance(item, Break | Mark):
            yield None, item
            return
        language = self.resolve(item.style.language) if item.style.language else default
        item = replace(item, style=replace(item.style, language=""))
        if not isinstance(item, Text):
            yield language, item
            return
        text, done, parts, scripts = item.text, 0, [], self.scripts(language)
        if item.written is None and scripts and not scripts_in(text).issubset(scripts):
            for start, end, other in _stretches(text, scripts):
                if self.takes_over(language, text[start:end], other):
                    parts += [(language, done, start), (other, start, end)]
                    done = end
        for of_part, start, end in [*parts, (language, done, len(text))]:
            has_words = item.written is not None or any(map(str.isalnum, text[start:end]))
            line_ends = "\n" * text.count("\n", 0, start) if has_words else ""  # so that errors name the right line
            yield of_part if has_words else None, replace(item, text=line_ends + text[start:end])

    def runs(self, passage: Passage, default: str) -> list[LanguageRun]:
        found: list[tuple[str, Passage]] = []
        waiting: Passage = []
        for language, item in (piece for whole in passage for piece in self._pieces(whole, default)):
            if language is not None and (not found or found[-1][0] != language):
                found.append((language, waiting))
                waiting = []
            (found[-1][1] if found else waiting).append(item)
        return [
            LanguageRun(language, items, not number, number + 1 < len(found) and _runs_on(items))
            for number, (language, items) in enumerate(found or [(default, waiting)])
        ]


def _runs_on(passage: Passage) -> bool:
    spoken = [item for item in passage if not isinstance(item, Break | Mark)]
    text = "".join(item.text if isinstance(item, Text) else item.written for item in spoken)
    return not re.search(r"(?:[.,;:!?…。、，！？؟।]\W*|\n\s*\n\s*)$", text[-40:])
