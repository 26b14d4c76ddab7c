"""Reading any language by a lexicon."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hts_py.errors import InputError
from hts_py.text.any_language.labels import quinphone_labels
from hts_py.text.labels import Labels
from hts_py.text.lexicon import Lexicon, Spellings, spelling
from hts_py.text.words import Syllable, Word, WordFrontEnd

_SENTENCE_ENDS, _CLAUSE_ENDS = ".!?。！？।؟።", ",;:、，；：،؛"
_MOST_CLITICS = 4


def _strip_punctuation(token: str) -> str:
    kept = [i for i, char in enumerate(token) if unicodedata.category(char)[0] in "LMN"]
    return token[kept[0] : kept[-1] + 1] if kept else ""


class LexiconFrontEnd(WordFrontEnd):
    """Reads words, separated by spaces, that the lexicon holds. It guesses nothing."""

    def __init__(self, lexicon: Lexicon, *, edge: str = "pau", pause: str = "pau") -> None:
        self._lexicon, self._edge, self._pause = Spellings(lexicon), edge, pause
        self._longest = max((word.count(" ") + 1 for word in lexicon), default=1)  # in words

    def _whole(self, *spellings: str) -> list[Word]:
        """The first of these that the lexicon holds, if any."""
        for text in spellings:
            if phones := self._lexicon.get(text):
                return [Word(text, (Syllable(tuple(phones)),))]
        return []

    def _as_written(self, token: str) -> list[Word]:
        return self._whole(token, token.rstrip(_SENTENCE_ENDS + _CLAUSE_ENDS), _strip_punctuation(token))

    def _with_clitics(self, word: str) -> list[Word]:
        """Split at apostrophes, as in l' + ami or Jan + 's. The apostrophe must be listed with one of the parts."""
        before, apostrophe, after = word.partition("'")
        if not apostrophe or word.count("'") > _MOST_CLITICS:
            return []
        if (first := self._whole(before + "'")) and (rest := self._whole(after) or self._with_clitics(after)):
            return first + rest
        stem, _, ending = word.rpartition("'")
        if (last := self._whole("'" + ending)) and (rest := self._whole(stem) or self._with_clitics(stem)):
            return rest + last
        return []

    def _look_up(self, token: str) -> list[Word]:
        bare = _strip_punctuation(token)
        if words := self._as_written(token) or self._with_clitics(spelling(bare)):
            return words
        if len(parts := re.split("[-\u2010-\u2015]", bare)) > 1:  # hyphens and dashes
            return [word for part in parts for word in self._look_up(part)]
        if bare:
            raise InputError(f"{bare[:40]!r} is not in the lexicon. Add it there, or in a file for `say --lexicon`.")
        return []

    def _tokens(self, text: str) -> Iterator[str]:
        """What lies between spaces, but an entry of several words stays whole."""
        tokens, start = text.split(), 0
        while start < len(tokens):
            phrases = (" ".join(tokens[start : start + length]) for length in range(self._longest, 1, -1))
            token = next(filter(self._as_written, phrases), tokens[start])
            yield token
            start += token.count(" ") + 1

    def sentences(self, text: str) -> Iterator[list[Word]]:
        words: list[Word] = []
        for token in self._tokens(text):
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
