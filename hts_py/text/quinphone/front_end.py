"""Reading by a lexicon alone, for voices with quinphone labels."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hts_py.errors import InputError
from hts_py.text.any_language.labels import quinphone_labels
from hts_py.text.formats import QUINPHONE
from hts_py.text.front_end import FrontEnd
from hts_py.text.labels import Labels
from hts_py.text.lexicon import unmarked
from hts_py.text.lexicon.entries import Entries, strip_punctuation
from hts_py.text.punctuation import sentence_end
from hts_py.text.tracing import TracedText
from hts_py.text.words import PRONOUNCED, Syllable, Word

_CLAUSE_ENDS = frozenset(",;:、，；：،؛")


class QuinphoneFrontEnd(FrontEnd):
    """Reads words, separated by spaces, that the lexicon holds. It guesses nothing."""

    label_format = QUINPHONE.name

    def load(self) -> None:
        self._entries = Entries(unmarked(self.lexicon))

    def _look_up(self, token: str) -> Iterator[Word]:
        for text, phones in self._entries.pieces(token):
            if not phones:
                raise InputError(
                    f"{text[:40]!r} is not in the lexicon. Add it there, or in a file for `say --lexicon`."
                )
            yield Word(text, (Syllable(tuple(phones)),))

    def read(self, text: TracedText) -> Iterator[list[Word]]:
        words: list[Word] = []
        matches = list(re.finditer(rf"{PRONOUNCED} [^\w\s{PRONOUNCED}]+(?!\S)|\S+", text.text))
        tokens = [match[0] for match in matches]
        for start, end in self._entries.spans(tokens):
            token, first = " ".join(tokens[start:end]), matches[start].start()
            if token[0] == PRONOUNCED:  # any punctuation after it is in the token too
                words.append(Word(PRONOUNCED, (), span=text.source_span(first, first + 1)))
            else:
                span = text.source_span(first, matches[end - 1].end())
                words += [replace(word, span=span) for word in self._look_up(token)]
            bare = strip_punctuation(token)
            after = set(token[token.rindex(bare) + len(bare) :] if bare else token)
            if words and any(map(sentence_end, after - {"…"})):
                yield [*words[:-1], replace(words[-1], punctuation=".")]
                words = []
            elif words and after & _CLAUSE_ENDS:
                words[-1] = replace(words[-1], punctuation=",")
        if words:
            yield words

    def labels(self, words: Sequence[Word], pauses: Sequence[bool]) -> Labels:
        segments: list[tuple[str, tuple[int, int] | None]] = [(self.edge, None)]
        for word, pause in zip(words, [*pauses, False], strict=True):
            segments += [(phone, (i + 1, len(word.phones) - i)) for i, phone in enumerate(word.phones)]
            if pause:
                segments.append((self.pause, None))
        phones, in_word = zip(*segments, (self.edge, None), strict=True)
        return Labels(quinphone_labels(phones, (self.edge, self.pause), in_word))


FRONT_END = QuinphoneFrontEnd
