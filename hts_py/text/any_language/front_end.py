"""Reading by a lexicon alone, for voices with quinphone labels."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hts_py.errors import InputError
from hts_py.text.any_language.labels import quinphone_labels
from hts_py.text.labels import Labels
from hts_py.text.lexicon import Lexicon
from hts_py.text.lexicon.entries import CLAUSE_ENDS, SENTENCE_ENDS, Entries, strip_punctuation
from hts_py.text.words import Syllable, Word, WordFrontEnd


class LexiconFrontEnd(WordFrontEnd):
    """Reads words, separated by spaces, that the lexicon holds. It guesses nothing."""

    def __init__(self, lexicon: Lexicon, *, edge: str = "pau", pause: str = "pau") -> None:
        self._entries, self._edge, self._pause = Entries(lexicon), edge, pause

    def _look_up(self, token: str) -> Iterator[Word]:
        for text, phones in self._entries.pieces(token):
            if not phones:
                raise InputError(
                    f"{text[:40]!r} is not in the lexicon. Add it there, or in a file for `say --lexicon`."
                )
            yield Word(text, (Syllable(tuple(phones)),))

    def sentences(self, text: str) -> Iterator[list[Word]]:
        words: list[Word] = []
        tokens = text.split()
        for start, end in self._entries.spans(tokens):
            token = " ".join(tokens[start:end])
            words += self._look_up(token)
            bare = strip_punctuation(token)
            after = set(token[token.rindex(bare) + len(bare) :] if bare else token)
            if words and after & set(SENTENCE_ENDS):
                yield [*words[:-1], replace(words[-1], punctuation=".")]
                words = []
            elif words and after & set(CLAUSE_ENDS):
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
