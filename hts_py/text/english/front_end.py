"""The English front end. gruut expands numbers, money, dates and abbreviations, and pronounces the words."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from hts_py.text.english.dictionary import in_dictionary, look_up, tokenise
from hts_py.text.english.labels import english_labels
from hts_py.text.english.phones import Pronunciation, from_arpabet, from_ipa, possessive, syllabify
from hts_py.text.english.spelling import plain_letters, rewrite
from hts_py.text.labels import Labels
from hts_py.text.lexicon import Lexicon, Spellings, lexicon_key, overlay
from hts_py.text.words import Word, WordFrontEnd

_CHUNK = 1000  # characters; gruut slows down badly on long passages
# The closed word classes that HTS English labels name. Every other word is "content".
_CLASS_MEMBERS = {
    "aux": "am are be had has have is was were",
    "cc": "and but nor or plus yet",
    "det": "a all an another any both each every many neither no some the these this those",
    "in": "about after against among as at because before between by down for from if in into of on over per "
    "that through under until up while with without",
    "md": "can could may might must ought should will would",
    "pps": "her his its mine our their",
    "to": "to",
    "wp": "how what when where who",
    "content": "he him i i'd i'll i'm i've it it's me my she than them there they us we you your",  # but unaccented
}
_CLOSED_CLASS = {word: name for name, members in _CLASS_MEMBERS.items() for word in members.split()}


# The dictionary lists reduced forms of these first. Labels name the full form, as Festival's do, and the trees learn
# from the context how far the speaker reduces it.
_FULL_FORMS = (
    "an AE1 N, can K AE1 N, for F AO1 R, her HH ER0, in IH0 N, of AH1 V, on AA1 N, than DH AE1 N, was W AA1 Z, "
    "with W IH1 DH, your Y AO1 R"
)


def looks_english(texts: Iterable[str]) -> bool:
    """Whether transcripts are English. The dictionary holds many foreign names, so grammar words count too."""
    words = [word for text in texts for word in re.findall(r"[^\W\d_]+", text.lower())][:3000]
    known = sum(map(in_dictionary, words)) / max(len(words), 1)
    grammar = sum(word in _CLOSED_CLASS for word in words) / max(len(words), 1)
    return known >= 0.97 or (known >= 0.85 and grammar >= 0.2)


def _chunks(text: str) -> Iterator[str]:
    for paragraph in re.split(r"\n\s*\n", text):
        rest = " ".join(paragraph.split())
        while rest:
            cut = len(rest)
            if cut > _CHUNK:
                stops = [m.end() for m in re.finditer(r"(?<=[a-z]{4})[.!?] (?=[A-Z])", rest[:_CHUNK])]
                cut = stops[-1] if stops else rest.rfind(" ", 0, _CHUNK) + 1 or _CHUNK
            yield rest[:cut]
            rest = rest[cut:]


class EnglishFrontEnd(WordFrontEnd):
    """`lexicon` adds to the dictionary and overrides it, in CMUdict's notation."""

    def __init__(self, lexicon: Lexicon, *, edge: str = "pau", pause: str = "pau") -> None:
        lexicon = overlay({word: phones for word, *phones in map(str.split, _FULL_FORMS.split(","))}, lexicon)
        self._lexicon = Spellings({word: from_arpabet(word, phones) for word, phones in lexicon.items()})
        self._edge, self._pause = edge, pause

    def _normalise(self, text: str) -> str:
        """gruut spells out all capitals, which is wrong for headings and for acronyms said as words."""
        shouting = text.isupper() and " " in text

        def capitals(match: re.Match[str]) -> str:
            word = match[0].lower()
            is_word = word in self._lexicon or ((shouting or len(word) > 3) and in_dictionary(word))
            return word if is_word else match[0]

        return rewrite(re.sub(r"\b[A-Z][A-Z']+\b", capitals, text))

    def _pronounce(self, key: str, token: Any) -> tuple[Pronunciation, bool]:
        """The phones, and whether they are a guess."""
        if key in self._lexicon or in_dictionary(key):
            return self._lexicon.get(token.text) or from_ipa(token.phonemes or []), False
        stem = key.removesuffix("'s")
        if known := self._lexicon.get(stem) or from_ipa(look_up(stem) or []):
            return possessive(known), False
        return from_ipa(token.phonemes or []), True

    def _word(self, token: Any) -> Word | None:
        key = lexicon_key(token.text)
        pronunciation, guessed = self._pronounce(key, token)
        syllables = syllabify(pronunciation, accented=key not in _CLOSED_CLASS)
        return (
            Word(token.text, syllables, _CLOSED_CLASS.get(key, "content"), guessed=guessed) if pronunciation else None
        )

    def sentences(self, text: str) -> Iterator[list[Word]]:
        for chunk in _chunks(plain_letters(text)):
            for sentence in tokenise(self._normalise(chunk)):
                words: list[Word] = []
                for token in sentence:
                    if token.is_break and words:
                        # Questions that start with a question word fall like statements.
                        rises = "?" in token.text and words[0].word_class != "wp" and words[0].text.lower() != "why"
                        mark = "?" if rises else "." if token.is_major_break else ","
                        words[-1] = replace(words[-1], punctuation=mark)
                    elif token.is_spoken and (word := self._word(token)):
                        words.append(word)
                if words:
                    yield [*words[:-1], replace(words[-1], punctuation="?" if words[-1].punctuation == "?" else ".")]

    def labels(self, words: Sequence[Word], pauses: Sequence[bool]) -> Labels:
        return english_labels(words, pauses, edge=self._edge, pause=self._pause)
