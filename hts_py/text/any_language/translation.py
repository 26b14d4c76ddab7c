"""One voice's questions, asked of another reader's general labels.

Two voices of one language have heard different rare phones, and number their frequent words differently. An English
voice has other phones and another label format. Each question is about one field. We find which by trying values in a
typical label, and then ask the matching general field for those of its values that stand for a "yes".
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hts_py.text.any_language.labels import escape_phone
from hts_py.text.english.phones import PHONES, to_ipa
from hts_py.text.formats import ENGLISH, GENERAL, PHONE_FIELDS, LabelFormat
from hts_py.text.ipa.sounds import phone_distance
from hts_py.text.matching import Matcher
from hts_py.text.questions import Question
from hts_py.text.reader import Reader
from hts_py.text.words import LEADING, TRAILING

_COUNTS, _TOTALS = range(33), range(200)  # general labels cap every count but an utterance's totals
_ALWAYS, _NEVER = ("*",), ("never",)
_END_TONES = {"none": "NONE", "comma": "L-H%"} | dict.fromkeys(("stop", "exclamation", "yesno", "question"), "L-L%")
_CLASSES = {"content": "content", LEADING: "det", TRAILING: "aux"}
_STRESSED, _ACCENTED, _CONTENT = 0.6, 0.4, 0.6  # the shares of English syllables and words that are so
_PHRASE_SYLLABLES, _PHRASE_WORDS = 8, 6  # of a typical neighbouring phrase


class _Field(NamedTuple):
    general: str  # the field that stands for it
    values: Mapping[str, object]  # what each value there stands for
    others: Sequence[object] = ()  # values of its own that nothing may stand for


def stand_ins(base: Reader, other: Reader) -> dict[str, tuple[str, float]]:
    """For each phone that `other` has heard, the most similar one of `base`, and how unlike they are."""
    theirs = other.general_front_end

    def unlikeness(phone: str, candidate: str) -> float:
        if not base.is_general:
            return phone_distance(theirs.ipa(phone), to_ipa(candidate))
        if base.profile.notation != other.profile.notation:
            return phone_distance(theirs.ipa(phone), base.general_front_end.ipa(candidate))
        return -np.inf if phone == candidate else theirs.unlikeness(phone, candidate)

    candidates = base.profile.heard if base.is_general else sorted(PHONES)
    return {
        phone: min(((candidate, unlikeness(phone, candidate)) for candidate in candidates), key=lambda pair: pair[1])
        for phone in other.profile.heard
    }


def _phone_fields(base: Reader, other: Reader, missing: str) -> dict[str, _Field]:
    values = {escape_phone(phone): escape_phone(found) for phone, (found, _) in stand_ins(base, other).items()}
    values |= dict.fromkeys(other.silent_phones, escape_phone(base.pause)) | {GENERAL.missing: missing}
    others = [*map(escape_phone, base.profile.heard), *base.silent_phones]
    return {name: _Field(name, values, others) for name in PHONE_FIELDS}


def _rank_field(base: Reader, other: Reader) -> _Field:
    ranks = {word: rank for rank, word in enumerate(base.profile.frequent, 1)}
    values = {str(rank): ranks.get(word, GENERAL.missing) for rank, word in enumerate(other.profile.frequent, 1)}
    return _Field("word_rank", values | {GENERAL.missing: GENERAL.missing}, [*ranks.values()])


def _english_fields() -> dict[str, _Field]:
    """All but the phones. A count that general labels lack is estimated from a position."""

    def counted(general: str, value: Callable[[int], object] = int) -> _Field:
        missing = 0 if general.startswith(("prev", "next")) else ENGLISH.missing
        counts = _TOTALS if general in GENERAL.utterance_fields else _COUNTS
        return _Field(general, {str(count): value(count) for count in counts} | {GENERAL.missing: missing})

    def share(general: str, part: float, start: int = 1) -> _Field:
        return counted(general, lambda place: start + round(part * max(place - 1, 0)))

    fields = {name: counted(name) for name in ENGLISH.fields if name in GENERAL.fields}
    for side in ("prev_", "", "next_"):
        fields[f"{side}syl_stress"] = counted(f"{side}syl_stress", lambda stress: min(stress, 1))
        fields[f"{side}syl_accent"] = counted(f"{side}syl_stress", lambda stress: int(stress == 2))
        fields[f"{side}word_class"] = _Field(f"{side}word_class", _CLASSES | {GENERAL.missing: 0 if side else "x"})
    for way, side, neighbour in (("fw", "before", "prev"), ("bw", "after", "next")):
        fields[f"stresses_{side}"] = share(f"syl_in_phrase_{way}", _STRESSED)
        fields[f"accents_{side}"] = share(f"syl_in_phrase_{way}", _ACCENTED)
        fields[f"content_{side}"] = share(f"word_{way}", _CONTENT, int(side == "before"))
        fields[f"{neighbour}_phrase_syls"] = counted(
            f"phrase_{way}", lambda place: _PHRASE_SYLLABLES if place > 1 else 0
        )
        fields[f"{neighbour}_phrase_words"] = counted(f"phrase_{way}", lambda place: _PHRASE_WORDS if place > 1 else 0)
    for distance, way in (("since", "fw"), ("until", "bw")):
        fields[f"{distance}_accent"] = counted(f"{distance}_stress")
        fields[f"{distance}_content"] = counted(f"word_{way}", lambda place: int(place > 1))
    return fields | {"end_tone": _Field("phrase_mark", _END_TONES | {GENERAL.missing: 0})}


def _translated(questions: Sequence[Question], form: LabelFormat, fields: Mapping[str, _Field]) -> dict[int, Question]:
    """By their indices, those that are about one of `fields`."""
    matcher, found = Matcher([question.patterns for question in questions]), {}
    typical: dict[str, object] = dict.fromkeys(form.fields, 2)
    for name, (general, values, others) in fields.items():
        answers = matcher([form.write(typical | {name: value}) for value in (*values.values(), *others, 2)])
        left, right = GENERAL.fields[general]
        patterns = [f"*{left}{value}{right and f'{right}*'}" for value in values]
        for index in np.flatnonzero(answers.any(axis=0) != answers.all(axis=0)).tolist():
            chosen = tuple(pattern for pattern, yes in zip(patterns, answers[:, index], strict=False) if yes)
            found[index] = Question(questions[index].name, chosen or _NEVER)
    return found


def translate_questions(questions: Sequence[Question], base: Reader, other: Reader) -> tuple[Question, ...]:
    """`base` is the questions' reader, and is general or English. `other` is general."""
    if base.is_general:
        fields = _phone_fields(base, other, GENERAL.missing) | {"word_rank": _rank_field(base, other)}
        found = _translated(questions, GENERAL, fields)
        return tuple(found.get(index, question) for index, question in enumerate(questions))
    found = _translated(questions, ENGLISH, _english_fields() | _phone_fields(base, other, ENGLISH.missing))
    usual = Matcher([question.patterns for question in questions])([ENGLISH.write(dict.fromkeys(ENGLISH.fields, 2))])[0]
    return tuple(
        found.get(index, Question(question.name, _ALWAYS if usual[index] else _NEVER))
        for index, question in enumerate(questions)
    )
