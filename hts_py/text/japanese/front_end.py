"""The Japanese front end: Open JTalk's, through the `ja` extra."""

import contextlib
import io
import re
from collections.abc import Iterator
from typing import Any

from hts_py.errors import InputError
from hts_py.text.labels import Labels
from hts_py.text.words import FrontEnd, Phrasing, at_punctuation

_LONGEST = 200  # characters in one call; Open JTalk has fixed buffers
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


class JapaneseFrontEnd(FrontEnd):
    def __init__(self) -> None:
        self._engine = _open_jtalk()

    def labels(self, text: str) -> Labels:
        """The whole text as one utterance."""
        if foreign := re.search("[\u0400-\u1dff\uac00-\ud7af]+", text):
            raise InputError(f"{foreign[0][:30]!r} cannot be read as Japanese. Use a voice for that language.")
        if len(text) > 5 * _LONGEST:
            raise InputError(f"the text has more than {5 * _LONGEST} characters. Split the recording into sentences.")
        return Labels(tuple(self._engine.extract_fullcontext(text)) if re.search(r"\w", text) else ())

    def sentence_labels(self, text: str, phrasing: Phrasing = at_punctuation) -> Iterator[Labels]:
        """Open JTalk does its own phrasing."""
        for sentence in _SENTENCE.findall(text):
            if (labels := self.labels(sentence)).contexts:
                yield labels

    def spoken_words(self, text: str) -> list[str]:
        """Each word's reading, in katakana."""
        sentences = [sentence for sentence in _SENTENCE.findall(text) if self.labels(sentence).contexts]
        words = [word for sentence in sentences for word in self._engine.run_frontend(sentence)]
        return [word["pron"].replace("’", "") for word in words if word["mora_size"]]  # it marks devoicing
