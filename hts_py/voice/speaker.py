"""Speaking a script as it is read, a sentence at a time, each in its language."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import groupby

import numpy as np

from hts_py.dsp.wav import wav_bytes
from hts_py.errors import InputError
from hts_py.text.script import Passage, Script, Text
from hts_py.text.script.reading import ScriptSentence
from hts_py.text.script.ssml import is_ssml, parse_ssml, warn_of_loose_tags
from hts_py.text.script.ssml_values import Register
from hts_py.types import LOG_F0, Array
from hts_py.voice.polyglot import OWN, Polyglot
from hts_py.voice.sentence import Cut, SpokenSentence, spoken_sentence
from hts_py.voice.trained import NO_WORDS, PLAIN, Delivery, TrainedVoice, checked_text

_NINE_TENTHS = 3.29  # standard deviations, between a Gaussian's 5th and 95th percentiles


class Speaker:
    """The one path from text to audio. If `lenient`, as for a screen reader, it leaves out what it cannot read."""

    def __init__(self, voice: TrainedVoice, *, lenient: bool = False) -> None:
        self.voice, self._lenient = voice, lenient
        self.languages = Polyglot(voice, lenient=lenient)

    @cached_property
    def _register(self) -> Register:
        model = (self.voice.home or self.voice).model
        leaves = model.streams[LOG_F0].gaussians
        voiced = leaves.mean[leaves.voiced_weight[:, 0] > 0.5, 0]
        if not len(voiced):
            return Register()
        low, middle, high = np.percentile(voiced.clip(3, 7), [5, 50, 95])
        spread = high - low
        # The leaves lie closer together than the pitch that is spoken, which is widened to the recordings' variance.
        if self.voice.settings.global_variance and (variances := model.global_variance.get(LOG_F0)):
            spread = max(spread, _NINE_TENTHS * np.sqrt(variances.gaussians.mean.clip(0, 1).mean()))
        return Register(float(np.exp(middle)), max(float(12 * spread / np.log(2)), 1.0))

    def script(self, text: str, ssml: bool | None = None, source: str = "SSML", language: str = OWN) -> Script:
        """If `ssml` is None, a text is SSML if it starts with <speak>. `source` names it in errors."""
        if not (is_ssml(checked_text(text)) if ssml is None else ssml):
            if ssml is None:
                warn_of_loose_tags(text)
            return [[Text(checked_text(text))]]

        def spoken_code(marked: str) -> str:
            return self.languages[self.languages.resolve(marked) if marked else language].voice.reader.language

        return parse_ssml(text, source, spoken_code=spoken_code, register=self._register, lenient=self._lenient)

    def _read(
        self, script: Iterable[Passage], language: str, where: str, is_unfinished: bool
    ) -> Iterator[tuple[TrainedVoice, ScriptSentence, Cut]]:
        """Where the language changes inside a passage, the silences on both sides of the change are cut."""
        runs = (run for passage in script for run in self.languages.splitter.runs(passage, language))
        if is_unfinished:
            *earlier, final = runs
            runs = (run for run in (*earlier, replace(final, runs_on=True)))
        for (code, is_first, runs_on), group in groupby(runs, lambda run: (run.language, run.is_first, run.runs_on)):
            voice, reader = self.languages[code]
            sentences: Iterable[ScriptSentence] = reader.sentences((run.passage for run in group), where)
            last = None
            if runs_on:
                sentences = list(sentences)
                last = next((sentence for sentence in reversed(sentences) if sentence.utterance), None)
            for number, sentence in enumerate(sentences):
                cut = Cut(start=not (is_first or number), end=sentence is last)
                yield voice, reader.unfinished(sentence) if cut.end else sentence, cut

    def sentences(
        self,
        script: Iterable[Passage],
        delivery: Delivery,
        *,
        prompt: bool = False,
        where: str = "",
        language: str = OWN,
        is_unfinished: bool = False,
    ) -> Iterator[SpokenSentence]:
        """Each is read and timed when it is asked for. `prompt` leaves out the silence before the first word.

        `where` is the script's file and line, for warnings, and `language` is that of text that no markup gives one.
        If the script `is_unfinished`, its last word leads straight into whatever is spoken next.
        """
        length, read = 0, self._read(script, self.languages.require(language), where, is_unfinished)
        for number, (voice, sentence, cut) in enumerate(read):
            spoken = spoken_sentence(
                voice, sentence, delivery, cut._replace(start=True) if prompt and not number else cut
            )
            length += spoken.length
            yield spoken
        if not (length or self._lenient):
            raise InputError(NO_WORDS)

    def say(
        self, text: str, delivery: Delivery = PLAIN, ssml: bool | None = None, language: str = OWN
    ) -> Iterator[Array]:
        """Blocks of audio, each made when it is asked for."""
        sentences = self.sentences(self.script(text, ssml, language=language), delivery, language=language)
        return (block for sentence in sentences for block in sentence.audio())


def spoken_wav(voice: TrainedVoice, text: str) -> bytes:
    return wav_bytes(Speaker(voice).say(text), voice.grid.sample_rate)
