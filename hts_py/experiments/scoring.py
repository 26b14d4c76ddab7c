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
from hts_py.evaluation.extras import SCORE_GROUPS, missing_extra
from hts_py.evaluation.headings import AUDIO_SCORES
from hts_py.evaluation.metrics import Mean, pool
from hts_py.experiments.audio_folders import audio_in
from hts_py.files import read_text
from hts_py.stages.evaluate.audio_files import Sentence, mean_speaker, read_for_scoring, score_sentence
from hts_py.text.english.front_end import looks_english

MARGINS = {"opinion": "opinion_margin", "likeness": "margin"}  # the keys of their 95% half-widths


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


def _reason_to_omit(
    group: str, skip: Collection[str], sentences: Sequence[Sentence], has_reference: bool
) -> str | None:
    if group in skip:
        return "skipped."
    reasons = []
    if group in ("distortion", "pesq", "likeness") and not has_reference:
        reasons.append("needs the speaker's recordings. Add --reference DIR.")
    elif group in ("distortion", "pesq") and not any(sentence.recording for sentence in sentences):
        reasons.append("needs recordings of the same sentences, but no file in --reference has the name of one here.")
    elif group == "words" and not any(sentence.text for sentence in sentences):
        reasons.append("needs the text. Add --prompts FILE.")
    if missing := missing_extra(group):
        reasons.append(missing)
    return " It also ".join(reasons) or None


def _left_out(files: Collection[str], matched: Collection[str], lack: str) -> list[str]:
    names = [name for name in files if name not in matched]
    if not 0 < len(names) < len(files):
        return []
    return [f"{len(names)} of {len(files)} files have {lack}: {', '.join(names[:5])}{', ...' * (len(names) > 5)}"]


def _pooled(scores: Sequence[Mapping[str, Mean]]) -> dict[str, float | None]:
    values: dict[str, float | None] = {}
    for name in (name for group in SCORE_GROUPS for name in AUDIO_SCORES[group]):
        means = [score[name] for score in scores if name in score]
        values[name] = pool(means).value
        if name == "wer":
            values["words"] = pool(means).count or None
        if name in MARGINS:
            spread = np.std([mean.total for mean in means], ddof=1) if len(means) > 1 else None
            values[MARGINS[name]] = None if spread is None else float(1.96 * spread / np.sqrt(len(means)))
    return values


def score_folder(
    folder: Path, reference: Path | None, prompts: Path | None, skip: Collection[str], parallel: ParallelMap
) -> FolderScores:
    """Files pair up with recordings and prompts by name. `skip` holds some of `SCORE_GROUPS`."""
    files, recordings = audio_in(folder, "free"), audio_in(reference, "natural") if reference else {}
    texts = _read_texts(prompts, files) if prompts else {}
    sentences = [Sentence(path, recordings.get(name), texts.get(name)) for name, path in files.items()]
    reasons = {g: reason for g in SCORE_GROUPS if (reason := _reason_to_omit(g, skip, sentences, bool(reference)))}
    groups = [group for group in SCORE_GROUPS if group not in reasons]
    if reference and not groups and not files.keys() & recordings.keys():
        raise InputError(f"{reference}: has no file with the name of one in {folder}. Name each pair alike.")
    for path in files.values():
        read_for_scoring(path)  # a bad file is refused now, and not after minutes of work
    if "likeness" in groups:
        speaker = mean_speaker(list(recordings.values()), parallel)
        sentences = [replace(sentence, speaker=speaker) for sentence in sentences]
    scores = list(parallel.batched(partial(score_sentence, groups), sentences, 5))
    values = _pooled(scores)
    pairs = [score for score, sentence in zip(scores, sentences, strict=True) if sentence.recording]
    if "pesq" in groups and not all("pesq" in score for score in pairs):
        values["pesq"], reasons["pesq"] = None, "needs every file to be within 10% of its recording's length."
    notes = _left_out(files, recordings, "no recording, and no part in the distortion, F0 and PESQ scores")
    notes += _left_out(files, texts, "no prompt, and no part in the word errors")
    if "words" in groups and not looks_english(texts.values()):
        notes.append("The prompts do not look like English, which is all that the recogniser knows.")
    return FolderScores({"folder": str(folder), "files": len(files), **values}, reasons, notes)
