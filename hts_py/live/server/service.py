"""The voices of a server, and the one thread that they all speak on.

Front ends are not safe to share between threads. So every request's work is cut into small steps, which take turns. A
client that stops asking for steps costs nothing more.
"""

import gc
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TypeVar

from hts_py.corpus.names import folder_names
from hts_py.errors import InputError
from hts_py.text.languages import without_region
from hts_py.types import Array
from hts_py.voice.languages import multilingual_networks
from hts_py.voice.loading import load_reading_voice, voice_name
from hts_py.voice.polyglot import OWN
from hts_py.voice.sentence import SpokenSentence
from hts_py.voice.speaker import Speaker
from hts_py.voice.trained import Delivery

T = TypeVar("T")

_SECONDS_A_CHARACTER = 0.5  # of the limit on text. Only SSML's breaks and rates can ask for more
_LEAST_SECONDS = 60


@dataclass(frozen=True)
class PreparedText:
    """A text that has been read and timed, so that nothing in it can still be at fault."""

    sample_rate: int
    sentences: list[SpokenSentence]

    @property
    def length(self) -> int:
        return sum(sentence.length for sentence in self.sentences)


def _loaded(path: Path | None) -> Speaker:
    """With its kernels and dictionaries ready, so that the first request is as quick as any other."""
    voice = load_reading_voice(path, None)
    for _ in Speaker(voice, lenient=True).say("Blarfle 21, a read."):
        pass
    return Speaker(voice)


class Service:
    def __init__(self, voices: Sequence[str], most_characters: int) -> None:
        """Each voice is a path, NAME=PATH or `shipped`. The first is the default."""
        self._worker, self.most_characters = ThreadPoolExecutor(1), most_characters
        pairs = [
            one.split("=", 1) if "=" in one and not os.path.exists(one) else ["", one] for one in voices or ["shipped"]
        ]
        paths = [None if path == "shipped" and not os.path.exists(path) else Path(path) for _, path in pairs]
        names = folder_names([Path(name or voice_name(path)) for (name, _), path in zip(pairs, paths, strict=True)])
        self._speakers = {
            name: self._worker.submit(_loaded, path).result() for name, path in zip(names, paths, strict=True)
        }
        self._lenient = {name: Speaker(speaker.voice, lenient=True) for name, speaker in self._speakers.items()}
        gc.freeze()

    @property
    def voices(self) -> dict[str, tuple[str, bool]]:
        """By name: its language, and whether it reads others too."""
        return {
            name: (one.voice.reader.language, bool(multilingual_networks(one.voice)))
            for name, one in self._speakers.items()
        }

    def _chosen(self, name: str, language: str) -> str:
        """The one of that name, or else the first in that language, or else the default."""

        def fit(known: str) -> tuple[bool, ...]:
            own, reads_others = self.voices[known]
            wanted = without_region(language.replace("_", "-").lower())
            return known.casefold() == name.casefold(), without_region(own) == wanted, bool(language) and reads_others

        return max(self._speakers, key=fit)

    def check_length(self, characters: int) -> None:
        if characters > self.most_characters:
            raise InputError(
                f"the text has over {self.most_characters} characters, this server's limit. Send it in parts."
            )

    def _in_steps(self, items: Iterator[T]) -> Iterator[T]:
        while found := self._worker.submit(lambda: list(islice(items, 1))).result():
            yield found[0]

    def read(
        self,
        text: str,
        *,
        voice: str = "",
        language: str = OWN,
        speed: float = 1.0,
        ssml: bool | None = None,
        lenient: bool = False,
    ) -> PreparedText:
        """If `lenient`, what the voice cannot read is left out, and the speech may be empty."""
        self.check_length(len(text))
        speaker, sentences, length = (
            (self._lenient if lenient else self._speakers)[self._chosen(voice, language)],
            [],
            0,
        )
        rate, longest = speaker.voice.grid.sample_rate, max(self.most_characters * _SECONDS_A_CHARACTER, _LEAST_SECONDS)

        def timed() -> Iterator[SpokenSentence]:
            yield from speaker.sentences(
                speaker.script(text, ssml, language=language), Delivery(speed), language=language
            )

        for sentence in self._in_steps(timed()):
            sentences.append(sentence)
            if (length := length + sentence.length) > longest * rate:
                raise InputError(f"the speech would last over {longest:.0f} s, this server's limit. Send it in parts.")
        return PreparedText(rate, sentences)

    def audio(self, speech: PreparedText) -> Iterator[Array]:
        return self._in_steps(block for sentence in speech.sentences for block in sentence.audio())
