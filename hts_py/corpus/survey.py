"""Findings about a corpus as a whole."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hts_py.corpus.layouts import Entry
from hts_py.corpus.names import in_natural_order
from hts_py.corpus.tags import spoken_brackets, tags_in
from hts_py.corpus.utterances import Utterance
from hts_py.problems import Problem, some
from hts_py.sequences import grouped
from hts_py.text.words import written_words

SEVERAL_SPEAKERS = "several speakers"
_RARE = 3
_FEW_MINUTES = 2
_LEVEL_TOLERANCE = 9.0  # dB; ordinary takes of one speaker differ by less
_USUAL_LEVEL = -22.0


def speaker_levels(utterances: Sequence[Utterance]) -> dict[str, float]:
    """Each speaker's usual level as recorded, in dB."""
    speakers = grouped(utterances, lambda utterance: utterance.speaker)
    return {name: float(np.median([utterance.level for utterance in spoken])) for name, spoken in speakers.items()}


def even_out_levels(utterances: Sequence[Utterance]) -> tuple[list[Utterance], list[Problem]]:
    """Set each recording's gain so that all speakers have one level. Odd recordings are corrected one by one."""
    usual = speaker_levels(utterances)
    common = float(np.median(list(usual.values())))
    target = common if -40 < common < 0 else _USUAL_LEVEL
    evened, odd = [], []
    for utterance in utterances:
        change = common - usual[utterance.speaker]
        if abs(utterance.level + change - target) > _LEVEL_TOLERANCE:
            change = target - utterance.level
            odd.append(utterance.id)
        evened.append(replace(utterance, recording=replace(utterance.recording, gain=10 ** (change / 20))))
    return evened, [Problem("uneven level", f"Brought to the level of the rest: {some(odd)}.")] if odd else []


def _rates(utterances: Sequence[Utterance], sample_rate: int) -> list[Problem]:
    low = [utterance.id for utterance in utterances if utterance.rate < sample_rate]
    message = f"Recorded below the voice's {sample_rate} Hz, so they lack high frequencies: {some(low)}. "
    return [Problem("low sample rate", message + "Lower corpus.sample_rate, or remove them.")] if low else []


def _pronunciations(utterances: Sequence[Utterance]) -> list[Problem]:
    guessed = {
        parts[0].text.lower(): " ".join(phone for word in parts for phone in word.phones)
        for utterance in utterances
        for parts in written_words(utterance.words)
        if any(word.guessed for word in parts)
    }
    return [
        Problem("guessed pronunciation", f"{word} is read as [{phones}]. If that is wrong, add it to corpus.lexicon.")
        for word, phones in sorted(guessed.items())
    ]


def _phones(training: Sequence[Utterance], test: Sequence[Utterance]) -> list[Problem]:
    counts = Counter(phone for utterance in training for phone in utterance.labels.phones)
    phones = sorted({*counts, *(phone for utterance in test for phone in utterance.labels.phones)})
    return [
        Problem("rare phone", f"{phone}: {counts[phone]} in training. Record more with it, unless it is a misspelling.")
        for phone in phones
        if counts[phone] < _RARE
    ]


def _amount(training: Sequence[Utterance]) -> list[Problem]:
    minutes = sum(utterance.seconds for utterance in training) / 60
    message = (
        f"{minutes:.1f} minutes of training speech will give a rough voice, unless it is adapted from a base. "
        "From scratch, ten or more is much better."
    )
    return [Problem("little speech", message)] if minutes < _FEW_MINUTES else []


def survey_listing(entries: Sequence[Entry], *, from_text: bool) -> list[Problem]:
    """Notes on how the corpus was read where the user may have meant otherwise: speakers, tags and brackets."""
    problems = []
    counts = Counter(entry.speaker for entry in entries)
    if len(counts) > 1:
        names = some([f"{name} ({counts[name]})" for name in in_natural_order(counts)], 50)
        message = (
            f"One voice is trained on {len(counts)} speakers: {names}. For one alone, add --set corpus.speaker=NAME."
        )
        problems.append(Problem(SEVERAL_SPEAKERS, message))
    texts = [entry.text or "" for entry in entries if from_text]
    if tags := sorted({tag for text in texts for tag in tags_in(text)}):
        problems.append(Problem("tags", f"Not read as words: {some(tags)}. If one is spoken, remove its brackets."))
    if spoken := sorted({words for text in texts for words in spoken_brackets(text)}):
        problems.append(Problem("brackets", f"Read as words: {some(spoken)}. If one is not spoken, remove it."))
    return problems


def survey(training: Sequence[Utterance], test: Sequence[Utterance], sample_rate: int) -> list[Problem]:
    everything = [*training, *test]
    return [
        *_amount(training),
        *_rates(everything, sample_rate),
        *_pronunciations(everything),
        *_phones(training, test),
    ]
