"""Scoring a folder of any synthesizer's audio, as `hts-py score` does."""

import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from hts_py.corpus.transcripts import parse_prompts
from hts_py.engine.parallel import ParallelMap
from hts_py.errors import InputError
from hts_py.evaluation.audio.aesthetics import Aesthetics
from hts_py.evaluation.audio.transcript_errors import UNSPACED_LANGUAGES
from hts_py.evaluation.audio.whisper import Whisper
from hts_py.evaluation.extras import SCORE_GROUPS, missing_extra, with_recogniser
from hts_py.evaluation.headings import AUDIO_SCORES
from hts_py.evaluation.metrics import Mean, pool
from hts_py.experiments.audio_folders import audio_in
from hts_py.files import read_text
from hts_py.problems import some
from hts_py.sequences import grouped
from hts_py.stages.evaluate.audio_files import Sentence, mean_speaker, read_for_scoring, score_sentence
from hts_py.stages.evaluate.joined_files import joined_scores
from hts_py.text.english.front_end import looks_english

# The keys of their 95% half-widths.
MARGINS = {
    "opinion": "opinion_margin",
    "enjoyment": "enjoyment_margin",
    "quality": "quality_margin",
    "likeness": "margin",
}


@dataclass(frozen=True)
class ModelChoice:
    """The command's options. A model is a name on the hub, or a folder."""

    recogniser: str
    language: str | None  # for Whisper
    whisper: str
    aesthetics: str


@dataclass(frozen=True)
class FolderScores:
    values: dict[str, float | str | None]  # always the same keys
    reasons: dict[str, str]  # for each group that has no scores, why
    notes: list[str]  # what else a reader must know, such as files that were left out


def _read_texts(path: Path, names: Collection[str]) -> dict[str, str]:
    prompts, problems = parse_prompts(read_text(path), str(path), names)
    if problems:
        raise InputError("\n".join(problem.message for problem in problems[:10]))
    texts: dict[str, str] = {}
    for prompt in prompts:
        name = unicodedata.normalize("NFC", prompt.id)
        if name in names and texts.setdefault(name, prompt.text) != prompt.text:
            raise InputError(f"{prompt.where}: {name} has another text on an earlier line. Keep one of them.")
    if not texts:
        example = next(iter(names))
        raise InputError(f'{path}: has no prompt for any of the audio files. Write lines such as ( {example} "Text." )')
    return texts


def _reason_to_omit(group: str, sentences: Sequence[Sentence], has_reference: bool) -> str | None:
    reasons = []
    if group in ("distortion", "pesq", "likeness") and not has_reference:
        reasons.append("needs the speaker's recordings. Add --reference DIR.")
    elif group in ("distortion", "pesq") and not any(sentence.recording for sentence in sentences):
        reasons.append("needs recordings of the same sentences, but no file in --reference has the name of one here.")
    elif group in ("words", "whisper") and not any(sentence.text for sentence in sentences):
        reasons.append("needs the text. Add --prompts FILE.")
    if missing := missing_extra(group):
        reasons.append(missing)
    return " It also ".join(reasons) or None


def _left_out(files: Collection[str], matched: Collection[str], lack: str) -> list[str]:
    names = [name for name in files if name not in matched]
    if not 0 < len(names) < len(files):
        return []
    return [f"{len(names)} of {len(files)} files have {lack}: {some(names, 5)}"]


def _margin(means: Sequence[Mean]) -> float | None:
    """The half-width of the 95% interval, over files, or over the windows that they were joined into."""
    windows = grouped((mean for mean in means if mean.window), lambda mean: mean.window).values()
    values = [pool(window).total for window in windows] or [mean.total for mean in means]
    return float(1.96 * np.std(values, ddof=1) / np.sqrt(len(values))) if len(values) > 1 else None


def _pooled(scores: Sequence[Mapping[str, Mean]], recogniser: str) -> dict[str, float | str | None]:
    """Word and character errors have the same keys for either recogniser, and `recogniser` says whose they are."""
    values: dict[str, float | str | None] = {}
    for group in with_recogniser(SCORE_GROUPS, recogniser):
        for name in AUDIO_SCORES[group]:
            means, key = [score[name] for score in scores if name in score], json_key(name)
            values[key] = pool(means).value
            if key == "wer":
                values |= {"words": pool(means).count or None, "cer": None, "recogniser": recogniser if means else None}
            if key in MARGINS:
                values[MARGINS[key]] = _margin(means)
    return values


def json_key(score: str) -> str:
    return score.removeprefix("whisper_")


def _language_notes(whisper: Whisper | None, texts: Collection[str]) -> list[str]:
    """A recogniser that listens for the wrong language gives a figure all the same."""
    if whisper is None:
        advice = "The prompts do not look like English, which is all that PocketSphinx knows. Add --language CODE."
        return [] if looks_english(texts) else [advice]
    if whisper.language == "en" and not looks_english(texts):
        return ["The prompts do not look like English. Check --language."]
    if whisper.language != "en" and looks_english(texts):
        return [f"The prompts look like English, but Whisper listened for {whisper.language}. Check --language."]
    if whisper.language in UNSPACED_LANGUAGES:
        return ["This language is written without spaces, so it has character errors and no word errors."]
    return []


def score_folder(
    folder: Path,
    reference: Path | None,
    prompts: Path | None,
    skip: Collection[str],
    choice: ModelChoice,
    parallel: ParallelMap,
) -> FolderScores:
    """Files pair up with recordings and prompts by name. `skip` holds some of `SCORE_GROUPS`."""
    files, recordings = audio_in(folder, "free"), audio_in(reference, "natural") if reference else {}
    texts = _read_texts(prompts, files) if prompts else {}
    sentences = [Sentence(path, recordings.get(name), texts.get(name)) for name, path in files.items()]
    reasons, groups = {}, []
    for asked, group in zip(SCORE_GROUPS, with_recogniser(SCORE_GROUPS, choice.recogniser), strict=True):
        if reason := "skipped." if asked in skip else _reason_to_omit(group, sentences, bool(reference)):
            reasons[asked] = reason
        else:
            groups.append(group)
    if reference and not groups and not files.keys() & recordings.keys():
        raise InputError(f"{reference}: has no file with the name of one in {folder}. Name each pair alike.")
    for path in files.values():
        read_for_scoring(path)  # a bad file is refused now, and not after minutes of work
    whisper = Whisper.find(choice.whisper, "--whisper-model", choice.language) if "whisper" in groups else None
    aesthetics = Aesthetics.find(choice.aesthetics, "--aesthetics-model") if "taste" in groups else None
    if "likeness" in groups:
        speaker = mean_speaker(list(recordings.values()), parallel)
        sentences = [replace(sentence, speaker=speaker) for sentence in sentences]
    scores = list(parallel.batched(partial(score_sentence, groups), sentences, 5))
    for score, more in zip(scores, joined_scores(sentences, whisper, aesthetics, parallel), strict=True):
        score |= more
    values = _pooled(scores, choice.recogniser)
    pairs = [score for score, sentence in zip(scores, sentences, strict=True) if sentence.recording]
    if "pesq" in groups and not all("pesq" in score for score in pairs):
        values["pesq"], reasons["pesq"] = None, "needs every file to be within 10% of its recording's length."
    notes = _left_out(files, recordings, "no recording, and no part in the distortion, F0 and PESQ scores")
    notes += _left_out(files, texts, "no prompt, and no part in the word errors")
    if "words" not in reasons:
        notes += _language_notes(whisper, texts.values())
    return FolderScores({"folder": str(folder), "files": len(files), **values}, reasons, notes)
