"""Reading any language by a lexicon."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hts_py.errors import InputError
from hts_py.text.any_language.labels import quinphone_labels
from hts_py.text.labels import Labels
from hts_py.text.lexicon import Lexicon, lexicon_key
from hts_py.text.words import Syllable, Word, WordFrontEnd

_SENTENCE_ENDS, _CLAUSE_ENDS = ".!?。！？।؟።", ",;:、，；：،؛"


def _strip_punctuation(token: str) -> str:
    kept = [i for i, char in enumerate(token) if unicodedata.category(char)[0] in "LMN"]
    return token[kept[0] : kept[-1] + 1] if kept else ""


class LexiconFrontEnd(WordFrontEnd):
    """Reads words, separated by spaces, that the lexicon holds. It guesses nothing."""

    def __init__(self, lexicon: Lexicon, *, edge: str = "pau", pause: str = "pau") -> None:
        self._lexicon, self._edge, self._pause = lexicon, edge, pause

    def _look_up(self, token: str) -> list[Word]:
        bare = _strip_punctuation(token)
        for text in (token, token.rstrip(_SENTENCE_ENDS + _CLAUSE_ENDS), bare):
            if phones := self._lexicon.get(lexicon_key(text)):
                return [Word(text, (Syllable(tuple(phones)),))]
        if "-" in bare:
            return [word for part in bare.split("-") for word in self._look_up(part)]
        if bare:
            raise InputError(f"{bare[:40]!r} is not in the lexicon. Add it there, or in a file for `say --lexicon`.")
        return []

    def sentences(self, text: str) -> Iterator[list[Word]]:
        words: list[Word] = []
        for token in text.split():
            words += self._look_up(token)
            bare = _strip_punctuation(token)
            after = set(token[token.rindex(bare) + len(bare) :] if bare else token)
            if words and after & set(_SENTENCE_ENDS):
                yield [*words[:-1], replace(words[-1], punctuation=".")]
                words = []
            elif words and after & set(_CLAUSE_ENDS):
                words[-1] = replace(words[-1], punctuation=",")
        if words:
            yield words

    def labels(self, words: Sequence[Word], pauses: Sequence[bool]) -> Labels:
        segments: list[tuple[str, tuple[int, int] | None]] = [(self._edge, None)]
        for word, pause in zip(words, [*pauses, False], strict=True):
            segments += [(phone, (i + 1, len(word.phones) - i)) for i, phone in enumerate(word.phones)]
            if pause:
                segments.append((self._pause, None))
        phones, in_word = zip(*segments, (self._edge, None), strict=True)
        return Labels(quinphone_labels(phones, (self._edge, self._pause), in_word))
