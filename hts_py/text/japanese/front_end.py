"""The Japanese front end: Open JTalk's, through the `ja` extra."""

import contextlib
import io
import json
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from hts_py.errors import InputError
from hts_py.text.japanese.overrides import Node, readings, with_readings
from hts_py.text.labels import Labels
from hts_py.text.lexicon import Lexicon
from hts_py.text.words import Phrasing, Syllable, Utterance, Word, WordFrontEnd, at_punctuation

_LONGEST = 200  # characters in one call; Open JTalk has fixed buffers
_COMMA = {"string": "、", "pron": "、", "pos": "記号", "pos_group1": "読点", "mora_size": 0, "chain_flag": 0}
_COMMA |= dict.fromkeys(("pos_group2", "pos_group3", "ctype", "cform", "chain_rule"), "*")
_SENTENCE = re.compile(rf"[^。！？!?\n]{{1,{_LONGEST}}}[。！？!?]*")


def looks_japanese(text: str) -> bool:
    return len(re.findall("[ぁ-ヿ]", text)) > 0.1 * len(text)


def _open_jtalk() -> Any:
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it prints advice about optional packages
            import pyopenjtalk
    except ImportError:
        raise InputError("Japanese text needs the ja extra. Run: tools/install.sh ja") from None
    return pyopenjtalk


def _accent_phrases(nodes: list[Node]) -> list[list[Node]]:
    """Each with the punctuation after it, which has no moras."""
    phrases: list[list[Node]] = [[]]
    for node in nodes:
        starts = node["mora_size"] and (node["chain_flag"] != 1 or (phrases[-1] and not phrases[-1][-1]["mora_size"]))
        if starts and any(own["mora_size"] for own in phrases[-1]):
            phrases.append([])
        phrases[-1].append(node)
    return phrases


def _spoken(labels: Labels) -> list[str]:
    return [phone for phone in labels.phones if phone not in ("sil", "pau")]


class JapaneseFrontEnd(WordFrontEnd):
    """Its words are accent phrases, each with Open JTalk's analysis. `lexicon` gives readings, in kana or in phones."""

    def __init__(self, lexicon: Lexicon | None = None) -> None:
        self._readings = readings(lexicon or {}, _open_jtalk())

    def _analyse(self, text: str) -> list[Node]:
        if foreign := re.search("[\u0400-\u1dff\uac00-\ud7af]+", text):
            raise InputError(f"{foreign[0][:30]!r} cannot be read as Japanese. Use a voice for that language.")
        if len(text) > 5 * _LONGEST:
            raise InputError(f"the text has more than {5 * _LONGEST} characters. Split the recording into sentences.")
        return with_readings(_open_jtalk().run_frontend(text), self._readings) if re.search(r"\w", text) else []

    def _labels(self, phrases: Sequence[list[Node]], pauses: Sequence[bool]) -> Labels:
        """Open JTalk pauses at punctuation and nowhere else, so commas are put in and taken out."""
        nodes: list[Node] = []
        for phrase, pause in zip(phrases, pauses, strict=False):
            nodes += [*phrase, phrase[-1] | _COMMA] if pause else [node for node in phrase if node["mora_size"]]
        return Labels(tuple(_open_jtalk().make_label([*nodes, *phrases[-1]])))

    def whole(self, text: str) -> Labels:
        """The text as one utterance, with Open JTalk's own pauses."""
        nodes = self._analyse(text)
        return Labels(tuple(_open_jtalk().make_label(nodes)) if nodes else ())

    def sentences(self, text: str) -> Iterator[list[Word]]:
        """The text as one sentence; or nothing, in the rare case that its phones depend on where the pauses are."""
        phrases = _accent_phrases(self._analyse(text))
        if not any(node["mora_size"] for node in phrases[0]):
            return
        apart, together = (self._labels(phrases, [pause] * (len(phrases) - 1)) for pause in (True, False))
        phones = [tuple(run) for silent, run in groupby(apart.phones[1:-1], "pau".__eq__) if not silent]
        if len(phones) == len(phrases) and _spoken(apart) == together.phones[1:-1]:
            yield [
                Word(
                    "".join(node["string"] for node in phrase if node["mora_size"]),
                    (Syllable(own),),
                    punctuation="" if phrase[-1]["mora_size"] else ",",
                    analysis=json.dumps(phrase, ensure_ascii=False),
                )
                for phrase, own in zip(phrases, phones, strict=True)
            ]

    def labels(self, words: Sequence[Word], pauses: Sequence[bool]) -> Labels:
        return self._labels([json.loads(word.analysis) for word in words], pauses)

    def utterances(self, text: str, phrasing: Phrasing = at_punctuation) -> Iterator[Utterance]:
        """Open JTalk does its own phrasing."""
        for sentence in _SENTENCE.findall(text):
            if (labels := self.whole(sentence)).contexts:
                words = next(self.sentences(sentence), [])
                if [phone for word in words for phone in word.phones] != _spoken(labels):
                    analysis = json.dumps(self._analyse(sentence), ensure_ascii=False)
                    words = [Word(sentence.strip(), (Syllable(tuple(_spoken(labels))),), analysis=analysis)]
                yield Utterance(words, at_punctuation(words), labels)

    def spelling_as_text(self, characters: str) -> str:
        """Open JTalk names a letter or a digit that stands alone."""
        return "、".join("".join(characters.split()))

    def phonemes_as_text(self, phonemes: str, alphabet: str) -> str:
        if not re.fullmatch("[ぁ-ゖァ-ー ]+", phonemes):
            raise InputError(f"{phonemes[:40]!r} is not kana. Give a Japanese voice its phonemes in kana.")
        # In hiragana, は and へ could be taken for particles.
        return "".join(chr(ord(char) + 0x60) if "ぁ" <= char <= "ゖ" else char for char in phonemes if char != " ")

    def spoken_words(self, text: str) -> list[str]:
        """Each word's reading, in katakana."""
        nodes = [node for sentence in _SENTENCE.findall(text) for node in self._analyse(sentence)]
        return [node["pron"].replace("’", "") for node in nodes if node["mora_size"]]  # it marks devoicing
