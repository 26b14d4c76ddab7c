"""Likeness, and the scores that a config asks for under `evaluate.scores`, on the run's own folders of audio."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from hts_py.corpus.transcripts import Prompt
from hts_py.corpus.transcripts.to_speak import prompts_to_speak
from hts_py.corpus.utterances import Utterance
from hts_py.errors import InputError, located
from hts_py.evaluation.audio.whisper import UnknownLanguageError, Whisper
from hts_py.evaluation.extras import missing_extra
from hts_py.evaluation.headings import AUDIO_SCORES
from hts_py.evaluation.metrics import Mean
from hts_py.files import read_text, write_atomically
from hts_py.problems import Problem
from hts_py.sequences import grouped
from hts_py.stages.context import Context
from hts_py.stages.evaluate.audio_files import Sentence, mean_speaker, score_sentence
from hts_py.stages.evaluate.joined_files import Scores, joined_scores
from hts_py.stages.evaluate.pretrained import find_aesthetics, find_whisper
from hts_py.text.english.front_end import looks_english
from hts_py.types import Array
from hts_py.voice.speaker import spoken_wav
from hts_py.voice.trained import TrainedVoice


def _score_or_fault(groups: Collection[str], sentence: Sentence) -> dict[str, Mean] | str:
    """The sentence's scores, or why it has none, so that one bad sentence does not cost the run its other scores."""
    try:
        return score_sentence(groups, sentence)
    except InputError as error:
        return str(error)


@dataclass(frozen=True)
class Requested:
    context: Context
    audio: Path  # the folder with natural/, free/ and the rest
    utterances: Sequence[Utterance]  # the test set
    language: str  # the corpus's code; empty if that is not known

    def _not_scored(self, reason: str) -> None:
        if (problem := Problem("not scored", reason)) not in self.context.problems:
            self.context.problems.append(problem)

    @cached_property
    def _whisper(self) -> Whisper | None:
        """None if the corpus's language turns out not to be one of its own."""
        settings = self.context.config.evaluate
        if not (language := settings.language or self.language):
            self._not_scored("Whisper needs the corpus's language, which is not known. Set evaluate.language.")
            return None
        try:
            return find_whisper(settings, language)
        except UnknownLanguageError as error:
            self._not_scored(f"{error} Set evaluate.language or evaluate.whisper_model.")
            return None

    def _scores(self, groups: Collection[str], folder: str, sentences: Sequence[Sentence]) -> Scores:
        """Each sentence's scores, named `<folder>_<score>`. A score that cannot be had is an empty mean."""
        names, context = [name for group in groups for name in AUDIO_SCORES[group]], self.context
        if "words" in groups and not looks_english(sentence.text or "" for sentence in sentences):
            groups = set(groups) - {"words"}
            self._not_scored(
                "Word errors need test sentences with English text. For other languages, set "
                "evaluate.recogniser=whisper."
            )
        if "whisper" in groups and not any(sentence.text for sentence in sentences):
            self._not_scored("Word errors need test sentences with text.")
        scored: dict[int, dict[str, Mean]] = {}
        for index, found in enumerate(context.map.batched(partial(_score_or_fault, set(groups)), sentences, 5)):
            if isinstance(found, str):
                self._not_scored(found)
            else:
                scored[index] = found
        recogniser = self._whisper if "whisper" in groups else None
        predictor = find_aesthetics(context.config.evaluate) if "taste" in groups else None
        joined = joined_scores([sentences[index] for index in scored], recogniser, predictor, context.map)
        for its_scores, more in zip(scored.values(), joined, strict=True):
            its_scores |= more
        return [
            {f"{folder}_{name}": scored.get(index, {}).get(name, Mean.of([])) for name in names}
            for index in range(len(sentences))
        ]

    def _file(self, folder: str, utterance: Utterance) -> Path:
        return self.audio / folder / f"{utterance.id}.wav"

    @cached_property
    def _speakers(self) -> dict[str, Array]:
        """Each test speaker's mean embedding. Empty without the predictors extra."""
        groups = {} if missing_extra("likeness") else grouped(self.utterances, lambda utterance: utterance.speaker)
        means = {}
        for speaker, spoken in groups.items():
            try:
                means[speaker] = mean_speaker([self._file("natural", u) for u in spoken], self.context.map)
            except InputError as error:
                self._not_scored(str(error))
        return means

    def _of_folder(self, groups: Collection[str], folder: str) -> Scores:
        sentences = [
            Sentence(self._file(folder, u), self._file("natural", u), u.text, self._speakers.get(u.speaker))
            for u in self.utterances
        ]
        return self._scores(groups, folder, sentences)

    def of_test_set(self) -> Scores:
        """For each utterance: every score as `<folder>_<score>`, and the free synthesis's `likeness` in any case."""
        settings = self.context.config.evaluate
        scores: Scores = [{"likeness": Mean.of([])} for _ in self.utterances]
        for folder in settings.folders if settings.scores else ():
            scores = [
                score | found for score, found in zip(scores, self._of_folder(settings.groups, folder), strict=True)
            ]
        if self._speakers:
            free = scores if "free_likeness" in scores[0] else self._of_folder(["likeness"], "free")
            scores = [score | {"likeness": found["free_likeness"]} for score, found in zip(scores, free, strict=True)]
        return scores

    def of_prompts(self, voice: TrainedVoice) -> dict[str, dict[str, Mean]]:
        """Speak `evaluate.prompts`, and score each as `prompts_<score>`. Likeness needs a test set of one speaker."""
        settings, sentences = self.context.config.evaluate, {}
        prompts = prompts_to_speak(read_text(Path(settings.prompts)), settings.prompts) if settings.prompts else []
        speaker = next(iter(self._speakers.values())) if len(self._speakers) == 1 else None
        for prompt, audio in zip(prompts, self.context.map.batched(partial(_spoken, voice), prompts, 25), strict=True):
            path = self.context.published / "wav" / "prompts" / f"{prompt.id}.wav"
            write_atomically(path, audio)
            sentences[f"prompts/{prompt.id}"] = Sentence(path, text=prompt.text, speaker=speaker)
        groups = [group for group in settings.groups if group != "distortion"]
        if not (sentences and groups):
            return {}
        return dict(zip(sentences, self._scores(groups, "prompts", list(sentences.values())), strict=True))


def _spoken(voice: TrainedVoice, prompt: Prompt) -> bytes:
    with located(prompt.where):
        return spoken_wav(voice, prompt.text)
