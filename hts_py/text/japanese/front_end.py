"""The Japanese front end: Open JTalk's, through the `ja` extra."""

import contextlib
import io
import json
import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
from typing import Any

from hts_py.errors import InputError
from hts_py.extras import how_to_install
from hts_py.problems import Problem
from hts_py.text.any_language.profile import Profile
from hts_py.text.any_language.scripts import clean
from hts_py.text.formats import JAPANESE
from hts_py.text.front_end import DOUBTFUL_FRONT_END, FrontEnd, TrainingText
from hts_py.text.japanese.overrides import Node, readings, with_readings
from hts_py.text.labels import Labels
from hts_py.text.lexicon import unmarked
from hts_py.text.normaliser.language import Language
from hts_py.text.normaliser.pipeline import normalise
from hts_py.text.normaliser.table import Table
from hts_py.text.punctuation import sentence_end
from hts_py.text.tracing import TracedText
from hts_py.text.words import Syllable, Word

_LONGEST = 200  # characters in one call; Open JTalk has fixed buffers
_COMMA = {"string": "、", "pron": "、", "pos": "記号", "pos_group1": "読点", "mora_size": 0, "chain_flag": 0}
_COMMA |= dict.fromkeys(("pos_group2", "pos_group3", "ctype", "cform", "chain_rule"), "*")
_IPA = {"N": "n", "cl": "t", "ch": "tʃ", "sh": "ʃ", "j": "dʒ", "y": "j", "r": "ɾ", "I": "ç", "U": "ɸ"}


def looks_japanese(text: str) -> bool:
    return len(re.findall("[ぁ-ヿ]", text)) > 0.1 * len(text)


def _open_jtalk() -> Any:
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it prints advice about optional packages
            import pyopenjtalk
    except ImportError:
        raise InputError(f"Japanese text needs the ja extra. {how_to_install('ja')}") from None
    return pyopenjtalk


def _accent_phrases(nodes: list[Node]) -> list[list[Node]]:
    """Each with the punctuation after it, which has no moras."""
    phrases: list[list[Node]] = [[]]
    for node in nodes:
        starts = node["mora_size"] and (node["chain_flag"] != 1 or (phrases[-1] and not phrases[-1][-1]["mora_size"]))
        if starts and any(earlier["mora_size"] for earlier in phrases[-1]):
            phrases.append([])
        phrases[-1].append(node)
    return phrases


def _sentences(text: TracedText) -> Iterator[TracedText]:
    """A line end is a sentence's end too. Dots are left to Open JTalk, which finds them in numbers."""
    ends = re.escape("".join(char for char in set(text.text) if sentence_end(char) and char not in ".．…") + "。")
    return (text.part(*match.span()) for match in re.finditer(rf"[^{ends}\n]{{1,{_LONGEST}}}[{ends}]*", text.text))


def _as_analysed(text: TracedText, nodes: list[Node]) -> TracedText:
    """The text as the nodes spell it. Open JTalk writes numbers out, and does not say where in the text they were."""
    from rapidfuzz.distance import Indel

    def wide(match: re.Match[str]) -> str:
        return chr(ord(match[0]) + ord("Ａ") - ord("A"))

    text, spelt, edits, done = text.sub("[!-~]", wide), "".join(node["string"] for node in nodes), [], (0, 0)
    for start, spelt_start, size in Indel.editops(text.text, spelt).as_matching_blocks():
        edits.append((done[0], start, spelt[done[1] : spelt_start]))
        done = start + size, spelt_start + size
    return text.edited(edits)


class JapaneseFrontEnd(FrontEnd):
    """Its words are accent phrases, each with Open JTalk's analysis. The lexicon gives readings, in kana or phones."""

    label_format, only_language, finds_all_pauses, usual_edge = JAPANESE.name, "ja", True, "sil"

    def load(self) -> None:
        self._readings = readings(unmarked(self.lexicon), _open_jtalk())
        self._language = Language(Table("ja"), reads_digits=True, is_listed=self.lexicon.__contains__)

    @classmethod
    def set_up(cls, corpus: TrainingText) -> Profile:
        """A corpus may come with an aligner's lexicon, which is of no use here and no reason to stop."""
        engine = _open_jtalk()
        try:
            readings(unmarked(corpus.lexicon), engine)
        except InputError as error:
            corpus.lexicon = {}
            corpus.notes.append(Problem(DOUBTFUL_FRONT_END, f"The lexicon is not used: {error}"))
        return super().set_up(corpus)

    def ipa(self, phone: str) -> str:
        return _IPA.get(phone, phone)

    def _analyse(self, text: str) -> list[Node]:
        if foreign := re.search("[\u0400-\u1dff\uac00-\ud7af]+", text):
            raise InputError(f"{foreign[0][:30]!r} cannot be read as Japanese. Use a voice for that language.")
        return with_readings(_open_jtalk().run_frontend(text), self._readings) if re.search(r"\w", text) else []

    def _labels(self, phrases: Sequence[list[Node]], pauses: Sequence[bool]) -> Labels:
        """Open JTalk pauses at punctuation and nowhere else, so commas are put in and taken out."""
        nodes: list[Node] = []
        for phrase, pause in zip(phrases, pauses, strict=False):
            nodes += [*phrase, phrase[-1] | _COMMA] if pause else [node for node in phrase if node["mora_size"]]
        return Labels(tuple(_open_jtalk().make_label([*nodes, *phrases[-1]])))

    def _words(self, text: TracedText, nodes: list[Node]) -> Iterator[Word]:
        """In the rare case that the phones depend on where the pauses are, the sentence is one word."""
        phrases = _accent_phrases(nodes)
        apart, together = (self._labels(phrases, [pause] * (len(phrases) - 1)).phones[1:-1] for pause in (True, False))
        phones = [tuple(run) for silent, run in groupby(apart, "pau".__eq__) if not silent]
        if len(phones) != len(phrases) or [phone for run in phones for phone in run] != together:
            phrases, phones = [nodes], [tuple(self._labels([nodes], []).phones[1:-1])]
        text, end = _as_analysed(text, nodes), 0
        for phrase, run in zip(phrases, phones, strict=True):
            edges = list(accumulate((len(node["string"]) for node in phrase), initial=end))
            spoken, end = [index for index, node in enumerate(phrase) if node["mora_size"]], edges[-1]
            yield Word(
                "".join(phrase[index]["string"] for index in spoken),
                (Syllable(run),),
                punctuation="" if phrase[-1]["mora_size"] else ",",
                analysis=json.dumps(phrase, ensure_ascii=False),
                span=text.source_span(edges[spoken[0]], edges[spoken[-1] + 1]),
            )

    def read(self, text: TracedText) -> Iterator[list[Word]]:
        for sentence in _sentences(text):
            if re.search(r"\d", sentence.text):  # Open JTalk reads numbers well, but not dates, times and signs
                sentence = normalise(clean(sentence), self._language)
            nodes = self._analyse(sentence.text)
            # A mark of length with nothing before it would take the last vowel of another sentence.
            while (first := next((node for node in nodes if node["mora_size"]), None)) and first["pron"][0] == "ー":
                first |= {"pron": first["pron"][1:], "mora_size": first["mora_size"] - 1}
            if first:
                yield list(self._words(sentence, nodes))

    def labels(self, words: Sequence[Word], pauses: Sequence[bool]) -> Labels:
        return self._labels([json.loads(word.analysis) for word in words], pauses)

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
        nodes = [node for word in self.words(text) for node in json.loads(word.analysis)]
        return [node["pron"].replace("’", "") for node in nodes if node["mora_size"]]  # it marks devoicing


FRONT_END = JapaneseFrontEnd
