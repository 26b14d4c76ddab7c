"""The scores that a config asks for under `evaluate.scores`, on the run's own folders of audio."""

from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path

from hts_py.corpus.utterances import Utterance
from hts_py.errors import InputError
from hts_py.evaluation.headings import AUDIO_SCORES
from hts_py.evaluation.metrics import Mean
from hts_py.problems import Problem
from hts_py.stages.context import Context
from hts_py.stages.evaluate.audio_files import Sentence, mean_speaker, score_sentence
from hts_py.text.english.front_end import looks_english


def _score_or_fault(groups: Collection[str], sentence: Sentence) -> dict[str, Mean] | str:
    """One sentence that cannot be scored must not cost the run its other scores."""
    try:
        return score_sentence(groups, sentence)
    except InputError as error:
        return str(error)


def requested_scores(context: Context, audio: Path, utterances: Sequence[Utterance]) -> list[dict[str, Mean]]:
    """For each utterance, every score as `<folder>_<score>`. Those that cannot be had are empty."""
    settings = context.config.evaluate
    groups = set(settings.scores)
    names = [name for group in settings.scores for name in AUDIO_SCORES[group]]
    if "words" in groups and not looks_english(utterance.text for utterance in utterances):
        groups.remove("words")
        context.problems.append(Problem("not scored", "Word errors need test sentences with English text."))
    recordings = {utterance.id: audio / "natural" / f"{utterance.id}.wav" for utterance in utterances}
    speakers = {}
    for speaker in sorted({utterance.speaker for utterance in utterances}) if "likeness" in groups else ():
        speakers[speaker] = mean_speaker([recordings[u.id] for u in utterances if u.speaker == speaker], context.map)
    scores: list[dict[str, Mean]] = [{} for _ in utterances]
    for folder in settings.folders if names else ():
        sentences = [
            Sentence(audio / folder / f"{u.id}.wav", recordings[u.id], u.text, speakers.get(u.speaker))
            for u in utterances
        ]
        for own, found in zip(scores, context.map.batched(partial(_score_or_fault, groups), sentences, 5), strict=True):
            if isinstance(found, str):
                context.problems.append(Problem("not scored", found))
                found = {}
            own |= {f"{folder}_{name}": found.get(name, Mean.of([])) for name in names}
    return scores
