"""Likeness, and the scores that a config asks for under `evaluate.scores`, on the run's own folders of audio."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from hts_py.corpus.audio import wav_bytes
from hts_py.corpus.transcripts import Prompt
from hts_py.corpus.transcripts.to_speak import prompts_to_speak
from hts_py.corpus.utterances import Utterance
from hts_py.errors import InputError
from hts_py.evaluation.extras import missing_extra
from hts_py.evaluation.headings import AUDIO_SCORES
from hts_py.evaluation.metrics import Mean
from hts_py.files import read_text, write_atomically
from hts_py.problems import Problem
from hts_py.sequences import grouped
from hts_py.stages.context import Context
from hts_py.stages.evaluate.audio_files import Sentence, mean_speaker, score_sentence
from hts_py.text.english.front_end import looks_english
from hts_py.types import Array
from hts_py.voice.trained import TrainedVoice

Scores = list[dict[str, Mean]]  # for each sentence


def _score_or_fault(groups: Collection[str], sentence: Sentence) -> dict[str, Mean] | str:
    """One sentence that cannot be scored must not cost the run its other scores."""
    try:
        return score_sentence(groups, sentence)
    except InputError as error:
        return str(error)


def _scores(context: Context, groups: Collection[str], folder: str, sentences: Sequence[Sentence]) -> Scores:
    """Those that cannot be had are empty."""
    names, scores = [name for group in groups for name in AUDIO_SCORES[group]], []
    if "words" in groups and not looks_english(sentence.text or "" for sentence in sentences):
        groups = set(groups) - {"words"}
        if (
            problem := Problem("not scored", "Word errors need test sentences with English text.")
        ) not in context.problems:
            context.problems.append(problem)
    for found in context.map.batched(partial(_score_or_fault, set(groups)), sentences, 5):
        if isinstance(found, str):
            context.problems.append(Problem("not scored", found))
            found = {}
        scores.append({f"{folder}_{name}": found.get(name, Mean.of([])) for name in names})
    return scores


@dataclass(frozen=True)
class Requested:
    context: Context
    audio: Path  # the folder with natural/, free/ and the rest
    utterances: Sequence[Utterance]  # the test set

    def _file(self, folder: str, utterance: Utterance) -> Path:
        return self.audio / folder / f"{utterance.id}.wav"

    @cached_property
    def _speakers(self) -> dict[str, Array]:
        """Each one's mean embedding; none without the predictors."""
        groups = {} if missing_extra("likeness") else grouped(self.utterances, lambda utterance: utterance.speaker)
        means = {}
        for speaker, own in groups.items():
            try:
                means[speaker] = mean_speaker([self._file("natural", u) for u in own], self.context.map)
            except InputError as error:
                self.context.problems.append(Problem("not scored", str(error)))
        return means

    def _of_folder(self, groups: Collection[str], folder: str) -> Scores:
        sentences = [
            Sentence(self._file(folder, u), self._file("natural", u), u.text, self._speakers.get(u.speaker))
            for u in self.utterances
        ]
        return _scores(self.context, groups, folder, sentences)

    def of_test_set(self) -> Scores:
        """For each utterance: every score as `<folder>_<score>`, and the free synthesis's `likeness` in any case."""
        settings = self.context.config.evaluate
        scores: Scores = [{"likeness": Mean.of([])} for _ in self.utterances]
        for folder in settings.folders if settings.scores else ():
            scores = [own | found for own, found in zip(scores, self._of_folder(settings.scores, folder), strict=True)]
        if self._speakers:
            free = scores if "free_likeness" in scores[0] else self._of_folder(["likeness"], "free")
            scores = [own | {"likeness": found["free_likeness"]} for own, found in zip(scores, free, strict=True)]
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
        groups = [group for group in settings.scores if group != "distortion"]
        if not (sentences and groups):
            return {}
        return dict(zip(sentences, _scores(self.context, groups, "prompts", list(sentences.values())), strict=True))


def _spoken(voice: TrainedVoice, prompt: Prompt) -> bytes:
    try:
        return wav_bytes(voice.sentences(prompt.text), voice.grid.sample_rate)
    except InputError as error:
        raise InputError(f"{prompt.where}: {error}") from None
