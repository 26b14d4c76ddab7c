"""Fitting a general front end to the training text: which phones it will have heard, and which words are frequent."""

from dataclasses import replace

from hts_py.corpus.utterances import Utterance
from hts_py.errors import InputError
from hts_py.problems import Problem
from hts_py.text.reader import Reader


def fit_to_training(
    reader: Reader, utterances: list[Utterance], count: int
) -> tuple[Reader, list[Utterance], list[Problem]]:
    """From the first `count` utterances. All are then labelled again, as the voice will label them."""
    words = [word for utterance in utterances for word in utterance.words]
    switched = [word.text for word in words if word.guessed]
    if reader.language == "espeak" and 2 * len(switched) > len(words):
        raise InputError(
            f"eSpeak NG's {reader.profile.code} takes most words, such as {switched[0]!r}, "
            "for another language's. Check corpus.language and the script, or add --set corpus.front_end=letters."
        )
    reader = replace(reader, profile=reader.profile.trained_on([utterance.words for utterance in utterances[:count]]))
    front_end, labelled = reader.general_front_end, []
    for utterance in utterances:
        own = tuple(front_end.as_trained(utterance.words))
        labelled.append(replace(utterance, words=own, labels=front_end.default_labels(own)))
    problems = [
        Problem(
            "rare phone", f"{phone}: 0 in training, so {front_end.nearest(phone)} is said for it. Record more with it."
        )
        for phone in sorted({phone for word in words for phone in word.phones} - set(reader.profile.heard))
    ]
    return reader, labelled, problems
