"""Fitting a general front end to the training text: which phones it will have heard, and which words are frequent."""

from dataclasses import replace

from hts_py.corpus.utterances import Utterance
from hts_py.problems import Problem
from hts_py.text.reader import Reader
from hts_py.text.words import at_punctuation


def fit_to_training(
    reader: Reader, utterances: list[Utterance], count: int
) -> tuple[Reader, list[Utterance], list[Problem]]:
    """Fit the reader to the first `count` utterances, and label all of them again as the voice will."""
    words = [word for utterance in utterances for word in utterance.words]
    reader.general_front_end.check_corpus(words)
    reader = replace(reader, profile=reader.profile.trained_on([utterance.words for utterance in utterances[:count]]))
    front_end, labelled = reader.general_front_end, []
    for utterance in utterances:
        heard = tuple(front_end.as_trained(utterance.words))
        labelled.append(replace(utterance, words=heard, labels=front_end.labels(heard, at_punctuation(heard))))
    problems = [
        Problem(
            "rare phone", f"{phone}: 0 in training, so {front_end.nearest(phone)} is said for it. Record more with it."
        )
        for phone in sorted({phone for word in words for phone in word.phones} - set(reader.profile.heard))
    ]
    return reader, labelled, problems
